package desktop

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

// isNoExec reports whether no program can be started from a folder, which need not exist yet.
func isNoExec(folder string) bool {
	var fs unix.Statfs_t
	for unix.Statfs(folder, &fs) != nil && folder != filepath.Dir(folder) {
		folder = filepath.Dir(folder)
	}
	return fs.Flags&unix.ST_NOEXEC != 0
}
