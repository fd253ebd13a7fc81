// Package wayland asks a compositor for its interfaces, and for the GPU that it
// draws on. It makes no surface, so the compositor shows nothing of it.
package wayland

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
)

// DMABuf is the interface by which today's drivers share buffers.
const DMABuf = "zwp_linux_dmabuf_v1"

// The objects, in the order in which they are made.
const (
	display = iota + 1
	registry
	firstCallback
	dmabuf
	feedback
	secondCallback
)

// The opcodes, of wayland.xml and linux-dmabuf-v1.xml.
const (
	syncRequest, getRegistryRequest = 0, 1
	bindRequest, globalEvent        = 0, 0
	getDefaultFeedbackRequest       = 2
	mainDeviceEvent                 = 2
)

// feedbackVersion is the first version of DMABuf that tells the compositor's GPU.
const feedbackVersion = 4

const headerSize = 8

var order = binary.NativeEndian

// A Client is a connection. Call Interfaces once, and then perhaps MainDevice.
type Client struct {
	requests io.Writer
	events   *bufio.Reader
}

// NewClient sends nothing yet.
func NewClient(conn io.ReadWriter) *Client { return &Client{conn, bufio.NewReader(conn)} }

// A Global is an interface that the compositor offers.
type Global struct{ number, version uint32 }

// Interfaces returns the compositor's, by name.
func (c *Client) Interfaces() (map[string]Global, error) {
	all := map[string]Global{}
	err := c.roundTrip(message(display, getRegistryRequest, words(registry)), firstCallback, func(e event) {
		// The arguments are its number, its name's length and that name, and its version.
		if e.object != registry || e.opcode != globalEvent || len(e.body) < 12 {
			return
		}
		last := len(e.body) - 4
		name, _, _ := strings.Cut(string(e.body[8:last]), "\x00")
		all[name] = Global{order.Uint32(e.body), order.Uint32(e.body[last:])}
	})
	return all, err
}

// MainDevice returns the node of the GPU that the compositor draws on.
func (c *Client) MainDevice(g Global) (node string, err error) {
	if g.version < feedbackVersion {
		return "", errors.ErrUnsupported
	}
	const name = DMABuf + "\x00" // which needs no padding
	bind := append(append(words(g.number, uint32(len(name))), name...), words(feedbackVersion, dmabuf)...)
	requests := message(registry, bindRequest, bind)
	requests = append(requests, message(dmabuf, getDefaultFeedbackRequest, words(feedback))...)
	err = c.roundTrip(requests, secondCallback, func(e event) {
		// The argument is an array that holds a dev_t.
		if e.object == feedback && e.opcode == mainDeviceEvent && len(e.body) == 12 {
			node = nodeOf(order.Uint64(e.body[4:]))
		}
	})
	return node, err
}

func nodeOf(device uint64) string {
	const firstRenderMinor = 128
	minor := device&0xff | device>>12&0xffffff00
	if minor < firstRenderMinor {
		return fmt.Sprint("/dev/dri/card", minor)
	}
	return fmt.Sprint("/dev/dri/renderD", minor)
}

type event struct {
	object, opcode uint32
	body           []byte
}

// roundTrip sends requests, and passes on each event that they cause.
func (c *Client) roundTrip(requests []byte, callback uint32, take func(event)) error {
	if _, err := c.requests.Write(append(requests, message(display, syncRequest, words(callback))...)); err != nil {
		return err
	}
	for {
		var header [headerSize]byte
		if _, err := io.ReadFull(c.events, header[:]); err != nil {
			return err
		}
		sizeAndOpcode := order.Uint32(header[4:])
		e := event{order.Uint32(header[:]), sizeAndOpcode & 0xffff, make([]byte, max(int(sizeAndOpcode>>16)-headerSize, 0))}
		if _, err := io.ReadFull(c.events, e.body); err != nil || e.object == callback {
			return err
		}
		take(e)
	}
}

func message(object, opcode uint32, arguments []byte) []byte {
	return append(words(object, uint32(headerSize+len(arguments))<<16|opcode), arguments...)
}

func words(values ...uint32) (data []byte) {
	for _, v := range values {
		data = order.AppendUint32(data, v)
	}
	return data
}
