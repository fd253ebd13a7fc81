//go:build unix

package launcher

import (
	"os"

	"golang.org/x/sys/unix"
)

// IsExecutable reports whether this process could start the file at path.
func IsExecutable(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && unix.Access(path, unix.X_OK) == nil
}
