package config

import (
	"encoding/binary"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// writerPatience is how long a silent writer that keeps its file open is
// waited for. It needs an end, as truncate(2) is a write that no close follows.
const writerPatience = 30 * time.Second

// A notifier tells when something happens in a folder, and which files are
// being written. It uses inotify itself, because fsnotify, and so viper's
// WatchConfig, does not pass on that a writer has closed its file. Where
// inotify is used up it gives no notices.
type notifier struct {
	notices chan struct{}
	file    *os.File
	fd      int
	done    sync.WaitGroup

	mu      sync.Mutex
	folders map[string]int      // watch descriptors by path
	written map[entry]time.Time // the last write to each file not closed since
}

type entry struct {
	folder int
	name   string
}

func newNotifier() *notifier {
	n := &notifier{notices: make(chan struct{}, 1), written: map[entry]time.Time{}}
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		return n
	}
	n.fd, n.file = fd, os.NewFile(uintptr(fd), "inotify")
	if conn, err := n.file.SyscallConn(); err == nil {
		n.done.Go(func() {
			// This returns when the file is closed.
			_ = conn.Read(func(uintptr) bool {
				n.mu.Lock()
				defer n.mu.Unlock()
				n.drain()
				return false
			})
		})
	}
	return n
}

func (n *notifier) close() {
	if n.file != nil {
		_ = n.file.Close()
		n.done.Wait()
	}
}

// watch replaces the set of watched folders.
func (n *notifier) watch(paths []string) {
	const events = unix.IN_CREATE | unix.IN_DELETE | unix.IN_MOVE | unix.IN_MODIFY | unix.IN_CLOSE_WRITE |
		unix.IN_ATTRIB | unix.IN_DELETE_SELF | unix.IN_MOVE_SELF | unix.IN_ONLYDIR | unix.IN_EXCL_UNLINK
	if n.file == nil {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	folders, kept := map[string]int{}, map[int]bool{}
	for _, path := range paths {
		if wd, err := unix.InotifyAddWatch(n.fd, path, events); err == nil {
			folders[path], kept[wd] = wd, true
		}
	}
	for _, wd := range n.folders {
		if !kept[wd] {
			_, _ = unix.InotifyRmWatch(n.fd, uint32(wd)) // fails if the folder is gone
		}
	}
	n.folders = folders
	maps.DeleteFunc(
		n.written, func(e entry, at time.Time) bool { return !kept[e.folder] || time.Since(at) > writerPatience })
}

// isWriting reports whether one of the files has been written to and not yet
// closed.
func (n *notifier) isWriting(paths []string) bool {
	if n.file == nil {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.drain()
	for _, path := range paths {
		path, _ = filepath.Abs(path)
		path, _ = filepath.EvalSymlinks(path)
		if _, ok := n.written[entry{n.folders[filepath.Dir(path)], filepath.Base(path)}]; ok {
			return true
		}
	}
	return false
}

// drain takes in the queued events. The caller holds mu.
func (n *notifier) drain() {
	var buf [4096]byte
	var moving time.Time // the last write to the file that is being renamed
	for {
		size, err := unix.Read(n.fd, buf[:])
		if err != nil || size <= 0 {
			return
		}
		for rest := buf[:size]; len(rest) >= unix.SizeofInotifyEvent; {
			word := func(i int) uint32 { return binary.NativeEndian.Uint32(rest[4*i:]) }
			mask, end := word(1), unix.SizeofInotifyEvent+int(word(3))
			e := entry{int(int32(word(0))), strings.TrimRight(string(rest[unix.SizeofInotifyEvent:end]), "\x00")}
			rest = rest[end:]
			switch {
			case mask&unix.IN_MODIFY != 0:
				n.written[e] = time.Now()
			case mask&unix.IN_MOVED_FROM != 0:
				moving = n.written[e]
				delete(n.written, e)
			case mask&unix.IN_MOVED_TO != 0 && !moving.IsZero():
				n.written[e], moving = moving, time.Time{}
			case mask&(unix.IN_CLOSE_WRITE|unix.IN_DELETE|unix.IN_MOVED_TO) != 0:
				delete(n.written, e)
			}
		}
		select {
		case n.notices <- struct{}{}:
		default:
		}
	}
}

// changeTime tells versions of a file apart whose size and modification time
// were made the same, as reproducible packages do.
func changeTime(info fs.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ctim.Nano()
	}
	return 0
}
