package native

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

const (
	onSoftware = "rules: [{gpu: {kind: software}, family: egl}]"
	onIntel    = "rules: [{gpu: {vendor: intel}, family: egl}]"
)

// newMesaMachine returns a machine whose only renderer is llvmpipe.
func newMesaMachine(t *testing.T) *machine {
	t.Helper()
	rig.Mesa(t)
	m := newMachine(t)
	m.env = append(m.env, "LIBGL_ALWAYS_SOFTWARE=1")
	return m
}

func TestFirefoxHasWebGLThroughTheDropIn(t *testing.T) {
	firefox, screen := rig.Tool(t, "firefox-esr"), rig.Xvfb(t)
	page, err := filepath.Abs("testdata/webgl.html")
	check(t, err)
	prefs, err := os.ReadFile("testdata/user.js")
	check(t, err)
	command := func() []string {
		profile := filepath.Dir(writeFile(t, "user.js", string(prefs)))
		return []string{firefox, "--no-remote", "--profile", profile, "file://" + page}
	}
	// With the first, Firefox takes the profile's word that there is no server of settings.
	env := []string{"MOZ_REMOTE_SETTINGS_DEVTOOLS=1", "MOZ_CRASHREPORTER_DISABLE=1", "NO_AT_BRIDGE=1", screen}

	m := newMesaMachine(t)
	m.env = append(m.env, env...)
	m.run(t, nil, command()...).wantOutput(t, "drew with llvmpipe")
	m.launch(t, onSoftware, nil, command()...).wantOutput(t, "drew with llvmpipe")

	m = newMachine(t, intel, nvidia)
	m.env = append(m.env, env...)
	// On ANGLE it turns to GLX, with or without the drop-in.
	angle := rig.OldANGLE(t)
	alone := []string{rig.Alone(t, angle), "ANGLE_DEFAULT_PLATFORM=vulkan"}
	m.run(t, alone, command()...).wantOutput(t, "drew with llvmpipe")
	m.launch(t, onIntel, []string{"--library", angle}, command()...).wantOutput(t, "drew with llvmpipe")
}

func TestGTK4DrawsThroughTheDropIn(t *testing.T) {
	m := newMesaMachine(t)
	rig.File(t, "/usr/include/gtk-4.0")
	flags := m.run(t, nil, rig.Tool(t, "pkg-config"), "--cflags", "--libs", "gtk4", "epoxy").stdout
	program := rig.BuildC(t, "linux", "testdata/gtk.c", strings.Fields(flags)...)
	for name, server := range map[string]string{"X11": rig.Xvfb(t), "Wayland": rig.Weston(t)} {
		t.Run(name, func(t *testing.T) {
			env := []string{server, "GTK_A11Y=none", "GSETTINGS_BACKEND=memory"}
			m := newMesaMachine(t)
			m.env = append(m.env, env...)
			alone := m.run(t, nil, program)
			alone.wantOutput(t, "drew with llvmpipe")
			m.launch(t, onSoftware, nil, program).wantOutput(t, alone.stdout)

			// ANGLE has only OpenGL ES, which GTK 4.8 takes when it is told to.
			m = newMachine(t, intel, nvidia)
			m.env = slices.Concat(m.env, env, []string{"GDK_DEBUG=gl-gles"})
			angle := rig.OldANGLE(t)
			alone = m.run(t, []string{rig.Alone(t, angle), "ANGLE_DEFAULT_PLATFORM=vulkan"}, program, "es")
			through := m.launch(t, onIntel, []string{"--library", angle}, program, "es")
			if name == "X11" { // where GTK turns from ANGLE to GLX
				alone.wantOutput(t, "GLX")
				through.wantOutput(t, alone.stdout)
				if !strings.Contains(through.stderr, "cannot pin pci:"+intel.Address) {
					t.Errorf("it is called pinned: %v", through)
				}
				return
			}
			alone.wantOutput(t, "drew with ANGLE", nvidia.Name)
			through.wantOutput(t, "drew with ANGLE", intel.Name)
		})
	}
}

func TestPyOpenGLDrawsThroughTheDropIn(t *testing.T) {
	rig.File(t, "/usr/lib/python3/dist-packages/OpenGL")
	python, angle, screen := rig.File(t, "/usr/bin/python3"), rig.OldANGLE(t), rig.Xvfb(t)
	for _, workers := range []string{"alone", "fork", "list-and-fork"} {
		t.Run(workers, func(t *testing.T) {
			m := newMesaMachine(t)
			for _, api := range []string{"gl", "es"} {
				alone := m.run(t, nil, python, "testdata/headless.py", api, workers)
				alone.wantOutput(t, "drew with llvmpipe")
				m.launch(t, onSoftware, nil, python, "testdata/headless.py", api, workers).wantOutput(t, alone.stdout)
			}

			m = newMachine(t, intel, nvidia)
			m.env = append(m.env, screen)
			command := []string{python, "testdata/headless.py", "es", workers}
			m.run(t, []string{rig.Alone(t, angle), "ANGLE_DEFAULT_PLATFORM=vulkan"}, command...).wantOn(t, nvidia)
			r := m.launch(t, onIntel, []string{"--library", angle}, command...)
			r.wantOn(t, intel)
			if strings.Contains(r.stderr, "not steered") {
				t.Error(r)
			}
		})
	}
}
