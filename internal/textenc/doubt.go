package textenc

import (
	"bytes"
	"errors"
	"unicode/utf8"
)

// ErrDoubtful describes the line that [Doubtful] finds.
var ErrDoubtful = errors.New("the file is not valid UTF-8, and this line does not look like Windows-1252 (save the file as UTF-8)")

// Doubtful returns where [Decode] would likely garble data, counting from 1, or
// zeros. Any bytes decode as Windows-1252, but other code pages give long runs
// outside ASCII, and UTF-8 with a stray byte elsewhere gives valid sequences.
// Comments that start with "#" may hold anything.
func Doubtful(data []byte) (line, column int) {
	if _, isUTF16 := utf16Order(data); isUTF16 || utf8.Valid(data) {
		return 0, 0
	}
	const longestRun = 3
	const sharpS = 0xdf // before a quotation mark, it happens to be valid UTF-8
	for text := range bytes.Lines(bytes.TrimPrefix(data, []byte(mark))) {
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
