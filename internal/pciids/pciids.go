// Package pciids looks product names up in pci.ids. The file has over a
// megabyte and is sorted, so a look-up bisects it and reads a few kilobytes.
package pciids

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// A File is an open pci.ids. A nil File knows no names.
type File struct {
	f    *os.File
	size int64
}

// Open opens the first pci.ids that it finds below one of the roots, in the
// places where distributions keep it. It returns nil if there is none.
func Open(roots ...string) *File {
	for _, root := range roots {
		for _, name := range [...]string{"usr/share/hwdata/pci.ids", "usr/share/misc/pci.ids", "usr/share/pci.ids"} {
			path := filepath.Join(root, name)
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				if f, err := os.Open(path); err == nil {
					return &File{f, info.Size()}
				}
			}
		}
	}
	return nil
}

// Close releases the file.
func (f *File) Close() {
	if f != nil {
		_ = f.f.Close() // nothing was written
	}
}

// Device returns the file's name for a device, or "".
func (f *File) Device(vendor, device uint32) string {
	if f == nil {
		return ""
	}
	return lookUp(f.f, f.size, vendor, device)
}

func lookUp(r io.ReaderAt, size int64, vendor, device uint32) string {
	s := searcher{r: r, buf: make([]byte, 4096)}
	first := s.bisect(0, size, vendor, vendorLine)
	if first.offset == size || first.id != vendor {
		return ""
	}
	end := s.bisect(first.offset, size, vendor+1, vendorLine).offset
	if found := s.bisect(first.offset, end, device, deviceLine); found.offset < end && found.id == device {
		return strings.ToValidUTF8(found.name, "")
	}
	return ""
}

// An entry is a line of the file.
type entry struct {
	offset int64
	id     uint32
	name   string
}

// A lineKind returns the ID and the name in a line, if the line is of its kind.
type lineKind func(line []byte) (id uint32, name []byte, ok bool)

// vendorLine reads "10de  NVIDIA Corporation". The device classes that end the
// file count as a vendor above all others.
func vendorLine(line []byte) (id uint32, name []byte, ok bool) {
	if len(line) < 5 || line[0] == '\t' || line[0] == '#' {
		return 0, nil, false
	}
	if line[0] == 'C' && line[1] == ' ' {
		return 1 << 16, nil, true
	}
	n, err := strconv.ParseUint(string(line[:4]), 16, 16)
	return uint32(n), bytes.TrimSpace(line[4:]), err == nil
}

// deviceLine reads "\t2204  GA102 [GeForce RTX 3090]".
func deviceLine(line []byte) (id uint32, name []byte, ok bool) {
	if line, ok = bytes.CutPrefix(line, []byte("\t")); !ok {
		return 0, nil, false
	}
	return vendorLine(line)
}

type searcher struct {
	r   io.ReaderAt
	buf []byte
}

// bisect returns the first line of a kind that starts in [low, high) and has at
// least the ID, or else an entry at high.
func (s *searcher) bisect(low, high int64, id uint32, kind lineKind) entry {
	best := entry{offset: high}
	for low < high {
		middle := low + (high-low)/2
		if high-low <= int64(len(s.buf)) {
			middle = low
		}
		switch e, below := s.scan(middle, high, id, kind); {
		case e.offset >= 0 && (below >= 0 || middle == low):
			return e
		case e.offset >= 0:
			best, high = e, middle
		case below >= 0:
			low = below + 1
		default:
			high = middle
		}
	}
	return best
}

// scan reads the lines that start in [from, to), a buffer at a time, until a
// buffer holds one of the kind. It returns the first such line with at least
// the ID, and the offset of the last one below it. Either offset may be -1.
func (s *searcher) scan(from, to int64, id uint32, kind lineKind) (found entry, below int64) {
	below = -1
	// One byte early, so that what precedes the first line end is never wanted.
	offset, partial := max(from-1, 0), from > 0
	for offset < to && below < 0 {
		n, err := s.r.ReadAt(s.buf, offset)
		rest := s.buf[:n]
		for len(rest) > 0 && offset < to {
			end := bytes.IndexByte(rest, '\n') + 1
			whole := end > 0 || err != nil
			if !whole && len(rest) < n {
				break // read this line again from its start
			}
			if end == 0 {
				end = len(rest)
			}
			if lineID, name, ok := kind(rest[:end]); ok && !partial {
				if lineID >= id {
					return entry{offset, lineID, string(name)}, below
				}
				below = offset
			}
			rest, offset, partial = rest[end:], offset+int64(end), !whole
		}
		if err != nil {
			break
		}
	}
	return entry{offset: -1}, below
}
