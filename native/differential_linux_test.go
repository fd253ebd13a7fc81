package native

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// A difference is a row of the table in docs/native.md that the test's calls can meet.
type difference struct {
	row string
	// same reports whether two lines differ only as the row says.
	same func(alone, through string) bool
}

var differences = []difference{
	{"the client extensions", func(alone, through string) bool {
		before, drivers, found := strings.Cut(alone, "client: ")
		after, ours, _ := strings.Cut(through, "client: ")
		lost := slices.DeleteFunc(strings.Fields(drivers), func(name string) bool {
			return slices.Contains(strings.Fields(ours), name) || strings.HasSuffix(name, "_swiftshader")
		})
		return found && before == after && len(lost) == 0
	}},
	{"`eglGetProcAddress`", func(alone, through string) bool {
		isAdded := regexp.MustCompile(`^eglGetProcAddress no .* eglQuery(DevicesEXT|\w+AttribANGLE)$`)
		return isAdded.MatchString(alone) && through == strings.Replace(alone, " no ", " ok ", 1)
	}},
	{"the error after getting a display", func(alone, through string) bool {
		stale := regexp.MustCompile(`^(eglGet\w*Display\w* ok) 0x3\w+`)
		return stale.ReplaceAllString(alone, "$1 0x3000") == through
	}},
	{"a wrong device query on ANGLE", func(alone, through string) bool {
		codes := strings.NewReplacer("EXT no 0x3002", "EXT no 0x322b", "StringEXT no 0x322b", "StringEXT no 0x300c")
		return strings.HasPrefix(alone, "eglQueryDevice") && through == codes.Replace(alone)
	}},
}

func TestDropInAnswersAsTheDriverAlone(t *testing.T) {
	program := rig.BuildC(t, "linux", "testdata/differ.c", "-lEGL", "-lGLESv2", "-lX11")
	rig.Mesa(t)
	const afterAFailure = "rules: [{gpu: {vendor: amd}}]"
	screen := rig.Xvfb(t)
	seen, finished := map[string]bool{}, 0
	setups := []struct{ name, angle, backend, policy, way string }{
		{"Mesa", "", "", onSoftware, "surfaceless"},
		{"Mesa", "", "", onSoftware, "device"},
		{"Mesa", "", "", onSoftware, "x11"},
		{"Mesa with no wish", "", "", "", "xlib"},
		{"ANGLE", rig.ANGLE(t), "vulkan", onIntel, "angle"},
		{"ANGLE after a failure", rig.ANGLE(t), "vulkan", afterAFailure, "surfaceless"},
		{"old ANGLE", rig.OldANGLE(t), "vulkan", onIntel, "xlib"},
		{"old ANGLE after a failure", rig.OldANGLE(t), "vulkan", afterAFailure, "xlib"},
	}
	for _, tc := range setups {
		t.Run(tc.name+" on "+tc.way, func(t *testing.T) {
			// The driver alone has only the GPU on which the drop-in ends up.
			control, m := newMachine(t, intel), newMachine(t, intel, failing(radeon))
			var alone []string
			if tc.angle != "" {
				alone = []string{rig.Alone(t, tc.angle), "ANGLE_DEFAULT_PLATFORM=" + tc.backend}
			} else {
				control, m = newMachine(t), newMachine(t)
			}
			for _, machine := range []*machine{control, m} {
				machine.env = append(machine.env, "LIBGL_ALWAYS_SOFTWARE=1")
				if strings.HasPrefix(tc.way, "x") {
					machine.env = append(machine.env, screen)
				}
			}
			for seed := range 2 {
				args := []string{program, fmt.Sprint(seed + 1), "1000", tc.way}
				want, got := control.run(t, alone, args...), m.runEGL(t, tc.angle, tc.policy, args...)
				compareLogs(t, seed+1, want, got)
				for _, outcome := range matches(`(?m)^(\w+ (?:ok|no)) `, want.stdout) {
					seen[outcome] = true
				}
			}
			finished++
		})
	}
	if finished == len(setups) { // and none was skipped, or left out by -run
		wantEveryFunction(t, seen)
	}
}

func compareLogs(t *testing.T, seed int, alone, through result) {
	t.Helper()
	if alone.err != nil || through.err != nil {
		t.Errorf("seed %d: alone %v, through the drop-in %v\n%s", seed, alone.err, through.err, through.stderr)
	}
	want, got := strings.Split(alone.stdout, "\n"), strings.Split(through.stdout, "\n")
	for i := range min(len(want), len(got)) {
		excuses := func(d difference) bool { return d.same(want[i], got[i]) }
		if want[i] != got[i] && !slices.ContainsFunc(differences, excuses) {
			t.Errorf("seed %d, line %d, after\n%s\nalone:   %s\nthrough: %s",
				seed, i+1, strings.Join(want[max(i-3, 0):i], "\n"), want[i], got[i])
			return
		}
	}
}

// wantEveryFunction checks that each function has both succeeded and failed.
func wantEveryFunction(t *testing.T, seen map[string]bool) {
	t.Helper()
	header, err := os.ReadFile(rig.File(t, "/usr/include/EGL/egl.h"))
	check(t, err)
	neverFail := strings.Fields("eglGetError eglQueryAPI eglReleaseThread eglWaitClient eglWaitGL")
	neverWork := strings.Fields("eglCreatePbufferFromClientBuffer eglCopyBuffers")
	for _, name := range matches(`EGLAPIENTRY (egl\w+)`, string(header)) {
		if !seen[name+" ok"] && !slices.Contains(neverWork, name) {
			t.Errorf("%s never succeeded", name)
		}
		if !seen[name+" no"] && !slices.Contains(neverFail, name) {
			t.Errorf("%s never failed", name)
		}
	}
}

func TestTheDocsListEachDifference(t *testing.T) {
	page, err := os.ReadFile("../docs/native.md")
	check(t, err)
	for _, d := range differences {
		if !strings.Contains(string(page), "\n| "+d.row+" |") {
			t.Errorf("docs/native.md has no row for %s", d.row)
		}
	}
}
