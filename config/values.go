package config

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
)

func textOf(n *document.Node) policy.Text {
	return policy.Text{Value: n.Text, Pos: policy.Pos(n.Pos)}
}

func (r reader) text(f document.Field) policy.Text {
	n, _ := r.Scalar(f)
	return textOf(n)
}

// setting returns a scalar as parse reads it. If that fails, it is not set.
func setting[T any](r reader, f document.Field, parse func(string) (T, error)) policy.Setting[T] {
	value, ok := document.Value(r.Document, f, parse)
	if !ok {
		return policy.Setting[T]{}
	}
	return policy.Setting[T]{Value: value, IsSet: true, Pos: policy.Pos(f.Value.Pos)}
}

func (r reader) truth(f document.Field) policy.Setting[bool] {
	return setting(r, f, func(text string) (bool, error) {
		word, err := keyword.Bool.Parse(text)
		if err != nil {
			return false, fmt.Errorf("%q takes true or false, not %.80q", f.Key, text)
		}
		return word == "true", nil
	})
}

func readWord[T ~string](r reader, f document.Field, words keyword.Set) policy.Setting[T] {
	return setting(r, f, func(text string) (T, error) {
		word, err := words.Parse(text)
		return T(word), err
	})
}

// backends reads a list of backends. One bad word leaves all of it unset, as
// the rest alone could raise errors about combinations that nobody wrote.
func (r reader) backends(f document.Field) policy.Setting[[]policy.Backend] {
	var backends []policy.Backend
	texts := r.Scalars(f)
	good := len(texts) >= max(len(f.Value.Items), 1)
	for _, text := range texts {
		word, err := keyword.Backend.Parse(text.Text)
		good = good && err == nil
		switch {
		case err != nil && strings.Contains(text.Text, ","):
			r.Errorf(text.Pos, "%.80q is not one backend (write several as a list, in [ ])", text.Text)
		case err != nil:
			r.Errorf(text.Pos, "%v", err)
		case !slices.Contains(backends, policy.Backend(word)):
			backends = append(backends, policy.Backend(word))
		}
	}
	if !good {
		return policy.Setting[[]policy.Backend]{}
	}
	return policy.Setting[[]policy.Backend]{Value: backends, IsSet: true, Pos: policy.Pos(f.Value.Pos)}
}

func parseVersion(text string) (policy.APIVersion, bool) {
	major, minor, ok := ident.ParseMajorMinor(text)
	return policy.APIVersion{Major: major, Minor: minor}, ok
}

func parseAPIVersion(text string) (policy.APIVersion, error) {
	v, ok := parseVersion(text)
	if !ok {
		return v, fmt.Errorf(`%.80q is no version (write it like "11.0", "10_1" or "3")`, text)
	}
	return v, nil
}

func parseFileVersion(text string) (policy.APIVersion, error) {
	v, ok := parseVersion(text)
	if !ok {
		return v, fmt.Errorf("%.80q is no version of the file format (write %d)", text, policy.Version)
	}
	return v, nil
}

func parseDisplayKey(text string) (uint32, error) {
	base := 10
	digits, hex := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "0x")
	if hex {
		base = 16
	}
	key, err := strconv.ParseUint(strings.TrimSuffix(digits, ".0"), base, 32) // as some writers of JSON put it
	if err != nil {
		return 0, fmt.Errorf("%.80q is no display key (use a whole number from 0 to %d)", text, uint32(math.MaxUint32))
	}
	return uint32(key), nil
}

// libraryPath makes a path independent of the working folder. A bare name is
// left to the library search.
func (o origin) libraryPath(path string) (string, error) {
	switch {
	case strings.ContainsFunc(path, unicode.IsControl):
		return "", fmt.Errorf(`the path %.80q has a control character (inside "…", double each backslash)`, path)
	case strings.HasPrefix(path, "~/") || strings.HasPrefix(path, `~\`):
		return "", errors.New(`"~" is not expanded (write the full path)`)
	case filepath.IsAbs(path),
		filepath.Base(path) == path && path != "." && path != ".." && !os.IsPathSeparator(path[0]):
		return path, nil
	case o.stream:
		return "", errors.New(
			"a policy from a pipe has no folder for a relative path to start at (write the full path)")
	}
	dir, err := filepath.Abs(filepath.Dir(o.path))
	if os.IsPathSeparator(path[0]) { // on Windows, a path without its drive
		dir = filepath.VolumeName(dir) + string(filepath.Separator)
	}
	return filepath.Join(dir, path), err
}
