// Package desktop makes a Linux desktop start programs through gpuselect, and
// changes nothing else. It follows the Desktop Entry and Base Directory
// specifications.
//
// Most programs get a launcher under their own name, in a folder that comes early
// on the PATH. Their entries stay as they are. An entry that would bypass that
// launcher gets an override: a copy under the same ID, in a folder that takes
// precedence, whose command starts with a launcher of its own. The entry that was
// copied is the override's source.
//
// Launchers and overrides carry a checksum, and no file without it is ever replaced.
package desktop

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Setup says what to steer, and how launchers call gpuselect.
type Setup struct {
	Policy *rules.Program
	// GPUSelect is the command's absolute path, and Flags are its global flags.
	GPUSelect string
	Flags     []string
	Session   Session
}

// A Plan is what apply does in a scope.
type Plan struct {
	Changes []Change
	// Programs follow the policy afterwards.
	Programs []Program
	// LeftAlone holds the names of the other programs, by the reason.
	LeftAlone map[string][]string
	// Misses are the app names in the policy that match no desktop entry.
	Misses   []Miss
	Warnings []string

	// files must exist afterwards, and obsolete ones must be removed.
	files, obsolete []ownFile
	cache           cacheEdit
}

// An Action is what becomes of one file.
type Action string

// The actions.
const (
	Add    Action = "add"
	Update Action = "update"
	Remove Action = "remove"
	Keep   Action = "keep"
	Skip   Action = "skip"
)

// A Kind is the kind of a file that apply writes.
type Kind string

// The kinds.
const (
	Launcher Kind = "launcher"
	Override Kind = "override"
	// pathRecordKind is the kind of the file that holds the desktop's PATH. It is never reported as a Change.
	pathRecordKind Kind = "record"
)

// A Change is an action on a launcher or an override.
type Change struct {
	Action Action
	Kind   Kind
	// Name is a launcher's name, or an override's ID.
	Name string
	// Path is its file, or the file that was skipped.
	Path string
	// Note says why a file was skipped.
	Note string
}

// A Program is one that the policy could steer. If the policy treats a program's desktop
// entries differently, there is one Program for each treatment.
type Program struct {
	Name string
	// Entries holds the IDs of the desktop entries that start it.
	Entries []string
	// Through holds the kinds of files that lead to it.
	Through []Kind
	// File, Args and Request are what gpuselect gets at a click, or else when the
	// program's name is typed. File is that of the first argument.
	File    string
	Args    []string
	Request policy.Request
}

// A Miss is an app name in the policy that matches no desktop entry.
type Miss struct {
	rules.AppName
	// IsCommand says that a command has the name, although an icon may have been meant.
	IsCommand bool
}

// Writable reports whether text can be written into a desktop entry or a launcher.
func Writable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}
