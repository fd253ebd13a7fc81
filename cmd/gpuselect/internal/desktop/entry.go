package desktop

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

const (
	suffix    = ".desktop"
	mainGroup = "Desktop Entry"
	// The keys that mark an override. They are released, like a file format.
	sourceKey   = "X-GPUSelect-Source"
	checksumKey = "X-GPUSelect-Checksum"
)

// A file is a desktop entry on disk.
type file struct {
	keyFile
	// id is the desktop file ID, by which one entry takes precedence over another.
	id, path string
	// folder is the one of the search that it was found in.
	folder string
	isLink bool
	err    error
}

// scan returns the entries below a folder. The prefix is that of their IDs.
func scan(folder, prefix string, parents []fs.FileInfo) ([]*file, error) {
	info, err := os.Stat(folder)
	isFolder := func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }
	if err != nil || !info.IsDir() || slices.ContainsFunc(parents, isFolder) {
		return nil, nil //nolint:nilerr // the desktop finds no entries there either
	}
	names, err := os.ReadDir(folder)
	var files []*file
	for _, name := range names {
		path := filepath.Join(folder, name.Name())
		if strings.HasSuffix(path, suffix) {
			f := read(path, prefix+name.Name())
			f.isLink = name.Type() == fs.ModeSymlink
			files = append(files, f)
			continue
		}
		below, belowErr := scan(path, prefix+name.Name()+"-", append(parents, info))
		files, err = append(files, below...), cmp.Or(err, belowErr)
	}
	return files, err
}

func read(path, id string) *file {
	text, err := readText(path)
	return &file{keyFile: parseKeyFile(text), id: id, path: path, err: err}
}

// readText neither waits for a pipe nor reads without end.
func readText(path string) (string, error) {
	const most = 4 << 20
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() || info.Size() > most {
		return "", errors.New(path + " is not a regular file of at most 4 MiB")
	}
	data, err := os.ReadFile(path)
	return string(data), err
}

// isOverride reports whether gpuselect wrote the file, for that scope, as it is.
func (f *file) isOverride(system bool) bool {
	return f.isMarked() && f.get(mainGroup, checksumKey) == checksum(f.keyFile, f.id, system)
}

func (f *file) isMarked() bool { return f.get(mainGroup, checksumKey) != "" }

// checksum tells an override as it was written from one that a menu editor has
// changed, or that somebody has copied to another name or scope.
func checksum(entry keyFile, id string, system bool) string {
	entry = slices.Clone(entry)
	entry.remove(mainGroup, checksumKey)
	sum := sha256.Sum256(fmt.Append(nil, id, "\n", system, "\n", entry.String()))
	return fmt.Sprintf("%x", sum[:8])
}

// name returns the ID without its ending, by which a rule may name the entry.
func (f *file) name() string { return strings.TrimSuffix(f.id, suffix) }

func (f *file) isApplication() bool {
	return f.get(mainGroup, "Type") == "Application" && !f.is("Hidden")
}

// power returns what the entry asks for.
func (f *file) power() policy.Power {
	if f.is("PrefersNonDefaultGPU") || f.is("X-KDE-RunOnDiscreteGpu") {
		return policy.PowerHigh
	}
	return ""
}

// isPrivileged reports whether KWin lets the entry's program do more than others,
// such as take screenshots. It knows the program by the first word of Exec.
func (f *file) isPrivileged() bool {
	return f.get(mainGroup, "X-KDE-Wayland-Interfaces") != "" ||
		f.get(mainGroup, "X-KDE-DBUS-Restricted-Interfaces") != ""
}

// groups returns the main group, and then those of the actions.
func (f *file) groups() []string {
	groups := []string{mainGroup}
	for _, action := range items(f.get(mainGroup, "Actions")) {
		groups = append(groups, "Desktop Action "+action)
	}
	return groups
}
