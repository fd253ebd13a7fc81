// Package x11 asks an X server for its extensions and its RandR providers.
//
// It is no binding for X. Those that exist take the authority from this process's
// variables, start goroutines and log to standard error, and this runs before
// every steered program.
package x11

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Requests of the core protocol, and of RandR.
const (
	queryExtension, listExtensions              = 98, 99
	queryVersion, getProviders, getProviderInfo = 0, 32, 33
)

// replySize is that of an error, an event, and a reply's fixed part.
const replySize = 32

// largestReply is far more than any of these questions gets.
const largestReply = 1 << 20

var (
	order    = binary.LittleEndian
	errShort = errors.New("its answer is cut short")
)

// A Client is a connection that a server has accepted.
type Client struct {
	// Extensions are the names of the server's extensions.
	Extensions []string

	requests io.Writer
	replies  *bufio.Reader
	queued   []byte
	// root is the first screen's root window.
	root uint32
	// randr is RandR's major opcode, or zero if the server has no RandR.
	randr byte
}

// Open makes the handshake, and asks for the extensions. The cookie may be nil.
func Open(conn io.ReadWriter, cookie []byte) (*Client, error) {
	const randr = "RANDR"
	// Requests that do not depend on each other go out together, since waiting is what takes time.
	c := &Client{requests: conn, replies: bufio.NewReader(conn), queued: hello(cookie)}
	c.send(queryExtension, 0, append(words(uint32(len(randr))), randr...))
	c.send(listExtensions, 0, nil)
	if err := c.flush(); err != nil {
		return nil, err
	}
	if err := c.receiveSetup(); err != nil {
		return nil, err
	}
	reply, err := c.receive()
	if err != nil {
		return nil, err
	}
	if isPresent := reply[8] != 0; isPresent {
		c.randr = reply[9]
	}
	c.Extensions, err = c.receiveNames()
	if err != nil {
		return nil, err
	}
	return c, nil
}

// hello returns a client's half of the handshake.
func hello(cookie []byte) []byte {
	const version = 11
	scheme := ""
	if cookie != nil {
		scheme = cookieScheme
	}
	head := []byte{'l', 0, version, 0, 0, 0}
	head = order.AppendUint16(head, uint16(len(scheme)))
	head = order.AppendUint16(head, uint16(len(cookie)))
	return padded(append(padded(append(padded(head), scheme...)), cookie...))
}

// receiveSetup reads the server's half.
func (c *Client) receiveSetup() error {
	head, err := c.read(8)
	if err != nil {
		return err
	}
	setup, err := c.read(4 * int(order.Uint16(head[6:])))
	if err != nil {
		return err
	}
	if head[0] != 1 {
		return fmt.Errorf("it refuses the connection: %q", strings.TrimRight(string(setup), "\x00\n"))
	}
	// The screens follow 32 bytes, the vendor's name and the pixmap formats.
	if len(setup) < 32 {
		return errShort
	}
	screens := 32 + (int(order.Uint16(setup[16:]))+3)&^3 + 8*int(setup[21])
	if len(setup) < screens+4 {
		return errShort
	}
	c.root = order.Uint32(setup[screens:])
	return nil
}

// receiveNames reads the reply to listExtensions.
func (c *Client) receiveNames() ([]string, error) {
	reply, err := c.receive()
	if err != nil {
		return nil, err
	}
	var names []string
	rest := reply[replySize:]
	for range reply[1] {
		if len(rest) == 0 || len(rest) <= int(rest[0]) {
			return nil, errShort
		}
		end := 1 + int(rest[0])
		names, rest = append(names, string(rest[1:end])), rest[end:]
	}
	return names, nil
}

// Providers returns the names of the GPUs of the first screen, as `xrandr
// --listproviders` does. No output is probed, so no card wakes.
func (c *Client) Providers() ([]string, error) {
	if c.randr == 0 {
		return nil, nil
	}
	c.send(c.randr, queryVersion, words(1, 4))
	c.send(c.randr, getProviders, words(c.root))
	reply, err := c.receive()
	if err != nil || order.Uint32(reply[12:]) < 4 { // providers came with version 1.4
		return nil, err
	}
	reply, err = c.receive()
	if err != nil {
		return nil, err
	}
	timestamp, ids := order.Uint32(reply[8:]), reply[replySize:]
	for id := range slices.Chunk(ids, 4) {
		c.send(c.randr, getProviderInfo, words(order.Uint32(id), timestamp))
	}
	var names []string
	for range len(ids) / 4 {
		info, err := c.receive()
		if err != nil {
			return nil, err
		}
		count := func(at int) int { return int(order.Uint16(info[at:])) }
		// The name follows the CRTCs, the outputs, and two lists about other providers.
		start := replySize + 4*(count(16)+count(18)+2*count(20))
		if len(info) < start+count(22) {
			return nil, errShort
		}
		names = append(names, string(info[start:start+count(22)]))
	}
	return names, nil
}

// send queues a request for the next receive.
func (c *Client) send(major, minor byte, arguments []byte) {
	arguments = padded(arguments)
	c.queued = order.AppendUint16(append(c.queued, major, minor), uint16(1+len(arguments)/4))
	c.queued = append(c.queued, arguments...)
}

func (c *Client) flush() error {
	if len(c.queued) == 0 {
		return nil
	}
	_, err := c.requests.Write(c.queued)
	c.queued = nil
	return err
}

// receive returns the whole of the next reply.
func (c *Client) receive() ([]byte, error) {
	const isError, isReply = 0, 1
	if err := c.flush(); err != nil {
		return nil, err
	}
	for {
		head, err := c.read(replySize)
		if err != nil {
			return nil, err
		}
		switch head[0] {
		case isError:
			return nil, fmt.Errorf("a request has failed with error %d", head[1])
		case isReply:
			more, err := c.read(4 * int(min(order.Uint32(head[4:]), largestReply)))
			return append(head, more...), err
		}
	}
}

func (c *Client) read(size int) ([]byte, error) {
	data := make([]byte, size)
	_, err := io.ReadFull(c.replies, data)
	return data, err
}

func words(values ...uint32) (data []byte) {
	for _, v := range values {
		data = order.AppendUint32(data, v)
	}
	return data
}

func padded(data []byte) []byte { return append(data, make([]byte, -len(data)&3)...) }
