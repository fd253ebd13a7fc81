package config

import (
	"bytes"
	_ "embed"
	"errors"
	"io/fs"
	"slices"

	"github.com/spf13/viper"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/policy"
)

//go:embed default.yaml
var builtIn []byte

const builtInPath = "(built-in)"

// An origin says where a file's content is from.
type origin struct {
	path  string
	layer policy.Layer
	// stream is set for a pipe or a device, which lies in no real folder.
	stream bool
}

// A stack merges files, lowest layer first.
//
// Viper runs the decoder of each file's format and merges the settings, which
// it holds as policy.Setting values so that each keeps its origin. Rules and
// denials are kept beside it: viper replaces lists, and these add up.
type stack struct {
	settings *viper.Viper
	current  origin
	// rules and deny hold those of each file, lowest first.
	rules    [][]policy.Rule
	deny     [][]policy.Denial
	sources  []policy.Source
	errors   policy.Diagnostics
	warnings []policy.Diagnostic
}

func newStack() *stack {
	s := &stack{}
	s.start()
	return s
}

func (s *stack) start() {
	s.settings = viper.NewWithOptions(viper.WithDecoderRegistry(s))
	s.add(origin{path: builtInPath, layer: policy.LayerDefault}, builtIn)
}

// add puts a file's content on top.
func (s *stack) add(from origin, data []byte) {
	text, err := document.Normalize(from.path, data)
	if err == nil {
		s.current = from
		s.settings.SetConfigType(string(document.FormatOf(from.path, text)))
		err = s.settings.MergeConfig(bytes.NewReader(text))
	}
	if err != nil {
		s.fail(from, err)
	}
}

// Decoder implements [viper.DecoderRegistry]. Viper's own decoders would turn
// the ID 0412 into 266, drop a leading "!" and lower the case of env names.
func (s *stack) Decoder(format string) (viper.Decoder, error) {
	return decoder{s, document.Format(format)}, nil
}

type decoder struct {
	*stack
	format document.Format
}

// Decode implements [viper.Decoder]. Mistakes in the file are collected rather
// than returned, so that viper still merges the rest.
func (d decoder) Decode(text []byte, settings map[string]any) error {
	doc := document.Decode(d.current.path, d.format, string(text))
	p := readPolicy(doc, d.current)
	d.sources = append(d.sources, policy.Source{Path: d.current.path, Layer: d.current.layer, Text: doc.Text})
	d.report(doc.Errors()...)
	d.rules, d.deny = append(d.rules, p.Rules), append(d.deny, p.Deny)
	put(settings, "library", p.Library)
	put(settings, "locked", p.Locked)
	put(settings, "power", p.Defaults.Power)
	put(settings, "backend", p.Defaults.Backends)
	put(settings, "fallback", p.Defaults.Fallback)
	put(settings, "probe", p.Defaults.Probe)
	return nil
}

func put[T any](settings map[string]any, key string, s policy.Setting[T]) {
	if s.IsSet {
		settings[key] = s
	}
}

func get[T any](s *stack, key string) policy.Setting[T] {
	setting, _ := s.settings.Get(key).(policy.Setting[T])
	return setting
}

func (s *stack) locked() policy.Setting[bool] { return get[bool](s, "locked") }

func (s *stack) result() (*policy.Policy, error) {
	return &policy.Policy{
		Library: get[string](s, "library"),
		Locked:  s.locked(),
		Defaults: policy.Defaults{
			Power:    get[policy.Power](s, "power"),
			Backends: get[[]policy.Backend](s, "backend"),
			Fallback: get[policy.Fallback](s, "fallback"),
			Probe:    get[bool](s, "probe"),
		},
		Deny:     highestFirst(s.deny),
		Rules:    highestFirst(s.rules),
		Sources:  s.sources,
		Warnings: s.warnings,
	}, s.errors.Err()
}

func highestFirst[T any](files [][]T) []T {
	files = slices.Clone(files)
	slices.Reverse(files)
	return slices.Concat(files...)
}

// addNamed adds a file that the user named.
func (s *stack) addNamed(path string) {
	from := origin{path: path, layer: policy.LayerExplicit, stream: isStream(path)}
	if data, err := readNamed(path); err != nil {
		s.fail(from, err)
	} else {
		s.add(from, data)
	}
}

// addFound adds the files that a search found.
func (s *stack) addFound(files []found) {
	for _, f := range files {
		from := origin{path: f.path, layer: f.layer}
		if f.ignored != "" {
			s.ignore([]found{f}, f.ignored)
			if f.misnamed {
				s.warnings = append(s.warnings,
					policy.Diagnostic{Pos: policy.Pos{File: f.path}, Message: "this file is not read: " + f.ignored})
			}
		} else if data, err := f.read(); err != nil {
			s.fail(from, err)
		} else {
			s.add(from, data)
		}
	}
}

// ignore lists files without reading them.
func (s *stack) ignore(files []found, reason string) {
	for _, f := range files {
		s.sources = append(s.sources, policy.Source{Path: f.path, Layer: f.layer, Ignored: reason})
	}
}

// discard takes back all that files have added, except their errors.
func (s *stack) discard(reason string) {
	if len(s.sources) == 1 {
		return
	}
	files := slices.Clone(s.sources[1:])
	*s = stack{errors: s.errors}
	s.start()
	for _, f := range files {
		if f.Ignored == "" {
			f.Ignored = reason
		}
		s.sources = append(s.sources, f)
	}
}

// fail records a file that could not be read.
func (s *stack) fail(from origin, err error) {
	message := err.Error()
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		message = "cannot be read: " + pathErr.Err.Error()
	}
	if errors.Is(err, fs.ErrNotExist) {
		message = "no such file"
	}
	failure, ok := errors.AsType[document.Error](err)
	if !ok {
		failure = document.Error{Pos: document.Pos{File: from.path}, Message: message}
	}
	s.sources = append(s.sources, policy.Source{Path: from.path, Layer: from.layer})
	s.report(failure)
}

func (s *stack) report(errs ...document.Error) {
	for _, e := range errs {
		s.errors = append(s.errors,
			policy.Diagnostic{Pos: policy.Pos(e.Pos), Message: e.Message, SourceLine: e.SourceLine})
	}
}
