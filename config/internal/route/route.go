// Package route follows a path as the system does, link by link.
package route

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A Step is one folder, link or file on the way. No folder of its path is a
// link.
type Step struct {
	Path string
	Info fs.FileInfo
}

// IsLink reports whether the step is a symbolic link or a Windows junction.
func (s Step) IsLink() bool { return s.Info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) != 0 }

// Follow returns all that decides where path leads, from the root to the file
// itself. With an error it returns the steps that exist.
func Follow(path string) ([]Step, error) {
	const maxLinks = 40
	rest, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	var steps []Step
	var dir string
	for links := 0; rest != ""; {
		var next string
		if volume := filepath.VolumeName(rest); volume != "" || os.IsPathSeparator(rest[0]) {
			next, rest = volume+separator, rest[len(volume):]
		} else {
			var name string
			name, rest, _ = strings.Cut(rest, separator)
			next = filepath.Join(dir, name)
		}
		rest = strings.TrimLeft(rest, separator)
		info, err := os.Lstat(next)
		if err != nil {
			return steps, err
		}
		step := Step{next, info}
		steps = append(steps, step)
		if step.IsLink() {
			// Not every irregular file on Windows has a target.
			if target, err := os.Readlink(next); err == nil {
				links++
				if links > maxLinks {
					return steps, errors.New("too many links")
				}
				rest = filepath.FromSlash(target) + separator + rest
				continue
			}
		}
		dir = next
	}
	return steps, nil
}

const separator = string(filepath.Separator)
