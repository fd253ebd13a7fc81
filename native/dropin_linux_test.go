package native

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/native/internal/setup"
)

var (
	intel, nvidia = fakesys.Intel, fakesys.NVIDIA
	radeon        = rig.GPU{Name: "AMD Radeon RX 6800", VendorID: 0x1002, DeviceID: 0x73bf, Address: "0000:03:00.0", Discrete: true}
)

func failing(g rig.GPU) rig.GPU {
	g.Fault = rig.Fail
	return g
}

// dropIn returns the variables that put the drop-in in front of a program.
func (m *machine) dropIn(request string) []string {
	return []string{"LD_LIBRARY_PATH=" + m.prefix + "/lib/gpuselect/egl:" + rig.Root() + "/.cache/piglit/lib", "GPUSELECT_REQUEST=" + request}
}

func (m *machine) request(t *testing.T, library, policy string) string {
	t.Helper()
	text, err := json.Marshal(setup.Settings{Config: writeFile(t, "policy.yaml", policy), Root: m.root, Library: library})
	check(t, err)
	return string(text)
}

// runEGL runs a program with the drop-in in front of a library.
func (m *machine) runEGL(t *testing.T, library, policy string, args ...string) result {
	t.Helper()
	return m.run(t, m.dropIn(m.request(t, library, policy)), args...)
}

func eglProgram(t *testing.T) string {
	t.Helper()
	return rig.BuildC(t, "linux", "testdata/egl.c", "-lEGL", "-lGLESv2")
}

func sdlProgram(t *testing.T) string {
	t.Helper()
	return rig.BuildC(t, "linux", "testdata/sdl.c", "-lSDL2", "-lGLESv2")
}

func glmark2(t *testing.T) []string {
	t.Helper()
	return []string{rig.Tool(t, "glmark2-es2"), "-s", "64x64", "-b", "clear:duration=0.1"}
}

// The older ANGLE is the one that has windows.
func TestDropInSteersRealPrograms(t *testing.T) {
	broken := failing(radeon)
	m, angle := newMachine(t, intel, nvidia, broken), rig.OldANGLE(t)
	m.env = append(m.env, rig.Xvfb(t))
	library := []string{"--library", angle}
	for name, args := range map[string][]string{
		"wflinfo": {rig.Tool(t, "wflinfo"), "-p", "x11_egl", "-a", "gles2"},
		"glmark2": glmark2(t),
		"SDL2":    {sdlProgram(t)},
	} {
		t.Run(name, func(t *testing.T) {
			if alone := m.run(t, []string{rig.Alone(t, angle), "ANGLE_DEFAULT_PLATFORM=vulkan"}, args...); len(alone.used) != 1 || !alone.used[0].Discrete {
				t.Fatalf("alone: %v", alone)
			}
			m.launch(t, "rules: [{gpu: {vendor: intel}, family: egl}]", library, args...).wantOn(t, intel)
			m.launch(t, "rules: [{gpu: {vendor: nvidia}, family: egl}]", library, args...).wantOn(t, nvidia)
			r := m.launch(t, "rules: [{gpu: {vendor: amd}, family: egl}]", library, args...)
			r.wantOn(t, broken, intel)
			if !strings.Contains(r.stderr, "gpuselect: warning: pci:"+broken.Address+" on vulkan failed") {
				t.Errorf("no warning: %v", r)
			}
		})
	}
}

func TestDropInTellsIdenticalCardsApart(t *testing.T) {
	cards := triplets()
	m := newMachine(t, cards...)
	m.env = append(m.env, rig.Xvfb(t))
	wflinfo, sdl := rig.Tool(t, "wflinfo"), sdlProgram(t)
	for i, card := range cards {
		policy := `rules: [{gpu: {address: "` + card.Address + `"}, fallback: none, family: egl}]`
		for _, args := range [][]string{{wflinfo, "-p", "x11_egl", "-a", "gles2"}, glmark2(t), {sdl}} {
			m.launch(t, policy, []string{"--library", rig.OldANGLE(t)}, args...).wantOn(t, card)
		}
		// Without run, and so without the layer, it takes an ANGLE that knows UUIDs.
		m.runEGL(t, rig.ANGLE(t), policy, wflinfo, "-p", "surfaceless_egl", "-a", "gles2").wantOn(t, card)
		if r := m.runEGL(t, rig.OldANGLE(t), policy, sdl); i > 0 && (len(r.used) > 0 || !strings.Contains(r.stderr, "identical")) {
			t.Errorf("want a refusal, got %v", r)
		}
	}
}

