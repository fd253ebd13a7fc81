package fleet

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Suite is a file of expectations.
type Suite struct {
	// Policy is the path of the policy under test, or "".
	Policy string
	Cases  []Case
}

// A Case is what one request must get on one machine, or on each of a folder.
type Case struct {
	Name string
	Pos  policy.Pos
	// Machine is the path of a snapshot or a folder, or "".
	Machine string
	Request policy.Request
	Expect  Expectation
}

// An Expectation describes a first candidate. Empty fields are not checked.
type Expectation struct {
	// GPU is read as a request's is; NoGPU expects no candidate.
	GPU     string
	Kind    hw.Kind
	Backend policy.Backend
	// Rule is a rule's name; NoRule expects the defaults to choose.
	Rule string
}

// The expectations that something is absent.
const (
	NoGPU  = "none"
	NoRule = "none"
)

const suiteVersion = 1

// ReadSuite reads a file of expectations, in any format and encoding that a
// policy may have. Paths in it are relative to the file.
func ReadSuite(path string) (*Suite, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := document.ReadAll(file, document.MaxSize)
	err = errors.Join(err, file.Close())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := suiteReader{document.Parse(path, data), filepath.Dir(path)}
	s := &Suite{}
	for _, f := range r.Fields(r.Root, "version", "policy", "cases") {
		switch f.Key {
		case "version":
			r.checkVersion(f)
		case "policy":
			s.Policy = r.path(f)
		case "cases":
			for _, item := range r.Items(f) {
				s.Cases = append(s.Cases, r.readCase(item))
			}
		}
	}
	if r.Errors() == nil && len(s.Cases) == 0 {
		r.Errorf(document.Pos{File: path}, `the file has no "cases"`)
	}
	var all policy.Diagnostics
	for _, e := range r.Errors() {
		all = append(all, policy.Diagnostic{Pos: policy.Pos(e.Pos), Message: e.Message, SourceLine: e.SourceLine})
	}
	return s, all.Err()
}

type suiteReader struct {
	*document.Document
	dir string
}

func (r suiteReader) checkVersion(f document.Field) {
	version := r.text(f)
	major, minor, ok := ident.ParseMajorMinor(version)
	isSupported := ok && major == suiteVersion && minor == 0
	if version != "" && !isSupported {
		r.Errorf(f.Value.Pos, "version %.20s is not one that this gpuselect reads (write version: %d, or upgrade it)",
			version, suiteVersion)
	}
}

func (r suiteReader) text(f document.Field) string {
	t, _ := r.Scalar(f)
	return t.Text
}

func (r suiteReader) path(f document.Field) string {
	path := filepath.FromSlash(r.text(f))
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(r.dir, path)
}

func (r suiteReader) word(f document.Field, set keyword.Set) string {
	word, _ := document.Value(r.Document, f, set.Parse)
	return word
}

func (r suiteReader) gpu(f document.Field) string {
	name, _ := document.Value(r.Document, f, func(name string) (string, error) {
		if strings.EqualFold(name, NoGPU) {
			return NoGPU, nil
		}
		_, err := rules.FactsOf(&hw.Machine{}).Find(name)
		return name, err
	})
	return name
}

func (r suiteReader) readCase(item document.Field) Case {
	c := Case{Pos: policy.Pos(item.Pos)}
	errorsBefore := len(r.Errors())
	for _, f := range r.Fields(item, "name", "machine", "request", "expect") {
		switch f.Key {
		case "name":
			c.Name = r.text(f)
		case "machine":
			c.Machine = r.path(f)
		case "request":
			c.Request = r.readRequest(f)
		case "expect":
			c.Expect = r.readExpectation(f)
		}
	}
	if c.Expect == (Expectation{}) && len(r.Errors()) == errorsBefore {
		r.Errorf(item.Pos, "the case expects nothing (add expect with a gpu, kind, backend or rule)")
	}
	c.Name = cmp.Or(c.Name, c.Request.String())
	return c
}

func (r suiteReader) readRequest(field document.Field) (req policy.Request) {
	for _, f := range r.Fields(field, "app", "tag", "tags", "user", "power", "backend", "gpu") {
		switch f.Key {
		case "app":
			req.App = r.text(f)
		case "tag", "tags":
			for _, tag := range r.Scalars(f) {
				tags, err := splitTags(tag.Text)
				if err != nil {
					r.Errorf(tag.Pos, "%v", err)
				}
				req.Tags = append(req.Tags, tags...)
			}
		case "user":
			req.User = r.text(f)
		case "power":
			req.Power = policy.Power(r.word(f, keyword.Power))
		case "backend":
			req.Backend = policy.Backend(r.word(f, keyword.Backend))
		case "gpu":
			req.GPU = r.gpu(f)
		}
	}
	return req
}

// splitTags reads tags as --tag does: between commas, quoted as in CSV if
// they hold one.
func splitTags(text string) ([]string, error) {
	tags, err := csv.NewReader(strings.NewReader(text)).Read()
	if err != nil {
		return nil, fmt.Errorf("%.80q is no list of tags, such as left,right", text)
	}
	return tags, nil
}

func (r suiteReader) readExpectation(field document.Field) (e Expectation) {
	for _, f := range r.Fields(field, "gpu", "kind", "backend", "rule") {
		switch f.Key {
		case "gpu":
			e.GPU = r.gpu(f)
		case "kind":
			e.Kind = hw.Kind(r.word(f, keyword.Kind))
		case "backend":
			e.Backend = policy.Backend(r.word(f, keyword.Backend))
		case "rule":
			e.Rule = r.text(f)
		}
	}
	return e
}
