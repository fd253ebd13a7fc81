package surroundings

import (
	"bufio"
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A process is one that /proc shows. The zero process is none.
type process struct{ pid, name string }

func processOf(pid int) process {
	name, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/comm")
	if err != nil {
		return process{}
	}
	return process{strconv.Itoa(pid), strings.TrimSpace(string(name))}
}

func (p process) neverResets() bool {
	if p.pid == "" {
		return false
	}
	line, _ := os.ReadFile("/proc/" + p.pid + "/cmdline") // it may be hidden
	args := strings.Split(string(line), "\x00")
	return slices.Contains(args, "-noreset") && !slices.Contains(args, "-terminate")
}

// holds reports whether the process has one of some sockets open.
func (p process) holds(inodes []string) bool {
	descriptors, _ := filepath.Glob("/proc/" + p.pid + "/fd/*") // another user's are hidden
	return slices.ContainsFunc(descriptors, func(descriptor string) bool {
		target, _ := os.Readlink(descriptor)
		return slices.Contains(inodes, strings.TrimSuffix(strings.TrimPrefix(target, "socket:["), "]"))
	})
}

// lockOwner returns the process that the display's lock file names. A server
// that has picked its own number, with -displayfd, has no such file.
func (d *xDisplay) lockOwner() (owner process, locked bool) {
	path := "/tmp/.X" + d.number + "-lock"
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() > 32 {
		return process{}, false
	}
	text, _ := os.ReadFile(path) // what cannot be read names nobody
	pid, _ := strconv.Atoi(strings.Trim(string(text), " \n\x00"))
	return processOf(pid), true
}

// sockets are what the kernel lists under a display's path.
type sockets struct {
	hasClients bool
	// listening has the inodes of the server's own. It is complete only without clients.
	listening []string
}

func (d *xDisplay) sockets() (s sockets) {
	const stateColumn, inodeColumn, connected = 5, 6, "03"
	table, err := os.Open("/proc/net/unix")
	if err != nil {
		return s
	}
	defer table.Close() //nolint:errcheck // only read
	path := []byte(d.socket())
	for rows := bufio.NewScanner(table); !s.hasClients && rows.Scan(); {
		if !bytes.HasSuffix(rows.Bytes(), path) {
			continue
		}
		switch columns := strings.Fields(rows.Text()); {
		case len(columns) <= inodeColumn:
		case columns[stateColumn] == connected:
			s.hasClients = true
		default:
			s.listening = append(s.listening, columns[inodeColumn])
		}
	}
	return s
}

// listener returns the process behind the display's socket. A server with clients
// tells by a connection. Any other has to be looked for.
func (d *xDisplay) listener(s sockets) process {
	if s.hasClients {
		if err := d.connect(); err != nil {
			return process{}
		}
		return processOf(peerOf(d.conn))
	}
	if len(s.listening) == 0 {
		return process{}
	}
	entries, _ := os.ReadDir("/proc") // without it no process is known
	for _, entry := range slices.Backward(entries) {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		if p := processOf(pid); strings.HasPrefix(p.name, "X") && p.holds(s.listening) {
			return p
		}
	}
	return process{}
}
