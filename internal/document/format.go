package document

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
)

// A Format is a syntax, named by its usual file ending.
type Format string

// The formats.
const (
	YAML Format = "yaml"
	TOML Format = "toml"
	JSON Format = "json"
)

// FormatByName returns the format that a file's ending stands for, in any
// letter case.
func FormatByName(name string) (Format, bool) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".yaml", ".yml":
		return YAML, true
	case ".toml":
		return TOML, true
	case ".json":
		return JSON, true
	}
	return "", false
}

// FormatOf returns a file's format by its name, or else by the first line of
// its text that is no comment.
func FormatOf(name string, text []byte) Format {
	if format, ok := FormatByName(name); ok {
		return format
	}
	for line := range bytes.Lines(text) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		i := bytes.IndexAny(line, "=:{")
		switch {
		case (line[0] == '{' || line[0] == '[') && json.Valid(text):
			return JSON
		case i >= 0 && line[i] == '=', line[0] == '[' && (i < 0 || bytes.Contains(line[:i], []byte("]"))):
			return TOML
		}
		break
	}
	return YAML
}
