package launcher

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
)

// Programs returns the executable files of a name in some folders. It leaves out launchers,
// and second paths to the same file. Files that follow the launcher at from come first,
// because any that precedes it has already run.
func Programs(name string, folders []string, from string) []string {
	var before, files []string
	for _, folder := range folders {
		path := cmp.Or(folder, ".") + "/" + name
		isPath := func(other string) bool { return SameFile(other, path) }
		switch {
		case !IsExecutable(path):
		case isPath(from):
			before, files, from = files, nil, "" // a folder may be listed again
		case !Is(path) && !slices.ContainsFunc(files, isPath):
			files = append(files, path)
		}
	}
	for _, path := range before {
		if !slices.ContainsFunc(files, func(other string) bool { return SameFile(other, path) }) {
			files = append(files, path)
		}
	}
	return files
}

// SearchPath returns the folders that this process looks for programs in.
func SearchPath() []string {
	path, isSet := os.LookupEnv("PATH")
	if !isSet {
		path = "/bin:/usr/bin" // as execvp has it
	}
	return filepath.SplitList(path)
}

// SameFile reports whether two paths lead to one file.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
