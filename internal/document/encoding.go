package document

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/gpuselect/gpuselect/internal/textenc"
	"github.com/gpuselect/gpuselect/policy"
)

// Normalize returns data as UTF-8 with "\n" line ends. Its error is a
// [policy.Diagnostic] for the file of that name.
func Normalize(name string, data []byte) ([]byte, error) {
	fail := func(line int, message string) error {
		return policy.Diagnostic{Pos: policy.Pos{File: name, Line: line}, Message: message}
	}
	if len(data) > MaxSize {
		return nil, fail(0, fmt.Sprintf("the file is larger than the limit of %d KiB", MaxSize>>10))
	}
	text, err := textenc.Decode(data)
	if err != nil {
		return nil, fail(0, err.Error())
	}
	if isUTF16 := bytes.IndexByte(data, 0) >= 0; isUTF16 || utf8.Valid(data) {
		return text, nil
	}
	number := 0
	for line := range bytes.Lines(bytes.TrimPrefix(data, []byte("\ufeff"))) {
		if number++; !isWestern(line) {
			return nil, fail(number, "the file is not valid UTF-8, and this line does not look like Windows-1252 (save the file as UTF-8)")
		}
	}
	return text, nil
}

// isWestern reports whether a line, up to its comment, can be trusted to be in
// Windows-1252, which any bytes decode in. Other code pages give long runs of
// bytes outside ASCII; UTF-8 with a stray byte elsewhere gives valid sequences.
func isWestern(line []byte) bool {
	const longestRun = 3
	const sharpS = 0xdf // with a quotation mark after it, this is valid UTF-8
	run := 0
	for i, c := range line {
		switch {
		case c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t'):
			return true
		case c < utf8.RuneSelf:
			run = 0
		default:
			_, size := utf8.DecodeRune(line[i:])
			if run++; run > longestRun || size > 1 && c != sharpS {
				return false
			}
		}
	}
	return true
}
