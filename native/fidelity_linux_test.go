package native

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func fidelityProgram(t *testing.T) string {
	t.Helper()
	return rig.BuildC(t, "linux", "testdata/fidelity.c", "-lEGL", "-lGLESv2", "-lX11")
}

func TestDropInKeepsTheConfigsOfTheSurfacelessPlatform(t *testing.T) {
	m, program := newMesaMachine(t), fidelityProgram(t)
	alone := m.run(t, nil, program, "configs")
	alone.wantOutput(t, "some of floats")
	m.runEGL(t, "", onSoftware, program, "configs").wantOutput(t, alone.stdout)
}

func TestAContextStaysCurrentAfterEGLTerminate(t *testing.T) {
	program, angle := fidelityProgram(t), rig.ANGLE(t)
	const want = "still current 1, has a renderer 1"
	m := newMesaMachine(t)
	m.run(t, nil, program, "terminate").wantOutput(t, want)
	m.runEGL(t, "", onSoftware, program, "terminate").wantOutput(t, want)
	m = newMachine(t, intel, nvidia)
	m.run(t, []string{rig.Alone(t, angle)}, program, "terminate").wantOutput(t, want)
	m.runEGL(t, angle, onIntel, program, "terminate").wantOutput(t, want)
}

// Package egl borrows the library's one callback, for the text of its own errors.
func TestTheDebugCallbackHearsOtherThreadsMeanwhile(t *testing.T) {
	m, program := newMesaMachine(t), fidelityProgram(t)
	m.run(t, nil, program, "debug").wantOutput(t, "unheard errors: 0\n")
	m.runEGL(t, "", onSoftware, program, "debug").wantOutput(t, "unheard errors: 0\n")
}

// ANGLE has no X11 platform of its own, so Mesa is the control.
func TestTheX11PlatformTakesWindowsByAddress(t *testing.T) {
	program, screen := fidelityProgram(t), rig.Xvfb(t)
	m := newMesaMachine(t)
	m.env = append(m.env, screen)
	alone := m.run(t, nil, program, "window")
	alone.wantOutput(t, strings.Repeat("drew\nswapped 1\n", 3)+"no window: 0, error 0x300b")
	m.runEGL(t, "", onSoftware, program, "window").wantOutput(t, alone.stdout)
	m = newMachine(t, intel, nvidia)
	m.env = append(m.env, screen)
	m.runEGL(t, rig.OldANGLE(t), onIntel, program, "window").wantOutput(t, alone.stdout)
}

func TestABackendIsGivenOrAWarningSaysWhyNot(t *testing.T) {
	program, angle, screen := eglProgram(t), rig.OldANGLE(t), rig.Xvfb(t)
	const asked = "the program asked for opengl, and gets vulkan: "
	for _, tc := range []struct {
		gpus                      []rig.GPU
		policy, renderer, warning string
	}{
		{nil, "", "OpenGL 4", ""},
		{[]rig.GPU{intel}, "", intel.Name, asked + "pci:" + intel.Address + " on opengl failed: wrong GPU"},
		{[]rig.GPU{intel}, "rules: [{name: fast, backend: vulkan}]", intel.Name, asked + "the rule fast sets"},
	} {
		m := newMachine(t, tc.gpus...)
		m.env = append(m.env, screen, "LIBGL_ALWAYS_SOFTWARE=1")
		r := m.runEGL(t, angle, tc.policy, program, "draw", "0x3202", "0x3203", "0x320D")
		r.wantOutput(t, tc.renderer)
		if !strings.Contains(r.stderr, tc.warning) || tc.warning == "" && strings.Contains(r.stderr, "asked for") {
			t.Errorf("want %q, got %v", tc.warning, r)
		}
	}
}

func TestEveryLibraryOfOpenGLReachesANGLE(t *testing.T) {
	m, angle := newMachine(t, intel, nvidia), rig.OldANGLE(t)
	m.env = append(m.env, rig.Xvfb(t), "LIBGL_ALWAYS_SOFTWARE=1")
	// The last has the name libGLESv2.so, and the program needs one of its extensions.
	anglesOwn := []string{filepath.Dir(angle) + "/libGLESv2.so", "-Wl,-z,now,--require-defined=glRequestExtensionANGLE"}
	for _, flags := range [][]string{{"-lGL"}, {"-lOpenGL"}, anglesOwn} {
		program := rig.BuildC(t, "linux", "testdata/egl.c", append([]string{"-lEGL"}, flags...)...)
		r := m.launch(t, onIntel, []string{"--library", angle}, program, "calls")
		r.wantOutput(t, "drew with ANGLE", intel.Name)
		r.wantOn(t, intel)
	}

	program := rig.BuildC(t, "linux", "testdata/egl.c", "-lEGL", "-lGL")
	r := m.runEGL(t, angle, "rules: [{gpu: {kind: software}, backend: opengles}]", program, "draw")
	if !strings.Contains(r.stderr, "libGL.so.1 do not reach ANGLE on this backend") {
		t.Errorf("no warning: %v", r)
	}
}

func TestThreeDisplaysOfDirect3DEndInTurn(t *testing.T) {
	wine, prefix, angle := rig.Wine(t), rig.Install(t, "windows"), rig.WindowsANGLE(t)
	program := rig.BuildC(t, "windows", "testdata/fidelity.c", angle, filepath.Dir(angle)+"/libGLESv2.dll")
	const displayKey, deviceID = "0x34DC", "0x34D7" // ANGLE alone takes only the second
	bundled := bundle(t, program, angle, prefix+"/lib/gpuselect/egl/libEGL.dll", prefix+"/bin/libgpuselect-1.dll")
	onPath := []string{"WINEPATH=" + wine.Path(filepath.Dir(angle))}
	for _, c := range []rig.Command{
		{Program: program, Args: []string{"three", deviceID}, Env: onPath},
		{Program: bundled, Args: []string{"three", displayKey}},
	} {
		r := wine.Run(t, c)
		if r.Status != 0 || strings.Join(strings.Fields(r.Stdout), " ") != "drew drew drew ended" {
			t.Errorf("%v: %+v", c.Args, r)
		}
	}
}

func TestAWindowsAppWithItsOwnANGLEIsNotCalledPinned(t *testing.T) {
	wine, prefix, angle := rig.Wine(t), rig.Install(t, "windows"), rig.WindowsANGLE(t)
	program := rig.BuildC(t, "windows", "testdata/fidelity.c", angle, filepath.Dir(angle)+"/libGLESv2.dll")
	policy := writeFile(t, "policy.yaml", "rules: [{gpu: {kind: discrete}, family: egl}]")
	machine := filepath.Join(rig.Root(), "examples/machines/windows.json")
	args := []string{"run", "--dry-run", "--json", "--config", wine.Path(policy), "--machine", wine.Path(machine), "--"}
	dryRun := func() rig.Result {
		return wine.Run(t, rig.Command{Program: prefix + "/bin/gpuselect.exe", Args: append(args, wine.Path(program))})
	}
	const doubt = "in place of the drop-in"
	if r := dryRun(); r.Status != 0 || strings.Contains(r.Stdout, doubt) {
		t.Errorf("without ANGLE beside it: %+v", r)
	}
	shell(t, filepath.Dir(program), `cp "$ANGLE" .`, "ANGLE="+angle)
	if r := dryRun(); r.Status != 0 || !strings.Contains(r.Stdout, doubt) || strings.Contains(r.Stdout, `"pinned": true`) {
		t.Errorf("with ANGLE beside it: %+v", r)
	}
}
