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
	requests io.Writer
	replies  *bufio.Reader
	queued   []byte
	// root is the first screen's root window.
	root uint32
}

// Open makes the handshake. The cookie may be nil.
func Open(conn io.ReadWriter, cookie []byte) (*Client, error) {
	const version = 11
	scheme := ""
	if cookie != nil {
		scheme = cookieScheme
	}
	hello := []byte{'l', 0, version, 0, 0, 0}
	hello = order.AppendUint16(hello, uint16(len(scheme)))
	hello = order.AppendUint16(hello, uint16(len(cookie)))
	hello = padded(append(padded(append(padded(hello), scheme...)), cookie...))
	if _, err := conn.Write(hello); err != nil {
		return nil, err
	}

	c := &Client{requests: conn, replies: bufio.NewReader(conn)}
	head, err := c.read(8)
	if err != nil {
		return nil, err
	}
	setup, err := c.read(4 * int(order.Uint16(head[6:])))
	if err != nil {
		return nil, err
	}
	if head[0] != 1 {
		return nil, fmt.Errorf("it refuses the connection: %q", strings.TrimRight(string(setup), "\x00\n"))
	}
	// The screens follow 32 bytes, the vendor's name and the pixmap formats.
	if len(setup) < 32 {
		return nil, errShort
	}
	screens := 32 + (int(order.Uint16(setup[16:]))+3)&^3 + 8*int(setup[21])
	if len(setup) < screens+4 {
		return nil, errShort
	}
	c.root = order.Uint32(setup[screens:])
	return c, nil
}

// Extensions returns the names of the server's extensions.
func (c *Client) Extensions() ([]string, error) {
	reply, err := c.call(listExtensions, 0, nil)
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
	const name = "RANDR"
	reply, err := c.call(queryExtension, 0, append(words(uint32(len(name))), name...))
	if err != nil || reply[8] == 0 {
		return nil, err
	}
	randr := reply[9]
	// Requests that do not depend on each other go out together, since waiting is what takes time.
	c.send(randr, queryVersion, words(1, 4))
	c.send(randr, getProviders, words(c.root))
	reply, err = c.receive()
	if err != nil || order.Uint32(reply[12:]) < 4 { // providers came with version 1.4
		return nil, err
	}
	reply, err = c.receive()
	if err != nil {
		return nil, err
	}
	timestamp, ids := order.Uint32(reply[8:]), reply[replySize:]
	for id := range slices.Chunk(ids, 4) {
		c.send(randr, getProviderInfo, words(order.Uint32(id), timestamp))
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

func (c *Client) call(major, minor byte, arguments []byte) ([]byte, error) {
	c.send(major, minor, arguments)
	return c.receive()
}

// send queues a request for the next receive.
func (c *Client) send(major, minor byte, arguments []byte) {
	arguments = padded(arguments)
	c.queued = order.AppendUint16(append(c.queued, major, minor), uint16(1+len(arguments)/4))
	c.queued = append(c.queued, arguments...)
}

// receive returns the whole of the next reply.
func (c *Client) receive() ([]byte, error) {
	const isError, isReply = 0, 1
	if len(c.queued) > 0 {
		if _, err := c.requests.Write(c.queued); err != nil {
			return nil, err
		}
		c.queued = nil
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
