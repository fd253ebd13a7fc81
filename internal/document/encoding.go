package document

import (
	"fmt"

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
	if line, _ := textenc.Doubtful(data); line > 0 {
		return nil, fail(line, textenc.ErrDoubtful.Error())
	}
	return text, nil
}
