package compat

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

// wantWorking runs plan and probe outside the checkout.
func wantWorking(t *testing.T, program string) {
	t.Helper()
	rig.Mesa(t)
	env, empty := []string{"GPUSELECT_CONFIG=" + os.DevNull}, t.TempDir()
	wantIn(t, run(t, empty, env, program, "plan", "--root", empty), "software renderer")
	wantIn(t, run(t, empty, append(env, rig.SoftwareOnly(t)...), program, "probe", "--root", empty), "llvmpipe")
}

// wantNative builds the C example that came with a prefix, outside the checkout,
// and runs it. It then puts the drop-in and the layer in front of real programs.
func wantNative(t *testing.T, prefix string) {
	t.Helper()
	rig.Tool(t, "pkg-config")
	work := t.TempDir()
	env := append(rig.SoftwareOnly(t), "GPUSELECT_CONFIG="+os.DevNull, "PKG_CONFIG_PATH="+prefix+"/share/pkgconfig", "LD_LIBRARY_PATH="+prefix+"/lib")
	const example = `cc -Wall -Werror "$(find "$0" -name clear.c)" $(pkg-config --cflags --libs gpuselect) -o clear && ./clear root .`
	wantIn(t, run(t, work, env, "sh", "-c", example, prefix), "drew #00ff00")

	env = append(env, "LD_LIBRARY_PATH="+prefix+"/lib/gpuselect/egl", `GPUSELECT_REQUEST={"root": ".", "library": "`+rig.ANGLE(t)+`"}`)
	wantIn(t, run(t, work, env, rig.Tool(t, "wflinfo"), "-p", "surfaceless_egl", "-a", "gles2"), "SwiftShader")

	env = append(rig.NewVulkan(t, rig.GPU{Name: "Hidden"}, rig.GPU{Name: "Shown", RenderMinor: 129}).Env(),
		"XDG_DATA_DIRS="+prefix+"/share/gpuselect", "GPUSELECT_VULKAN=1", "GPUSELECT_VULKAN_DEVICE=render:129")
	if out := run(t, work, env, rig.Tool(t, "vulkaninfo"), "--summary"); !strings.Contains(out, "Shown") || strings.Contains(out, "Hidden") {
		t.Errorf("the layer does not work:\n%s", out)
	}
}

