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
	// The keys that mark an override. Files on disk have them, so they must never change.
	sourceKey   = "X-GPUSelect-Source"
	checksumKey = "X-GPUSelect-Checksum"
)

// An entryFile is a desktop entry on disk.
type entryFile struct {
	keyFile
	// id is the desktop file ID, by which one entry takes precedence over another.
	id, path string
	// folder is the folder of the scope's search path in which it was found.
	folder string
	isLink bool
	err    error
}

// scanEntries returns the entries below a folder. The prefix is that of their IDs.
func scanEntries(folder, prefix string, parents []fs.FileInfo) ([]*entryFile, error) {
	info, err := os.Stat(folder)
	isFolder := func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }
	if err != nil || !info.IsDir() || slices.ContainsFunc(parents, isFolder) {
		return nil, nil //nolint:nilerr // the desktop finds no entries there either
	}
	names, err := os.ReadDir(folder)
	var files []*entryFile
	for _, name := range names {
		path := filepath.Join(folder, name.Name())
		if strings.HasSuffix(path, suffix) {
			f := readEntry(path, prefix+name.Name())
			f.isLink = name.Type() == fs.ModeSymlink
			files = append(files, f)
			continue
		}
		below, belowErr := scanEntries(path, prefix+name.Name()+"-", append(parents, info))
		files = append(files, below...)
		err = cmp.Or(err, belowErr)
	}
	return files, err
}

func readEntry(path, id string) *entryFile {
	text, err := readText(path)
	return &entryFile{keyFile: parseKeyFile(text), id: id, path: path, err: err}
}

// readText reads a small regular file. It refuses a pipe, which could block, and a file that
// is too large.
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

// isOverride reports whether gpuselect wrote the file for the system's or a user's scope, and
// nobody has changed it since.
func (f *entryFile) isOverride(system bool) bool {
	return f.isMarked() && f.get(mainGroup, checksumKey) == checksum(f.keyFile, f.id, system)
}

// isMarked reports whether the file has an override's checksum, valid or not.
func (f *entryFile) isMarked() bool { return f.get(mainGroup, checksumKey) != "" }

// checksum tells an override as it was written from one that a menu editor has
// changed, or that somebody has copied to another name or scope.
func checksum(entry keyFile, id string, system bool) string {
	entry = slices.Clone(entry)
	entry.remove(mainGroup, checksumKey)
	sum := sha256.Sum256(fmt.Append(nil, id, "\n", system, "\n", entry.String()))
	return fmt.Sprintf("%x", sum[:8])
}

// name returns the ID without its ending, by which a rule may name the entry.
func (f *entryFile) name() string { return strings.TrimSuffix(f.id, suffix) }

func (f *entryFile) isApplication() bool {
	return f.get(mainGroup, "Type") == "Application" && !f.is("Hidden")
}

// power returns what the entry asks for.
func (f *entryFile) power() policy.Power {
	if f.is("PrefersNonDefaultGPU") || f.is("X-KDE-RunOnDiscreteGpu") {
		return policy.PowerHigh
	}
	return ""
}

// isPrivileged reports whether KWin lets the entry's program do more than others,
// such as take screenshots. It knows the program by the first word of Exec.
func (f *entryFile) isPrivileged() bool {
	return f.get(mainGroup, "X-KDE-Wayland-Interfaces") != "" ||
		f.get(mainGroup, "X-KDE-DBUS-Restricted-Interfaces") != ""
}

// groups returns the main group, and then those of the actions.
func (f *entryFile) groups() []string {
	groups := []string{mainGroup}
	for _, action := range splitList(f.get(mainGroup, "Actions")) {
		groups = append(groups, "Desktop Action "+action)
	}
	return groups
}
