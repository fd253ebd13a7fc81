package native

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestGosThreadsLeaveSignalsToTheProgram(t *testing.T) {
	m := newMachine(t)
	program := rig.BuildC(t, "linux", "testdata/signal.c", "-DDROPIN", "-lEGL")
	m.runEGL(t, rig.ANGLE(t), "", program).wantOutput(t, "took signal 15")
	program = rig.BuildC(t, "linux", "testdata/signal.c", "-I"+m.prefix+"/include", "-L"+m.prefix+"/lib", "-Wl,-rpath,"+m.prefix+"/lib", "-lgpuselect")
	m.run(t, nil, program).wantOutput(t, "took signal 15")
}

func TestADestructorMayEndADisplayOnWindows(t *testing.T) {
	wine, prefix, angle := rig.Wine(t), rig.Install(t, "windows"), rig.WindowsANGLE(t)
	library := rig.BuildC(t, "windows", "testdata/ending.c", "-DDLL", "-shared", "-I"+prefix+"/include", "-L"+prefix+"/lib", "-lgpuselect", angle)
	program := rig.BuildC(t, "windows", "testdata/ending.c", "-I"+prefix+"/include")
	program = bundle(t, program, angle, prefix+"/lib/gpuselect/egl/libEGL.dll", prefix+"/bin/libgpuselect-1.dll")
	for name, options := range map[string][]string{"eglTerminate": nil, "gpuselect_close": {"app", "ending"}} {
		t.Run(name, func(t *testing.T) {
			if r := wine.Run(t, rig.Command{Program: program, Args: append([]string{wine.Path(library)}, options...)}); r.Status != 0 || !strings.Contains(r.Stdout, "ended") {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestTheLibraryStaysLoadedOnWindows(t *testing.T) {
	wine, prefix := rig.Wine(t), rig.Install(t, "windows")
	program := rig.BuildC(t, "windows", "testdata/unload.c")
	if r := wine.Run(t, rig.Command{Program: program, Args: []string{wine.Path(prefix + "/bin/libgpuselect-1.dll")}}); r.Status != 0 || !strings.Contains(r.Stdout, "stays") {
		t.Errorf("%+v", r)
	}
}

func processProgram(t *testing.T) string {
	t.Helper()
	return rig.BuildC(t, "linux", "testdata/process.c", "-lEGL", "-lGLESv2")
}

func TestTheProcessAndItsChildrenAreLeftAsTheyWere(t *testing.T) {
	// With a card beside it, software takes a variable while Mesa initialises.
	rig.Mesa(t)
	r := newMachine(t, intel).runEGL(t, "", onSoftware, processProgram(t), "state")
	r.wantOutput(t, "drew with llvmpipe", "state: 512 files, SIGCHLD blocked 1; a child: 512 SigIgn:")
	if states := matches(`(?m)^state: (.*)`, r.stdout); len(states) != 2 || states[0] != states[1] {
		t.Error(r)
	}
}

func TestUnderALimitOnMemoryTheDriverStillDraws(t *testing.T) {
	m, program := newMachine(t, intel), processProgram(t)
	rig.Mesa(t)
	// Each thread's stack and heap count too.
	m.env = append(m.env, "LIBGL_ALWAYS_SOFTWARE=1", "LP_NUM_THREADS=1", "MALLOC_ARENA_MAX=1")
	// The request is JSON, which writes both odd characters with a backslash.
	oddFolder := filepath.Join(t.TempDir(), `R&D "new"`)
	check(t, os.Symlink(filepath.Dir(rig.ANGLE(t)), oddFolder))
	for _, tc := range []struct{ library, kibibytes, renderer, warning string }{
		{oddFolder, "1000000", intel.Name, "leaves less than 4 GiB"},
		{"", "1000000", "with llvmpipe", "leaves less than 4 GiB"},
		{rig.ANGLE(t), "1000000", intel.Name, "leaves less than 4 GiB"},
		{rig.ANGLE(t), "8000000", intel.Name, ""},
	} {
		r := m.runEGL(t, tc.library, onIntel, "sh", "-c", `ulimit -v "$1" && exec "$0" state`, program, tc.kibibytes)
		r.wantOutput(t, tc.renderer)
		passedThrough := strings.Contains(r.stderr, "choosing no GPU")
		if !strings.Contains(r.stderr, tc.warning) || passedThrough != (tc.warning != "") {
			t.Errorf("%+v: %v", tc, r)
		}
	}
}

func TestTheChildOfAForkDraws(t *testing.T) {
	program, angle := processProgram(t), rig.ANGLE(t)
	for _, tc := range []struct {
		first, then string
		// These count the workers that warn.
		onMesa, onANGLE int
		// gpu is the one that they get from ANGLE, where the policy wants Intel's.
		gpu rig.GPU
	}{
		{"address", "surfaceless", 2, 2, nvidia},
		{"list", "surfaceless", 2, 2, nvidia},
		{"list", "device", 0, 0, intel},
		{"get", "parents", 2, 2, intel},
		{"draw", "surfaceless", 2, 0, intel},
	} {
		t.Run(tc.first+" then "+tc.then, func(t *testing.T) {
			args := []string{program, "fork", tc.first, tc.then}
			m := newMesaMachine(t)
			alone := m.run(t, nil, args...)
			alone.wantOutput(t, "drew with llvmpipe")
			onMesa := m.runEGL(t, "", onSoftware, args...)
			onMesa.wantOutput(t, alone.stdout)

			onANGLE := newMachine(t, intel, nvidia).runEGL(t, angle, onIntel, args...)
			onANGLE.wantOn(t, tc.gpu)
			const warning = "is not steered"
			if strings.Count(onMesa.stderr, warning) != tc.onMesa ||
				strings.Count(onANGLE.stderr, warning) != tc.onANGLE {
				t.Errorf("%+v:\n%v\n%v", tc, onMesa, onANGLE)
			}
		})
	}
}

func TestAForkIsNoticedWhereTheChildHasItsParentsID(t *testing.T) {
	// Process 1 ignores alarms, so a hang is ended from outside.
	args := append(strings.Fields("timeout -s KILL 90 unshare --map-root-user --pid --kill-child"), processProgram(t), "contain")
	m := newMesaMachine(t)
	alone := m.run(t, nil, args...)
	alone.wantOutput(t, "drew with llvmpipe")
	steered := m.runEGL(t, "", onSoftware, args...)
	steered.wantOutput(t, alone.stdout)
	if !strings.Contains(steered.stderr, "is not steered") {
		t.Errorf("the child has not warned: %v", steered)
	}
}

func TestAPIFailsAndDoesNotHangAfterAFork(t *testing.T) {
	m := newMachine(t)
	lib := m.prefix + "/lib"
	program := rig.BuildC(t, "linux", "testdata/forked.c",
		"-I"+m.prefix+"/include", "-L"+lib, "-Wl,-rpath,"+lib, "-lgpuselect")
	m.run(t, nil, program).wantOutput(t, "does not work in the child of a fork")
}

func TestWhatRunsBelowASteeredProgramGoesByItsOwnRules(t *testing.T) {
	m, parent, child, angle := newMachine(t, intel, nvidia, radeon), processProgram(t), eglProgram(t), rig.ANGLE(t)
	const parents = "{when: {app: process}, gpu: {vendor: nvidia}, family: egl}"
	const childs = "{when: {app: egl}, gpu: {vendor: amd}}"
	below := func(policy, command string, flags ...string) result {
		return m.launch(t, policy, append(flags, "--library", angle), parent, "spawn", command)
	}
	draw := child + " draw"
	below("rules: ["+parents+"]", draw).wantOn(t, nvidia)
	below("rules: ["+parents+", "+childs+"]", draw).wantOn(t, nvidia, radeon)
	below("rules: ["+parents+", "+childs+"]", draw, "--gpu", intel.Address).wantOn(t, intel, radeon)
	below("rules: ["+parents+"]\ndeny: [{when: {app: egl}, gpu: {kind: discrete}}]", draw).wantOn(t, nvidia, intel)

	// The command is a selector app.
	own := writeFile(t, "own.yaml", "rules: [{gpu: {vendor: amd}}]")
	probe := m.prefix + "/bin/gpuselect probe --root " + m.root + " --config " + own
	below("rules: ["+parents+"]", probe+" --library "+angle).wantOn(t, nvidia, radeon)
	rig.Mesa(t)
	probe = "LIBGL_ALWAYS_SOFTWARE=1 " + m.prefix + "/bin/gpuselect probe --config /dev/null --root " + t.TempDir()
	below("rules: ["+parents+"]", probe).wantOutput(t, "software renderer on opengl", "llvmpipe")
}

func TestANestedRunLeavesTheDropInBehind(t *testing.T) {
	m := newMachine(t, intel, nvidia)
	inner := writeFile(t, "inner.yaml", "rules: [{gpu: {vendor: nvidia}}]")
	const show = `echo "[$LD_LIBRARY_PATH$GPUSELECT_REQUEST]"`
	m.env = append(m.env, "LD_LIBRARY_PATH=/opt/app")
	script := writeFile(t, "start", "#!/bin/sh\n"+show+"\nexec \"$@\"\n")
	check(t, os.Chmod(script, 0o755))
	r := m.launch(t, onIntel, nil, script,
		m.prefix+"/bin/gpuselect", "run", "--config", inner, "--root", m.root, "--", script, "true")
	r.wantOutput(t, "["+m.prefix+"/lib/gpuselect/egl:/opt/app{", "]\n[/opt/app]\n")
}

func TestAChildThatARuleLeavesAloneGetsTheDriversChoice(t *testing.T) {
	m, parent, angle := newMachine(t, intel, nvidia), processProgram(t), rig.ANGLE(t)
	draw := eglProgram(t) + " draw 0x31DD"
	m.run(t, []string{rig.Alone(t, angle)}, strings.Fields(draw)...).wantOn(t, nvidia)
	const policy = "rules: [{when: {app: egl}, steer: false}, {gpu: {vendor: intel}, family: egl}]"
	m.launch(t, policy, []string{"--library", angle}, parent, "spawn", draw).wantOn(t, intel, nvidia)
}
