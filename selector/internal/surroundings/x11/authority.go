package x11

import (
	"cmp"
	"encoding/binary"
	"os"
)

const cookieScheme = "MIT-MAGIC-COOKIE-1"

// Cookie returns what a client with the given variables would show to the local
// display of a number, or nil.
func Cookie(getenv func(string) string, number string) []byte {
	const local, anywhere = 256, 65535
	path := cmp.Or(getenv("XAUTHORITY"), getenv("HOME")+"/.Xauthority")
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // opening a pipe would hang
		return nil
	}
	data, _ := os.ReadFile(path) // a server may need no cookie
	host, _ := os.Hostname()

	// An entry is a family and four texts, each after its length.
	number16 := func() (n int) {
		if len(data) >= 2 {
			n = int(binary.BigEndian.Uint16(data))
		}
		data = data[min(2, len(data)):]
		return n
	}
	text := func() string {
		length := number16()
		value := data[:min(length, len(data))]
		data = data[len(value):]
		return string(value)
	}
	for len(data) > 0 {
		family, address, display, scheme, cookie := number16(), text(), text(), text(), text()
		here := family == anywhere || family == local && address == host
		if here && (display == "" || display == number) && scheme == cookieScheme {
			return []byte(cookie)
		}
	}
	return nil
}