// In the program's own process a driver's crash would be the end.
func TestDropInPassesOverWhatTheProbeSawCrash(t *testing.T) {
	crashing := nvidia
	crashing.Fault = rig.Crash
	m, program := newMachine(t, intel, crashing), eglProgram(t)
	const policy = "rules: [{gpu: {vendor: nvidia}, family: egl, probe: true}]"
	m.launch(t, policy, []string{"--library", rig.ANGLE(t)}, program, "draw").wantOn(t, crashing, intel)

	m = newMachine(t)
	m.env = append(m.env, rig.SoftwareOnly(t)...)
	r := m.launch(t, "rules: [{gpu: {kind: software}, backend: opengles, family: egl, probe: true}]", nil, program, "draw")
	r.wantOutput(t, "llvmpipe")
}

func TestDropInTakesTheAttributesAsTheRequest(t *testing.T) {
	m, program := newMachine(t, intel, nvidia), eglProgram(t)
	const (
		high     = "0x3482 2"
		byID     = "0x34D6 0x10de 0x34D7 0x2204"
		software = "0x3203 0x3450 0x3209 0x3487"
	)
	for _, tc := range []struct {
		policy, attribs string
		want            []rig.GPU
		warning         string
	}{
		{"", "", []rig.GPU{intel}, ""},
		{"", high, []rig.GPU{nvidia}, ""},
		{"rules: [{power: low}]", high, []rig.GPU{intel}, ""},
		{"rules: [{gpu: {vendor: intel}}]", byID, []rig.GPU{nvidia}, ""},
		{"rules: [{gpu: {vendor: intel}, fallback: none}]", byID, []rig.GPU{intel}, "fallback: none"},
		{"deny: [{gpu: {vendor: nvidia}}]", byID, []rig.GPU{intel}, nvidia.Address},
		{"defaults: {power: high}", "0x34D6 0x1002 0x34D7 1", []rig.GPU{nvidia}, ""},
		{"rules: [{when: {app: egl}, gpu: {vendor: nvidia}}]", "", []rig.GPU{nvidia}, ""},
		{"", software, nil, ""},
		{"rules: [{gpu: {vendor: nvidia}, fallback: none}]", software, []rig.GPU{nvidia}, "fallback: none"},
	} {
		r := m.runEGL(t, rig.ANGLE(t), tc.policy, append([]string{program, "draw", "0x3202"}, strings.Fields(tc.attribs)...)...)
		if r.err != nil || !slices.Equal(r.used, tc.want) || !strings.Contains(r.stderr, tc.warning) || tc.warning == "" && strings.Contains(r.stderr, "gpuselect") {
			t.Errorf("%+v: %v", tc, r)
		}
	}
}

func TestDropInLearnsWhatOnlyVulkanKnows(t *testing.T) {
	cards := triplets()
	cards[2].UUID = [16]byte{15: 7}
	m := newMachine(t, cards...)
	cache := t.TempDir()
	m.env = append(m.env, "XDG_CACHE_HOME="+cache)
	m.runEGL(t, rig.ANGLE(t), `rules: [{gpu: {uuid: "00000000-0000-0000-0000-000000000007"}, fallback: none}]`, eglProgram(t), "draw").wantOn(t, cards[2])
	if kept, _ := filepath.Glob(cache + "/gpuselect/*"); len(kept) != 1 {
		t.Errorf("the cache holds %v", kept)
	}
}

// ANGLE's OpenGL backend loads libEGL.so.1, which is the drop-in again.
func TestDropInGivesANGLETheSystemsEGL(t *testing.T) {
	m, program := newMachine(t), eglProgram(t)
	m.env = append(m.env, rig.SoftwareOnly(t)...)
	m.runEGL(t, rig.OldANGLE(t), "defaults: {backend: opengles}", program, "draw").wantOutput(t, "ANGLE", "llvmpipe", "Mesa")
}

