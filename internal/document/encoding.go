package document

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
		return nil, tooLarge(limit)
	}
	return buf.Bytes(), nil
}

// Normalize returns data as UTF-8 with "\n" line ends. Its error is an [Error]
// for the file of that name.
func Normalize(name string, data []byte) ([]byte, error) {
	if len(data) > MaxSize {
		return nil, Error{Pos: Pos{File: name}, Message: tooLarge(MaxSize).Error()}
	}
	text, err := toUTF8(data)
	if err != nil {
		return nil, Error{Pos: Pos{File: name}, Message: err.Error()}
	}
	if line, column := doubtful(data); line > 0 {
		const message = "the file is not valid UTF-8, and this line does not look like Windows-1252 " +
			"(save the file as UTF-8)"
		return nil, Error{Pos: Pos{name, line, column}, Message: message}
	}
	return text, nil
}

func tooLarge(limit int) error {
	return fmt.Errorf("the file is larger than the limit of %d KiB", limit>>10)
}

// toUTF8 returns data as UTF-8 with "\n" line ends and no byte-order mark. It
// takes UTF-8, UTF-16 with or without a mark, and otherwise Windows-1252. The
// result may share memory with data.
func toUTF8(data []byte) ([]byte, error) {
	var err error
	if order, ok := utf16Order(data); ok {
		if len(data)%2 != 0 {
			return nil, errors.New("the file is UTF-16 but ends in the middle of a character")
		}
		data, err = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		data, err = charmap.Windows1252.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte(byteOrderMark)))
	}
	if err != nil {
		return nil, err
	}
	data = bytes.TrimLeft(data, byteOrderMark)
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file holds NUL bytes (save it as text in UTF-8, UTF-16 or Windows-1252)")
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return data, nil
}

const byteOrderMark = "\ufeff"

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

// doubtful returns where toUTF8 would likely garble data, counting from 1, or
// zeros. Any bytes decode as Windows-1252, but other code pages give long runs
// outside ASCII, and UTF-8 with a stray byte elsewhere gives valid sequences.
// Comments that start with "#" may hold anything.
func doubtful(data []byte) (line, column int) {
	if _, isUTF16 := utf16Order(data); isUTF16 || utf8.Valid(data) {
		return 0, 0
	}
	const longestRun = 3
	const sharpS = 0xdf // before a quotation mark, it happens to be valid UTF-8
	for text := range bytes.Lines(bytes.TrimPrefix(data, []byte(byteOrderMark))) {
		line++
		start := 0 // of the run
		for i, c := range text {
			if c == '#' && (i == 0 || text[i-1] == ' ' || text[i-1] == '\t') {
				break
			}
			if c < utf8.RuneSelf {
				start = i + 1
			} else if _, size := utf8.DecodeRune(text[i:]); i-start >= longestRun || size > 1 && c != sharpS {
				return line, start + 1
			}
		}
	}
	return 0, 0
}
