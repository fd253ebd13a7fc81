// Package launcher is both halves of a launcher: the script that `gpuselect apply`
// writes under a program's name, and what `gpuselect launch` needs to start the
// real program from there.
//
// A launcher is a script, and no link to gpuselect, for two reasons. It can start
// its program once gpuselect is gone, and an installer that writes to its path
// replaces only the launcher.
package launcher

import (
	"crypto/sha256"
	_ "embed"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/shell"
)

// Launchers on disk have these first two lines and these labels, so they must never change.
const (
	mark = "#!/bin/sh\n# gpuselect launcher"

	fileLabel     = "# Program: "
	entryLabel    = "# Entry: "
	checksumLabel = "# Checksum: "
	aloneHeading  = "\n# Without gpuselect, the program starts alone.\n"
)

// search is the end of a script that must find its program on the PATH by itself.
//
//go:embed search.sh
var search string

// A Script is what a launcher says.
type Script struct {
	// Program is a name to look for on the PATH, or a path.
	Program string
	// GPUSelect is the path of the command.
	GPUSelect string
	// Flags are those of `gpuselect launch`.
	Flags []string
	// Mozilla is the program's MOZ_APP_LAUNCHER, if it needs one.
	Mozilla string
	// File and Entry say where apply found the program and its desktop entry. A
	// later apply looks there too, since a service may search fewer folders.
	File, Entry string
}

// Text returns the script. Its checksum holds only for the given identity, so
// that a copy under another name is not taken for gpuselect's.
func (s Script) Text(identity string) string {
	var b strings.Builder
	b.WriteString(mark + ", written by `gpuselect apply`. If you edit it, it is yours.\n")
	b.WriteString(fileLabel + s.File + "\n")
	if s.Entry != "" {
		b.WriteString(entryLabel + s.Entry + "\n")
	}
	b.WriteString(s.steered())
	b.WriteString(s.alone())
	return b.String() + checksumLine(b.String(), identity)
}

// Retired returns an intact script without the part that steers, so that it only starts its
// program.
func Retired(text, identity string) string {
	header, _, _ := strings.Cut(text, "\n\n")
	body := header + "\n" + text[strings.LastIndex(text, aloneHeading):checksumAt(text)]
	return body + checksumLine(body, identity)
}

// steered calls gpuselect twice. The first call shows that it works, and saves the
// environment as the shell got it: dash drops each variable with an odd name.
func (s Script) steered() string {
	const form = `
if %[1]s=$(%[2]s launch --environ-of $$ 2>/dev/null) && [ -n "$%[1]s" ]; then
	export %[1]s
	exec %[2]s launch --from "$0" %[3]s "$@"
fi
[ ! -e %[2]s ] || echo "warning: gpuselect does not start, so $0 is not steered" >&2
`
	var words []string
	for _, flag := range s.Flags {
		words = append(words, shell.Word(flag))
	}
	if s.Mozilla != "" {
		words = append(words, "--env", shell.Word(mozillaVariable+"="+s.Mozilla))
	}
	words = append(words, "--", shell.Word(s.Program))
	return fmt.Sprintf(form, environVariable, shell.Word(s.GPUSelect), strings.Join(words, " "))
}

// mozillaVariable tells Firefox and Thunderbird which command starts them. They
// take themselves for the default only if its entry begins with that command.
const mozillaVariable = "MOZ_APP_LAUNCHER"

func (s Script) alone() string {
	text := aloneHeading
	if s.Mozilla != "" {
		text += "export " + mozillaVariable + "=" + shell.Word(s.Mozilla) + "\n"
	}
	if strings.Contains(s.Program, "/") {
		return text + "exec " + shell.Word(s.Program) + ` "$@"` + "\n"
	}
	return text + strings.Replace(search, "NAME", shell.Word(s.Program), 1)
}

func checksumLine(body, identity string) string {
	sum := sha256.Sum256([]byte(identity + "\n" + body))
	return fmt.Sprintf("%s%x\n", checksumLabel, sum[:8])
}

func checksumAt(text string) int { return strings.LastIndex(text, "\n"+checksumLabel) + 1 }

// IsIntact reports whether text is what [Script.Text] gave for an identity.
func IsIntact(text, identity string) bool {
	end := checksumAt(text)
	return strings.HasPrefix(text, mark) && text[end:] == checksumLine(text[:end], identity)
}

// Origin returns the File and the Entry of a script's text.
func Origin(text string) (file, entry string) {
	labelled := func(label string) string {
		_, rest, _ := strings.Cut(text, "\n"+label)
		value, _, _ := strings.Cut(rest, "\n")
		return value
	}
	return labelled(fileLabel), labelled(entryLabel)
}

// Is reports whether a file is a launcher, of any scope and edited or not.
func Is(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // opening a pipe would hang
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close() //nolint:errcheck // it was only read
	var head [len(mark)]byte
	_, err = io.ReadFull(f, head[:])
	return err == nil && string(head[:]) == mark
}