func TestDropInGivesAVulkanDriverTheSystemsEGL(t *testing.T) {
	m, program := newMachine(t, intel), eglProgram(t)
	rig.Mesa(t)
	driver := rig.BuildC(t, "linux", "testdata/icd.c", "-shared", "-fPIC")
	manifest := writeFile(t, "icd.json", `{"file_format_version": "1.0.0", "ICD": {"library_path": "`+driver+`", "api_version": "1.3.0"}}`)
	m.env = append(m.env, m.vulkan.Env()[0]+":"+manifest, "LIBGL_ALWAYS_SOFTWARE=1")
	for _, policy := range []string{"", "broken, so that calls pass through"} {
		r := m.runEGL(t, rig.ANGLE(t), policy, program, "draw", "0x31DD")
		r.wantOutput(t, "the driver got", intel.Name)
		if strings.Count(r.stdout, "the driver got") != strings.Count(r.stdout, "got Mesa Project, error 0x3008") {
			t.Errorf("%q: %v", policy, r)
		}
	}
}

func TestDropInKeepsTheSpecifications(t *testing.T) {
	m, program := newMachine(t, intel, nvidia), eglProgram(t)
	r := m.runEGL(t, rig.ANGLE(t), "defaults: {power: high}", program, "calls")
	r.wantOn(t, nvidia)

	m = newMachine(t)
	m.env = append(m.env, rig.SoftwareOnly(t)...)
	rig.Mesa(t)
	m.runEGL(t, "", "", program, "calls").wantOutput(t, "drew with llvmpipe")
	m.env = append(m.env, rig.Weston(t))
	m.runEGL(t, "", "", program, "wayland").wantOutput(t, "Mesa")
}

func TestDropInListsOnlyAllowedDevicesAndExchangesNone(t *testing.T) {
	m, program := newMachine(t, intel, nvidia, failing(radeon)), eglProgram(t)
	for policy, want := range map[string]struct {
		lines string
		used  []rig.GPU
	}{
		"deny: [{gpu: {vendor: intel}}]\nrules: [{gpu: {vendor: amd}}]": {"device amd,error 0x3001,device nvidia,drew,device software,drew", []rig.GPU{failing(radeon), nvidia}},
		"rules: [{gpu: {vendor: nvidia}, fallback: none}]":              {"device nvidia,drew", []rig.GPU{nvidia}},
	} {
		r := m.runEGL(t, rig.ANGLE(t), policy, program, "devices")
		lines := regexp.MustCompile(`(?m)^(device .*|error .*|drew)`).FindAllString(r.stdout, -1)
		r.wantOn(t, want.used...)
		if strings.Join(lines, ",") != want.lines {
			t.Errorf("%s: want %s, got %v", policy, want.lines, r)
		}
	}
}

func TestDropInHoldsDisplaysOnTwoVulkanDrivers(t *testing.T) {
	r := newMachine(t, nvidia).runEGL(t, rig.ANGLE(t), "", eglProgram(t), "both")
	r.wantOutput(t, nvidia.Name, "SwiftShader")
	if strings.Count(r.stdout, nvidia.Name) != 2 {
		t.Error(r)
	}
}

func TestDropInSaysWhyThereIsNoDisplay(t *testing.T) {
	m := newMachine(t, intel, failing(nvidia))
	r := m.runEGL(t, rig.ANGLE(t), "rules: [{gpu: {vendor: nvidia}, fallback: none}]", eglProgram(t), "draw")
	if r.err == nil || !slices.Equal(r.used, []rig.GPU{failing(nvidia)}) || !strings.Contains(r.stderr, "gpuselect: no GPU opened: pci:"+nvidia.Address) {
		t.Error(r)
	}
}

func TestDropInPassesCallsThroughAfterAMistake(t *testing.T) {
	m, program, angle := newMachine(t, intel, nvidia), eglProgram(t), rig.ANGLE(t)
	const surfaceless = "0x31DD"
	m.run(t, []string{rig.Alone(t, angle)}, program, "draw", surfaceless).wantOn(t, nvidia)
	self := m.prefix + "/lib/gpuselect/egl"
	for _, tc := range []struct{ request, complaint, renderer string }{
		{m.request(t, angle, "rules: [{gpu: {vendor: nvida}}]"), "policy.yaml:1:", nvidia.Name},
		{`{"library": "` + angle + `", "request": {"gpu": "?"}}`, "GPUSELECT_REQUEST: cannot tell", nvidia.Name},
		{`{`, "GPUSELECT_REQUEST", "llvmpipe"},
		{m.request(t, "/missing/libEGL.so", ""), "/missing/libEGL.so", "llvmpipe"},
		{m.request(t, self, ""), "other than gpuselect's own", "llvmpipe"},
		{m.request(t, rig.Install(t, "linux")+"/lib/gpuselect/egl/libEGL.so.1", ""), "other than gpuselect's own", "llvmpipe"},
	} {
		r := m.run(t, append(m.dropIn(tc.request), "LIBGL_ALWAYS_SOFTWARE=1"), program, "draw", surfaceless)
		r.wantOutput(t, tc.renderer)
		if strings.Count(r.stderr, "gpuselect: choosing no GPU") != 1 || !strings.Contains(r.stderr, tc.complaint) {
			t.Errorf("%+v: %v", tc, r)
		}
	}
}

