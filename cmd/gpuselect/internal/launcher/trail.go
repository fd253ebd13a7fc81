package launcher

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// TrailVariable holds a [Trail].
const TrailVariable = "GPUSELECT_LAUNCHER"

// A Trail is what a launcher leaves in its program's environment. It tells the next launcher,
// and `gpuselect status`, that the process has already been through a launcher.
type Trail struct {
	PID int `json:"pid"`
	// File is what the launcher started.
	File string `json:"file"`
	// Repeats counts the launchers before it that started the same file.
	Repeats int `json:"repeats,omitempty"`
	// Names are those by which the policy was asked.
	Names []string     `json:"names"`
	Power policy.Power `json:"power,omitempty"`
}

// ParseTrail reads the value of TrailVariable. One that cannot be read is no trail.
func ParseTrail(value string) Trail {
	var t Trail
	if json.Unmarshal([]byte(value), &t) != nil {
		return Trail{}
	}
	return t
}

// String returns the value of TrailVariable.
func (t Trail) String() string {
	value, _ := json.Marshal(t) // numbers and strings always encode
	return string(value)
}

// Continues reports whether a process of a given name is still the start that
// left the trail: a script has replaced itself with it, or a wrapper has got to it.
func (t Trail) Continues(pid int, name string) bool {
	return t.PID == pid || slices.Contains(t.Names, name)
}

// A program may well start itself by name, as a terminal does when its name is
// typed into it. Only after this many repeats is it taken for a wrapper that
// looks for its program, and then for one that will never find it.
const repeatsOfAWrapper, repeatsOfALoop = 8, 40

// Next returns the trail of the file to start, which is one of files.
//
// A wrapper under its program's own name, such as firejail's, takes the first
// other file of that name. That is the launcher, which must then go on to the file
// after the wrapper.
func (t Trail) Next(files []string) (Trail, error) {
	if len(files) == 0 {
		return Trail{}, exec.ErrNotFound
	}
	next := Trail{PID: os.Getpid(), File: files[0]}
	last := slices.IndexFunc(files, func(file string) bool { return SameFile(file, t.File) })
	switch {
	case last < 0:
	case last+1 < len(files) && (t.Repeats >= repeatsOfAWrapper || t.isCaller()):
		next.File, next.Repeats = files[last+1], t.Repeats
	case t.Repeats >= repeatsOfALoop:
		return Trail{}, fmt.Errorf("%s keeps starting its own launcher, and no other program has its name", t.File)
	case last == 0 || t.isCaller():
		next.File, next.Repeats = files[last], t.Repeats+1
	default:
		next.Repeats = t.Repeats + 1
	}
	return next, nil
}

// isCaller reports whether the trail's file has itself started this process.
func (t Trail) isCaller() bool {
	if t.PID == os.Getpid() {
		return true
	}
	// A script is its interpreter's argument. A wrapper that is a link, and has
	// forked, has the name of its own file.
	parent := "/proc/" + strconv.Itoa(os.Getppid())
	cmdline, _ := os.ReadFile(parent + "/cmdline") // without proc, the repeats end a loop
	args := strings.Split(string(cmdline), "\x00")
	if len(args) > 1 && args[1] == t.File {
		return true
	}
	target, err := filepath.EvalSymlinks(t.File)
	return err == nil && filepath.Base(target) != filepath.Base(t.File) && args[0] == t.File
}
