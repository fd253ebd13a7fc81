package x11

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"sync/atomic"
	"testing"
)

// Answers are what a [StandIn] says of itself.
type Answers struct {
	// Providers are RandR's, which must then be among the extensions.
	Extensions, Providers []string
	// Silent makes it accept connections and say nothing.
	Silent bool
}

// A StandIn answers the few questions that gpuselect asks of an X server. It
// stands in for Xorg with NVIDIA's driver, which cannot run without a card.
type StandIn struct {
	// Variable leads to it, as in "DISPLAY=:900".
	Variable    string
	connections atomic.Int32
}

// An Option changes a [StandIn].
type Option int

// NoOtherClient leaves out the connection that a desktop's own programs would hold.
const NoOtherClient Option = 1

// NewStandIn listens on an abstract socket until the test ends.
func NewStandIn(tb testing.TB, answers Answers, opts ...Option) *StandIn {
	tb.Helper()
	for number := 900; number < 1000; number++ {
		socket := fmt.Sprintf("@/tmp/.X11-unix/X%d", number)
		listener, err := net.Listen("unix", socket)
		if err != nil {
			continue
		}
		tb.Cleanup(func() { _ = listener.Close() })
		if !slices.Contains(opts, NoOtherClient) {
			holdConnection(tb, listener)
		}
		s := &StandIn{Variable: fmt.Sprintf("DISPLAY=:%d", number)}
		go s.accept(listener, answers)
		return s
	}
	tb.Fatal("no display number is free")
	return nil
}

// Connections counts those that have been accepted.
func (s *StandIn) Connections() int { return int(s.connections.Load()) }

func holdConnection(tb testing.TB, listener net.Listener) {
	tb.Helper()
	client, err := net.Dial("unix", listener.Addr().String())
	if err != nil {
		tb.Fatal(err)
	}
	server, err := listener.Accept()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _, _ = client.Close(), server.Close() })
}

func (s *StandIn) accept(listener net.Listener, answers Answers) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		s.connections.Add(1)
		go func() {
			defer conn.Close() //nolint:errcheck // the client has left
			if answers.Silent {
				_, _ = io.Copy(io.Discard, conn)
			}
			_ = answers.serve(conn) // it ends when the client leaves
		}()
	}
}

var order = binary.LittleEndian

func (a Answers) serve(conn io.ReadWriter) error {
	hello := make([]byte, 12)
	if _, err := io.ReadFull(conn, hello); err != nil {
		return err
	}
	pad := func(n uint16) int64 { return int64(n+3) &^ 3 }
	if _, err := io.CopyN(io.Discard, conn, pad(order.Uint16(hello[6:]))+pad(order.Uint16(hello[8:]))); err != nil {
		return err
	}
	answer := append([]byte{1, 0, 11, 0, 0, 0, 9, 0}, make([]byte, 36)...) // accepted, with a bare root window
	for {
		if _, err := conn.Write(answer); err != nil {
			return err
		}
		request := make([]byte, 64)
		if _, err := io.ReadFull(conn, request[:4]); err != nil {
			return err
		}
		if _, err := io.ReadFull(conn, request[4:4*order.Uint16(request[2:])]); err != nil {
			return err
		}
		answer = a.reply(request)
	}
}

// reply has the layouts of Xproto.h and randrproto.h.
func (a Answers) reply(request []byte) []byte {
	const queryExtension, listExtensions, randr = 98, 99, 140
	const queryVersion, getProviders, getProviderInfo = 0, 32, 33
	reply := make([]byte, 32)
	switch major, minor := request[0], request[1]; {
	case major == listExtensions:
		reply[1] = byte(len(a.Extensions))
		for _, name := range a.Extensions {
			reply = append(append(reply, byte(len(name))), name...)
		}
	case major == queryExtension && slices.Contains(a.Extensions, "RANDR"):
		reply[8], reply[9] = 1, randr
	case major == randr && minor == queryVersion:
		reply[8], reply[12] = 1, 6
	case major == randr && minor == getProviders:
		reply[12] = byte(len(a.Providers))
		for i := range a.Providers {
			reply = order.AppendUint32(reply, uint32(i))
		}
	case major == randr && minor == getProviderInfo:
		name := a.Providers[request[4]]
		reply[16], reply[18], reply[20], reply[22] = 4, 3, 1, byte(len(name)) // CRTCs, outputs, other providers
		reply = append(append(reply, make([]byte, 4*(4+3+2))...), name...)
	}
	reply = append(reply, make([]byte, -len(reply)&3)...)
	reply[0] = 1
	order.PutUint32(reply[4:], uint32(len(reply)-32)/4)
	return reply
}
