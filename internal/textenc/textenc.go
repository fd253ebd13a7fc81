// Package textenc reads text files as editors and shells on any system save them.
package textenc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ReadAll reads r to its end, but refuses more than limit bytes.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	var buf bytes.Buffer
	buf.Grow(4 << 10)
	if _, err := buf.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil {
		return nil, err
	}
	if buf.Len() > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d KiB", limit>>10)
	}
	return buf.Bytes(), nil
}

// Decode returns data as UTF-8 with "\n" line ends and no byte-order mark. It
// takes UTF-8, UTF-16 with or without a mark, and otherwise Windows-1252. The
// result may share memory with data.
func Decode(data []byte) ([]byte, error) {
	var err error
	if order, ok := utf16Order(data); ok {
		if len(data)%2 != 0 {
			return nil, errors.New("the file is UTF-16 but ends in the middle of a character")
		}
		data, err = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	} else if data = bytes.TrimPrefix(data, []byte(mark)); !utf8.Valid(data) {
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	if err != nil {
		return nil, err
	}
	data = bytes.TrimLeft(data, mark)
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file holds NUL bytes (save it as text in UTF-8, UTF-16 or Windows-1252)")
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return data, nil
}

const mark = "\ufeff"

// utf16Order recognises UTF-16 by its mark, or by a first character in ASCII.
func utf16Order(data []byte) (order unicode.Endianness, ok bool) {
	switch {
	case len(data) < 2:
		return order, false
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		return unicode.LittleEndian, true
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		return unicode.BigEndian, true
	}
	return order, false
}
