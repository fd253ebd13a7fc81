package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestApplyOnWindows(t *testing.T) {
	windows := rig.Wine(t)
	program := rig.Build(t, "windows", "./cmd/gpuselect")
	system := func(name string, args ...string) rig.Result {
		return windows.Run(t, rig.Command{Program: windows.Drive("windows/system32/" + name + ".exe"), Args: args})
	}
	const key = `HKCU\` + gpupref.Key
	const cad, game, tool, other = `C:\Apps\My CAD\cad.exe`, `C:\Apps\game.exe`, `C:\Apps\tool.exe`, `C:\Apps\other.exe`
	for _, path := range []string{cad, game, tool, other} {
		path = windows.Drive(strings.ReplaceAll(path[3:], `\`, "/"))
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, nil, 0o755)); err != nil {
			t.Fatal(err)
		}
	}
	const appPaths = `HKLM\Software\Microsoft\Windows\CurrentVersion\App Paths\`
	if out := system("cscript", windows.Path(writeFile(t, "install.vbs", `Set shell = CreateObject("WScript.Shell")
shell.RegWrite "`+appPaths+`cad.exe\", """`+cad+`"""
shell.RegWrite "`+appPaths+`other.exe\", "`+other+`"
Set link = shell.CreateShortcut("C:\game.lnk")
link.TargetPath = "`+game+`"
link.Save
`))); out.Status != 0 {
		t.Fatalf("%+v", out)
	}
	menu := windows.Drive("ProgramData/Microsoft/Windows/Start Menu/Programs/Games")
	if err := errors.Join(os.MkdirAll(menu, 0o755), os.Rename(windows.Drive("game.lnk"), menu+"/Play.lnk"), os.WriteFile(menu+"/Damaged.lnk", []byte("L"), 0o644)); err != nil {
		t.Fatal(err)
	}
	old := map[string]string{cad: "GpuPreference=1;AutoHDREnable=2097;", other: "GpuPreference=2;"}
	for path, value := range old {
		system("reg", "add", key, "/v", path, "/d", value)
	}
	want := func(values map[string]string) {
		t.Helper()
		got := map[string]string{}
		for _, row := range regexp.MustCompile(`(?m)^ +(.*?) +REG_SZ +(\S*)`).FindAllStringSubmatch(system("reg", "query", key).Stdout, -1) {
			got[row[1]] = row[2]
		}
		if diff := cmp.Diff(values, got); diff != "" {
			t.Fatalf("reg query (-want +got):\n%s", diff)
		}
	}

	// Wine has one adapter. Snapshots give it neighbours.
	alone, err := hw.ParseSnapshot("list", []byte(windows.Run(t, rig.Command{Program: program, Args: []string{"list", "--json"}}).Stdout))
	if err != nil {
		t.Fatal(err)
	}
	card := alone.GPUs[0]
	machine := func(more string) string {
		return windows.Path(writeFile(t, "m.json", fmt.Sprintf(`{"version": 1, "host": {"os": "windows", "on_battery": false}, "gpus": [%s
			{"id": "intel", "vendor_id": "8086", "device_id": "9a49", "kind": "integrated"},
			{"id": "card", "vendor_id": "%v", "device_id": "%v", "kind": "discrete"}]}`, more, card.VendorID, card.DeviceID)))
	}
	laptop, tower := machine(""), machine(`{"id": "amd", "vendor_id": "1002", "device_id": "73bf", "kind": "discrete"},`)
	policy := windows.Path(writeFile(t, "p.yaml", `defaults: {power: low}
rules:
  - {name: mains, when: {app: cad, on_battery: false}, gpu: {id: card}, env: {A: b}}
  - {when: {app: game}, gpu: {kind: integrated}}
  - {name: absent, when: {app: blender}}`))
	run := func(machine string, args []string, says ...string) {
		t.Helper()
		out := windows.Run(t, rig.Command{Program: program, Args: append([]string{"--config", policy, "--machine", machine}, args...)})
		for _, part := range says {
			if !strings.Contains(out.Stdout+out.Stderr, part) {
				t.Errorf("%q does not say %q: %+v", args, part, out)
			}
		}
	}

	run(laptop, []string{"apply", "--dry-run"}, "would make 2 changes")
	run(laptop, []string{"apply", "--system"}, "no --system on Windows")
	run(laptop, []string{"apply", "missing"}, "cannot find the program missing")
	want(old)
	// A preference holds OpenGL and Direct3D, and never Vulkan.
	const pinned, vulkan = "\"opengl\": {\n    \"pinned\": ", "\"vulkan\": {\n    \"pinned\": false"
	preview := []string{"run", "--dry-run", "--json", "--", cad}
	run(laptop, preview, pinned+"false", "gpuselect apply")
	run(laptop, []string{"apply", tool}, "made 3 changes", `rule "mains": a fixed preference cannot follow on_battery`,
		`rule "mains": a preference cannot carry env`, `rule "absent": app "blender" matches no program`)
	applied := map[string]string{cad: "AutoHDREnable=2097;GpuPreference=2;", game: "GpuPreference=1;", tool: "GpuPreference=1;", other: old[other]}
	want(applied)
	run(laptop, []string{"apply"}, "nothing to change", "3 in order")
	run(laptop, preview, pinned+"true", vulkan)
	run(tower, preview, pinned+"false")

	run(tower, []string{"apply"}, "made 1 change ")
	applied[cad] = "AutoHDREnable=2097;" + gpupref.Specific(uint32(card.VendorID), uint32(card.DeviceID), 0)
	want(applied)
	run(tower, preview, pinned+"true", vulkan)

	run(laptop, []string{"apply", "--undo", "tool"}, "made 1 change ")
	run(laptop, []string{"apply", "--undo"}, "made 2 changes")
	want(old)
	if out := system("reg", "query", `HKCU\Software\gpuselect`); out.Status == 0 {
		t.Errorf("undo left %+v", out)
	}
}

// advertisedShortcut returns a shortcut as Windows Installer makes them, which holds
// a descriptor of a product, a feature and a component. [MS-SHLLINK] has the layout.
func advertisedShortcut(descriptor string) []byte {
	const headerSize, hasDarwinID, blockSize, darwinBlock, ansiAt, wideAt = 76, 0x1000, 788, 0xa0000006, 8, 268
	link := make([]byte, headerSize+blockSize+4)
	block := link[headerSize:]
	for at, value := range map[int]uint32{0: headerSize, 4: 0x00021401, 12: 0xc0, 16: 0x46000000, 20: hasDarwinID, headerSize: blockSize, headerSize + 4: darwinBlock} {
		binary.LittleEndian.PutUint32(link[at:], value)
	}
	for i, c := range []byte(descriptor) {
		block[ansiAt+i], block[wideAt+2*i] = c, c
	}
	return link
}

func TestApplyFollowsAnAdvertisedShortcut(t *testing.T) {
	windows := rig.Wine(t)
	// The product's GUID is 1 and the component's 2: in base 85, and as the registry has them.
	descriptor := "$" + strings.Repeat("!", 19) + "Main>%" + strings.Repeat("!", 19)
	product, component := "1"+strings.Repeat("0", 31), "2"+strings.Repeat("0", 31)
	const installer, cad = `HKLM\Software\Microsoft\Windows\CurrentVersion\Installer\UserData\S-1-5-18\`, `C:\cad.exe`
	for _, args := range [][]string{
		{"add", installer + `Components\` + component, "/v", product, "/d", cad},
		{"add", installer + `Products\` + product + `\InstallProperties`, "/v", "WindowsInstaller", "/t", "REG_DWORD", "/d", "1"},
	} {
		if out := windows.Run(t, rig.Command{Program: windows.Drive("windows/system32/reg.exe"), Args: args}); out.Status != 0 {
			t.Fatalf("%+v", out)
		}
	}
	menu := windows.Drive("ProgramData/Microsoft/Windows/Start Menu")
	if err := errors.Join(os.MkdirAll(menu, 0o755), os.WriteFile(menu+"/CAD.lnk", advertisedShortcut(descriptor), 0o644), os.WriteFile(windows.Drive("cad.exe"), nil, 0o755)); err != nil {
		t.Fatal(err)
	}
	policy := windows.Path(writeFile(t, "p.yaml", "rules: [{when: {app: cad}, gpu: {vendor: nvidia}}]"))
	out := windows.Run(t, rig.Command{Program: rig.Build(t, "windows", "./cmd/gpuselect"), Args: []string{"--config", policy, "apply", "--dry-run"}})
	if !strings.Contains(out.Stdout, cad) {
		t.Errorf("%+v", out)
	}
}

func TestThePreferenceGoesToTheProgramBehindAStub(t *testing.T) {
	windows := rig.Wine(t)
	program := rig.Build(t, "windows", "./cmd/gpuselect")
	const stub, behind = `C:\blender-launcher.exe`, `C:\blender.exe`
	for _, path := range []string{stub, behind} {
		if err := os.WriteFile(windows.Drive(path[3:]), nil, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	reg := func(args ...string) string {
		return windows.Run(t, rig.Command{Program: windows.Drive("windows/system32/reg.exe"), Args: args}).Stdout
	}
	reg("add", `HKLM\Software\Microsoft\Windows\CurrentVersion\App Paths\blender-launcher.exe`, "/ve", "/d", stub)
	machine := windows.Path(examples(t, "machines/windows.json")[0])
	for _, name := range []string{"blender", "blender-launcher"} {
		policy := windows.Path(writeFile(t, "p.yaml", "rules: [{when: {app: "+name+"}, power: low}]"))
		apply := rig.Command{Program: program, Args: []string{"--config", policy, "--machine", machine, "apply"}}
		out, values := windows.Run(t, apply), reg("query", `HKCU\`+gpupref.Key)
		if !strings.Contains(values, stub) || !strings.Contains(values, behind) ||
			strings.Contains(out.Stderr, "matches no") {
			t.Errorf("a rule for %s gives %+v\n%s", name, out, values)
		}
		apply.Args = append(apply.Args, "--undo", "blender-launcher")
		windows.Run(t, apply)
		if strings.Contains(reg("query", `HKCU\`+gpupref.Key), "blender") {
			t.Error("the stub's undo leaves a preference")
		}
	}
}