func TestPackages(t *testing.T) {
	rig.Slow(t, "it builds a release twice")
	dpkg, rpm := rig.Tool(t, "dpkg"), rig.Tool(t, "rpm")
	root, dist := t.TempDir(), t.TempDir()
	check(t, os.MkdirAll(filepath.Join(root, "var/lib/dpkg"), 0o755))
	install := func(version string, targets ...string) {
		env := []string{"VERSION=" + version, "NFPM=" + rig.Cached(t, "bin/nfpm-v2.48.0")}
		run(t, rig.Root(), env, append([]string{"packaging/dist.sh", dist, "linux/amd64"}, targets...)...)
		run(t, dist, nil, "sha256sum", "--check", "SHA256SUMS")
		run(t, dist, []string{"PATH=/usr/sbin:/sbin:" + os.Getenv("PATH")}, dpkg, "--root", root, "--log", os.DevNull,
			"--force-not-root,depends,script-chrootless", "--install", "gpuselect_"+version+"_amd64.deb")
	}

	install("1.0.0")
	program, policy := filepath.Join(root, "usr/bin/gpuselect"), filepath.Join(root, "etc/gpuselect/policy.yaml")
	wantWorking(t, program)
	wantIn(t, run(t, root, nil, program, "check", "--strict", policy), "valid")
	wantNative(t, filepath.Join(root, "usr"))
	const edited = "defaults: {power: high}\n"
	check(t, os.WriteFile(policy, []byte(edited), 0o644))

	wantUndone := applyForAll(t, root)

	rig.Tool(t, "zip")
	install("1.0.1", "windows/amd64")
	wantIn(t, run(t, root, nil, program, "--version"), "1.0.1")
	wantIn(t, run(t, root, nil, "cat", policy), edited)
	wantIn(t, run(t, dist, nil, "cat", "SHA256SUMS"), "_windows_amd64.zip", "_linux_amd64.tar.gz")
	run(t, dist, nil, "tar", "-xzf", "gpuselect_1.0.1_linux_amd64.tar.gz")
	wantIn(t, run(t, dist, nil, "gpuselect_1.0.1_linux_amd64/gpuselect", "--version"), "1.0.1")
	wantNative(t, filepath.Join(dist, "gpuselect_1.0.1_linux_amd64"))
	wantIn(t, run(t, dist, nil, "zip", "--show-files", "gpuselect_1.0.1_windows_amd64.zip"),
		"amd64/gpuselect.exe", "bin/libgpuselect-1.dll", "lib/libgpuselect.dll.a", "lib/gpuselect/egl/libEGL.dll", "VkLayer_gpuselect.dll")

	contents := []string{"man1/gpuselect-plan.1.gz", "bash-completion/completions/gpuselect", "/_gpuselect", "gpuselect.fish", "policy.schema.json", "docs/policy.md",
		"/usr/lib/libgpuselect.so.1", "/usr/include/gpuselect.h", "/usr/lib/gpuselect/egl/libEGL.so.1", "/usr/lib/gpuselect/libVkLayer_gpuselect.so", "implicit_layer.d/gpuselect.json"}
	wantIn(t, run(t, dist, nil, dpkg, "--contents", "gpuselect_1.0.1_amd64.deb"), contents...)
	wantIn(t, run(t, dist, []string{"HOME=" + t.TempDir()}, rpm, "-qp", "--qf", `[%{FILENAMES} %{FILEFLAGS:fflags}\n]`, "gpuselect-1.0.1-1.x86_64.rpm"),
		append(contents, "/etc/gpuselect/policy.yaml cn")...) // a config file that is not replaced

	// systemd-analyze insists that the unit's program exists.
	unit, err := os.ReadFile(filepath.Join(root, "usr/share/doc/gpuselect/examples/kiosk/signage@.service"))
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dist, "signage@.service"), []byte(strings.Replace(string(unit), "/usr/bin/gpuselect", program, 1)), 0o644))
	verify := `"$0" --user verify ./signage@left.service 2>&1; "$1" "$2" 2>&1`
	if complaints := run(t, dist, nil, "sh", "-ec", verify, rig.Tool(t, "systemd-analyze"), rig.Tool(t, "desktop-file-validate"),
		filepath.Join(root, "usr/share/doc/gpuselect/examples/kiosk/kiosk.desktop")); strings.Contains(complaints, "signage") || strings.Contains(complaints, "kiosk") {
		t.Error(complaints)
	}

	wantUndone(func() {
		run(t, dist, []string{"PATH=/usr/sbin:/sbin:" + os.Getenv("PATH")}, dpkg, "--root", root, "--log", os.DevNull,
			"--force-not-root,script-chrootless", "--remove", "gpuselect")
	})
	wantIn(t, run(t, dist, []string{"HOME=" + t.TempDir()}, rpm, "-qp", "--scripts", "gpuselect-1.0.1-1.x86_64.rpm"), "preuninstall", "apply --system --undo")
}

func TestMakeInstallBringsTheUnits(t *testing.T) {
	prefix := rig.Install(t, "linux")
	for folder, command := range map[string]string{"lib/systemd/system": "apply --system", "share/systemd/user": "apply"} {
		units := filepath.Join(prefix, folder, "gpuselect-apply")
		wantIn(t, run(t, prefix, nil, "cat", units+".service"), `ExecStart="`+prefix+`/bin/gpuselect" `+command+"\n")
		const verify = `"$0" verify --man=no "$1.path" "$1.service" 2>&1`
		out := run(t, prefix, nil, "sh", "-c", verify, rig.Tool(t, "systemd-analyze"), units)
		if strings.Contains(out, "gpuselect") {
			t.Error(out)
		}
	}
}

