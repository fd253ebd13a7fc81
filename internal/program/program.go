// Package program finds the program that a command line starts, inside
// wrappers such as env, flatpak run or Steam's.
package program

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// A Command is a command line, taken apart.
type Command struct {
	// Name is the program's, as [ident.AppName] gives it.
	Name string
	// Aliases are the other names that rules may use: its Flatpak ID, its name
	// with the version, and the names of its wrappers.
	Aliases []string
	// Traits are what the wrappers do to it.
	Traits Traits
	// Env holds the variables that the wrappers set, as NAME=value, and those
	// that they remove, as NAME.
	Env []string
	// FlatpakID is the program's, as it is spelt on disk, if it is a Flatpak.
	FlatpakID string

	// args are the words of the command line. Those of a shell's script stand in
	// the place of that script.
	args []string
	// script is set if one of the wrappers is a shell.
	script *script
	// wrappers are those that have been stepped into, from the outside in.
	wrappers []usedWrapper
	// index is that of the program in args, and own that of its first argument.
	index, own int
	// inside is the index of what is started by the last wrapper that is a display
	// server or changes a variable, and envBefore is the length of Env up to there.
	inside, envBefore int
	// permuted says that a wrapper would take added switches for its own.
	permuted bool
}

type usedWrapper struct {
	name   string
	traits Traits
}

// Traits is a set of what wrappers can do to a program.
type Traits uint16

// The traits.
const (
	// Sandboxed programs see other files than the host's.
	Sandboxed Traits = 1 << iota
	// Foreign programs cannot load the host's 64-bit libraries.
	Foreign
	// Wine runs the program.
	Wine
	// Forgetful wrappers pass no variable on.
	Forgetful
	// Choosing wrappers pick a GPU, and their arguments do not tell which.
	Choosing
	// OnWayland and OnX11 say that a wrapper is the program's display server.
	OnWayland
	OnX11
	// OnXvfb says that a wrapper starts an X server which has no GPU.
	OnXvfb
	// VirtualGL draws for the program, and sends the picture to its display.
	VirtualGL
	// Snap is the sandbox. It comes with Sandboxed.
	Snap
	// NoGPU says that an option of a wrapper takes the GPUs away from the program.
	NoGPU
)

// OwnServer is the set of traits that give a program a display server of its own.
const OwnServer = OnWayland | OnX11 | OnXvfb

// Has reports whether t has any of the given traits.
func (t Traits) Has(traits Traits) bool { return t&traits != 0 }

// Parse takes a command line apart. A wrapper with no program in it, or with an
// option that hides the program, is the program itself.
func Parse(args []string) Command {
	c := Command{args: args}
	if len(args) == 0 {
		return c
	}
	for c.unwrap() {
	}
	c.own = c.index + 1
	if dashes := slices.Index(c.args[c.own:], "--"); c.permuted && dashes >= 0 {
		c.own, c.permuted = c.own+dashes+1, false
	}
	if c.Name == "" {
		c.name(c.Word())
	}
	return c
}

// name takes the program's names from its path.
func (c *Command) name(path string) {
	c.Name = ident.AppName(path)
	switch stem, isImage := strings.CutSuffix(c.Name, ".appimage"); {
	case isImage:
		c.alias(c.Name, stem)
		c.Name = withoutVersion(stem)
	case strings.Contains(path, flatpakExports):
		c.nameFlatpak(filepath.Base(path), "")
	}
}

func (c *Command) alias(names ...string) {
	for _, name := range names {
		if !slices.Contains(c.Aliases, name) {
			c.Aliases = append(c.Aliases, name)
		}
	}
}

// withoutVersion returns "krita" for "krita-5.2.6-x86_64".
func withoutVersion(name string) string {
	for i := 1; i < len(name)-1; i++ {
		if !strings.ContainsAny(name[i:i+1], "-_. ") {
			continue
		}
		rest := name[i+1:]
		if startsWithVersion(rest) || startsWithPlatform(rest) {
			return name[:i]
		}
	}
	return name
}

// startsWithVersion knows that in "3d-viewer" the digit starts a word.
func startsWithVersion(text string) bool {
	number := strings.TrimPrefix(text, "v")
	after := strings.TrimLeft(number, "0123456789")
	return after != number && (after == "" || strings.ContainsAny(after[:1], "-_.+ "))
}

func startsWithPlatform(text string) bool {
	platforms := []string{"x86", "x64", "amd64", "aarch64", "arm64", "armhf", "i386", "i686", "linux"}
	return slices.ContainsFunc(platforms, func(word string) bool { return strings.HasPrefix(text, word) })
}

// Switches returns the program's own arguments, up to a "--".
func (c Command) Switches() []string {
	own := c.args[c.own:]
	if i := slices.Index(own, "$@"); i >= 0 && c.script != nil {
		own = slices.Concat(own[:i], c.script.parameters(), own[i+1:])
	}
	return beforeDashes(own)
}

func beforeDashes(args []string) []string {
	if i := slices.Index(args, "--"); i >= 0 {
		return args[:i]
	}
	return args
}

// Word returns the program as it was typed: a name or a path.
func (c Command) Word() string {
	if len(c.args) == 0 {
		return ""
	}
	return c.args[c.index]
}

// Arguments returns all that follows the program.
func (c Command) Arguments() []string { return c.args[c.own:] }

// Words returns the arguments, split as a shell roughly would. Where the program
// is a wrapper that was not understood, what it starts is among them.
func (c Command) Words() []string {
	return strings.FieldsFunc(strings.Join(c.Arguments(), " "), func(r rune) bool {
		return strings.ContainsRune(" \t\n;&|()\"'", r)
	})
}

// Wrapper returns the name of the innermost wrapper that has given the program
// one of the traits, or "".
func (c Command) Wrapper(traits Traits) string {
	for _, w := range slices.Backward(c.wrappers) {
		if w.traits.Has(traits) {
			return w.name
		}
	}
	return ""
}

// LastEnv returns the part of Env that takes effect after the variables of
// [Command.With], as Flatpak's --env does.
func (c Command) LastEnv() []string { return c.Env[c.envBefore:] }

// With returns the command line with more arguments for the program. They go
// last, but before its "--". The variables are arguments for env(1), which is put
// inside every wrapper that is a display server or changes a variable.
func (c Command) With(added, variables []string) []string {
	if c.permuted && len(added) > 0 {
		added = append([]string{"--"}, added...)
	}
	if len(variables) > 0 {
		variables = append([]string{"env"}, variables...)
		if strings.Contains(c.args[c.inside], "=") { // env would take this path for a variable
			variables = append(variables, "nice", "-n0")
		}
	}
	// The later place goes first, so that the earlier one does not move.
	line := c.line()
	line = c.insert(line, c.own+len(beforeDashes(c.Arguments())), added)
	return c.insert(line, c.inside, variables)
}

// line returns the command line as it was given.
func (c Command) line() []string {
	if c.script != nil {
		return slices.Clone(c.script.line)
	}
	return slices.Clone(c.args)
}

// insert puts words into a command line, before what is args[at].
func (c Command) insert(line []string, at int, words []string) []string {
	if c.script == nil || at < c.script.index {
		return slices.Insert(line, at, words...)
	}
	line[c.script.index] = c.script.insert(line[c.script.index], at-c.script.index, words)
	return line
}
