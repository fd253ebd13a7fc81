package usage

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/sys/unix"
)

// openDevices lists the devices among the links in a process's fd folder. Nearly
// all of a scan's time is spent here, so it makes one system call for a link.
func openDevices(dir string) ([]device, error) {
	folder, err := unix.Open(dir, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	defer unix.Close(folder) //nolint:errcheck // nothing was written
	var devices []device
	var entries, target [unix.PathMax]byte
	for {
		n, err := unix.ReadDirent(folder, entries[:])
		if n <= 0 {
			return devices, err
		}
		_, _, fds := unix.ParseDirent(entries[:n], -1, nil)
		for _, fd := range fds {
			n, err := unix.Readlinkat(folder, fd, target[:])
			if errors.Is(err, unix.ENOENT) { // closed since
				continue
			} else if err != nil {
				return nil, err
			}
			// In a chroot, dev is not at the top.
			if i := bytes.LastIndex(target[:n], []byte("/dev/")); i >= 0 {
				devices = append(devices, device{fd, hostName(folder, fd, string(target[i+len("/dev/"):n]))})
			}
		}
	}
}

// hostName returns the kernel's own name for a DRM node, which a container may
// have been given under another. Looking at a node does not open it.
func hostName(folder int, fd, name string) string {
	const drmMajor = 226
	var stat unix.Stat_t
	if !strings.HasPrefix(name, "dri/") || strings.HasSuffix(name, " (deleted)") ||
		unix.Fstatat(folder, fd, &stat, 0) != nil {
		return name
	}
	switch number := uint64(stat.Rdev); { //nolint:unconvert // it is narrower on some architectures
	case stat.Mode&unix.S_IFMT != unix.S_IFCHR || unix.Major(number) != drmMajor:
		return name
	case strings.HasPrefix(name, "dri/renderD"):
		return fmt.Sprint("dri/renderD", unix.Minor(number))
	default:
		return fmt.Sprint("dri/card", unix.Minor(number))
	}
}
