package native

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// shell runs a script in a folder, and returns its standard output.
func shell(t *testing.T, dir, script string, env ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", script, err, out, &stderr)
	}
	return string(out)
}

func TestADistributionWouldTakeTheRelease(t *testing.T) {
	rig.Slow(t, "it builds a release")
	for _, tool := range []string{"lintian", "rpm", "zip", "unzip", "readelf", "x86_64-w64-mingw32-gcc"} {
		rig.Tool(t, tool)
	}
	dist := t.TempDir()
	shell(t, rig.Root(), `packaging/dist.sh "$DIST" linux/amd64 windows/amd64`,
		"DIST="+dist, "VERSION=1.0.0", "NFPM="+rig.Cached(t, "bin/nfpm-v2.48.0"), "GOFLAGS=-buildvcs=false")
	shell(t, dist, "tar -xzf *.tar.gz; unzip -q *.zip; dpkg-deb -x *.deb deb")
	linux, windows := dist+"/gpuselect_1.0.0_linux_amd64", dist+"/gpuselect_1.0.0_windows_amd64"

	t.Run("lintian", func(t *testing.T) {
		// The project's licence is its owner's to choose.
		report := shell(t, dist, "lintian --allow-root --fail-on none *.deb", "HOME="+t.TempDir())
		if errs := matches(`(?m)^E: gpuselect: (.*)`, report); !slices.Equal(errs, []string{"no-copyright-file"}) {
			t.Error(report)
		}
	})
	t.Run("glibc", func(t *testing.T) {
		page, err := os.ReadFile("../docs/native.md")
		check(t, err)
		version := matches(`glibc (\d\.\d+)`, string(page))[0]
		needs := shell(t, dist, "dpkg-deb --field *.deb Depends; rpm -qp --requires *.rpm", "HOME="+t.TempDir())
		if !strings.Contains(needs, "libc6 (>= "+version+")") || !strings.Contains(needs, "glibc >= "+version) {
			t.Errorf("the docs name glibc %s, and the packages\n%s", version, needs)
		}
	})
	t.Run("notices", func(t *testing.T) {
		wantNotices(t, linux+"/NOTICES.txt", linux+"/bin/gpuselect", linux+"/lib/libgpuselect.so.1")
		wantNotices(t, dist+"/deb/usr/share/doc/gpuselect/NOTICES.txt", dist+"/deb/usr/bin/gpuselect")
		wantNotices(t, windows+"/NOTICES.txt", windows+"/gpuselect.exe", windows+"/bin/libgpuselect-1.dll")
	})
	t.Run("the example on Windows", func(t *testing.T) {
		page, err := os.ReadFile("../docs/native.md")
		check(t, err)
		shell(t, windows, "x86_64-w64-mingw32-"+matches(`(?m)^(gcc .*clear\.exe)$`, string(page))[0])
		shell(t, windows,
			"x86_64-w64-mingw32-gcc examples/clear.c $(pkg-config --cflags --libs gpuselect) -o other.exe",
			"PKG_CONFIG_PATH="+windows+"/share/pkgconfig")
		wine := rig.Wine(t)
		r := wine.Run(t, rig.Command{
			Program: filepath.Join(windows, "bin/clear.exe"), Args: []string{"library", wine.Path(rig.WindowsANGLE(t))},
		})
		if r.Status != 0 || !strings.Contains(r.Stdout, "drew #00ff00") {
			t.Errorf("%+v", r)
		}
	})
}

// wantNotices checks a file of notices against what the programs say that they contain.
func wantNotices(t *testing.T, file string, programs ...string) {
	t.Helper()
	notices, err := os.ReadFile(file)
	check(t, err)
	for _, program := range programs {
		info, err := buildinfo.ReadFile(program)
		check(t, err)
		want := []string{"Go " + info.GoVersion + ":", "Permission is hereby granted"}
		for _, module := range info.Deps {
			want = append(want, "\n"+module.Path+" "+module.Version+": ")
		}
		for _, text := range want {
			if !strings.Contains(string(notices), text) || len(info.Deps) == 0 {
				t.Errorf("%s lacks %q, for %s", file, text, program)
			}
		}
	}
}
