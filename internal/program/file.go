package program

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// File returns the program's file, or "" if it is not to be found on the host.
// It adds the traits that only the file shows. first is the file of the command's
// first word, if that is known.
func (c *Command) File(first string) string {
	if len(c.args) == 0 || c.Traits.Has(Sandboxed|Wine) {
		return ""
	}
	path := first
	if c.index > 0 || path == "" {
		path, _ = exec.LookPath(c.args[c.index]) // a path comes also with ErrDot
	}
	if traits := sandboxIn(path); traits != 0 {
		c.Traits |= traits
		if strings.Contains(path, flatpakExports) {
			c.FlatpakID = filepath.Base(path)
		}
		return ""
	}
	// Opening a pipe would hang.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	switch head := readHead(path); {
	case strings.HasPrefix(head, "\x7fELF\x01"):
		c.Traits |= Foreign
	case strings.HasPrefix(head, "#!"):
		c.Traits |= sandboxIn(head) // as Ubuntu's chromium-browser has
		c.FlatpakID = flatpakIn(head)
	}
	return path
}

// sandboxIn returns the traits of the sandbox that a path or a script leads into.
func sandboxIn(text string) Traits {
	switch {
	case strings.Contains(text, "/snap/bin/"):
		return Sandboxed | Snap
	case strings.Contains(text, flatpakExports), strings.Contains(text, "flatpak run "):
		return Sandboxed
	}
	return 0
}

// flatpakIn returns the ID of the Flatpak that a script starts, or "".
func flatpakIn(script string) string {
	_, rest, found := strings.Cut(script, "flatpak run ")
	if !found {
		_, rest, _ = strings.Cut(script, flatpakExports)
	}
	for word := range strings.FieldsSeq(rest) {
		if !strings.HasPrefix(word, "-") && word != `\` {
			return strings.Trim(word, `"'`)
		}
	}
	return ""
}

func readHead(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close() //nolint:errcheck // only read
	head := make([]byte, 1024)
	n, _ := f.Read(head) // what cannot be read shows nothing
	return string(head[:n])
}