// applyForAll runs `apply --system` below root and enables the units. What that
// writes must be there until the removal, and gone after it.
func applyForAll(t *testing.T, root string) (wantUndone func(removal func())) {
	t.Helper()
	check(t, os.MkdirAll(root+"/usr/share/applications", 0o755))
	const head = "[Desktop Entry]\nType=Application\nName=CAD\nExec="
	check(t, os.WriteFile(root+"/usr/share/applications/cad.desktop", []byte(head+root+"/usr/bin/cad\n"), 0o644))
	check(t, os.WriteFile(root+"/usr/bin/cad", nil, 0o755))
	run(t, root, []string{"XDG_DATA_DIRS=" + root + "/usr/local/share:" + root + "/usr/share", "PATH=" + root + "/usr/bin"},
		root+"/usr/bin/gpuselect", "apply", "--system", "--config", "etc/gpuselect/policy.yaml")
	// This one is as the last release without launchers wrote it.
	const old = "usr/local/share/applications/term.desktop"
	archive, err := txtar.ParseFile(filepath.Join(rig.Root(), "cmd/gpuselect/testdata/script/apply-upgrade.txtar"))
	check(t, err)
	i := slices.IndexFunc(archive.Files, func(f txtar.File) bool { return "usr/"+f.Name == old })
	check(t, os.WriteFile(filepath.Join(root, old), archive.Files[i].Data, 0o644))
	written := []string{"usr/local/share/applications/cad.desktop", "usr/local/bin/cad", "usr/local/share/gpuselect", old}
	for _, scope := range [][2]string{{"--system", "system"}, {"--global", "user"}} {
		link := "etc/systemd/" + scope[1] + "/paths.target.wants/gpuselect-apply.path"
		if _, err := os.Lstat(filepath.Join(root, link)); err == nil {
			t.Errorf("the package has made %s", link)
		}
		run(t, root, nil, rig.Tool(t, "systemctl"), "--root", root, scope[0], "enable", "gpuselect-apply.path")
		written = append(written, link)
	}
	want := func(there bool) {
		for _, name := range written {
			if _, err := os.Lstat(filepath.Join(root, name)); err == nil != there {
				t.Errorf("%s: %v; want it there: %v", name, err, there)
			}
		}
	}
	return func(removal func()) { want(true); removal(); want(false) }
}

// TestInstallFromAGitURL does as the README says, with a repository that holds
// today's files.
func TestInstallFromAGitURL(t *testing.T) {
	rig.Slow(t, "it compiles everything again")
	git, work := rig.Tool(t, "git"), t.TempDir()
	rig.Mesa(t)
	repository := filepath.Join(work, "gpuselect.git")
	env := []string{
		"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_COUNT=2",
		"GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_CONFIG_KEY_1=protocol.file.allow", "GIT_CONFIG_VALUE_1=always",
		"GOPRIVATE=" + module, "GOBIN=" + work, "CGO_ENABLED=0",
		// A module cache of its own, filled from the real one, keeps this commit out of that.
		"GOPROXY=file://" + strings.TrimSpace(run(t, work, nil, "go", "env", "GOMODCACHE")) + "/cache/download," + strings.TrimSpace(run(t, work, nil, "go", "env", "GOPROXY")),
		"GOMODCACHE=" + filepath.Join(work, "modules"), "GOFLAGS=-modcacherw -buildvcs=false -trimpath", "GOSUMDB=off",
	}
	run(t, work, env, git, "init", "--quiet", "--bare", "--initial-branch=main", repository)
	for _, args := range [][]string{{"add", "--all"}, {"-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message=test"}} {
		run(t, rig.Root(), env, append([]string{git, "--git-dir", repository, "--work-tree", "."}, args...)...)
	}

	run(t, work, env, "go", "install", module+"/cmd/gpuselect@main")
	wantWorking(t, filepath.Join(work, "gpuselect"))

	app := filepath.Join(work, "app")
	check(t, os.CopyFS(app, os.DirFS(filepath.Join(rig.Root(), "examples", "triangle"))))
	run(t, app, env, "go", "mod", "init", "example.com/app")
	run(t, app, env, "go", "get", module+"/selector@main")
	run(t, app, env, "go", "build", "-mod=mod")
	wantIn(t, run(t, app, append(rig.SoftwareOnly(t), "GPUSELECT_CONFIG="+os.DevNull), "./app", "out.png"), "drawing with software")
}