// bundle lays out an app's folder as docs/native.md says, and returns the program in it.
func bundle(t *testing.T, program, angle string, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	copyTo := func(to string, from ...string) {
		check(t, exec.CommandContext(t.Context(), "cp", slices.Concat([]string{"-PR"}, from, []string{to})...).Run())
	}
	copyTo(dir, filepath.Dir(angle)+"/.", program)
	name := filepath.Join(dir, filepath.Base(angle))
	check(t, os.Rename(name, strings.Replace(name, "libEGL.", "libEGL_angle.", 1)))
	copyTo(dir, files...)
	return filepath.Join(dir, filepath.Base(program))
}

func TestDropInShipsBesideAnApp(t *testing.T) {
	m, angle := newMachine(t), rig.ANGLE(t)
	program := rig.BuildC(t, "linux", "testdata/egl.c", "-L"+filepath.Dir(angle), "-lEGL", "-lGLESv2", "-Wl,-rpath,$ORIGIN")
	program = bundle(t, program, angle, m.prefix+"/lib/gpuselect/egl/libEGL.so", m.prefix+"/lib/gpuselect/egl/libEGL.so.1", m.prefix+"/lib/libgpuselect.so.1")
	// With no variable the machine is the real one, whose GPUs are not this one.
	m.vulkan = rig.NewVulkan(t, nvidia)
	policy := writeFile(t, "policy.yaml", "rules: [{when: {app: egl}, gpu: {kind: software}}]")
	r := m.run(t, append(m.vulkan.Env(), "GPUSELECT_CONFIG="+policy), program, "calls")
	r.wantOutput(t, "SwiftShader")
	if strings.Contains(r.stderr, "warning") {
		t.Error(r)
	}
}

func TestDropInDrawsOnWindows(t *testing.T) {
	wine, prefix, angle := rig.Wine(t), rig.Install(t, "windows"), rig.WindowsANGLE(t)
	program := rig.BuildC(t, "windows", "testdata/egl.c", angle, filepath.Dir(angle)+"/libGLESv2.dll", "-static", "-pthread")
	bundled := bundle(t, program, angle, prefix+"/lib/gpuselect/egl/libEGL.dll", prefix+"/bin/libgpuselect-1.dll")
	for _, tc := range []struct{ policy, mode, want string }{
		{"", "calls", "Direct3D11"},
		{"rules: [{when: {app: egl}, backend: d3d9}]", "draw", "Direct3D9"},
	} {
		r := wine.Run(t, rig.Command{Program: bundled, Args: []string{tc.mode}, Env: []string{"GPUSELECT_CONFIG=" + wine.Path(writeFile(t, "policy.yaml", tc.policy))}})
		if r.Status != 0 || !strings.Contains(r.Stdout, tc.want) {
			t.Errorf("%+v: %+v", tc, r)
		}
	}

	// Alone, the program finds ANGLE on the PATH.
	env := []string{"WINEPATH=" + wine.Path(filepath.Dir(angle))}
	if r := wine.Run(t, rig.Command{Program: program, Args: []string{"draw"}, Env: env}); !strings.Contains(r.Stdout, "Direct3D11") {
		t.Errorf("alone: %+v", r)
	}
	policy := writeFile(t, "policy.yaml", "rules: [{when: {tag: old}, backend: d3d9, family: egl}]")
	args := []string{"run", "--config", wine.Path(policy), "--library", wine.Path(angle), "--tag", "old", "--", wine.Path(program), "draw"}
	if r := wine.Run(t, rig.Command{Program: prefix + "/bin/gpuselect.exe", Args: args, Env: env}); r.Status != 0 || !strings.Contains(r.Stdout, "Direct3D9") {
		t.Errorf("under run: %+v", r)
	}
}
