package program_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/program"
)

func TestProgramsAreFoundInsideTheirWrappers(t *testing.T) {
	t.Setenv("FLATPAK_SYSTEM_DIR", t.TempDir())
	user := t.TempDir()
	t.Setenv("FLATPAK_USER_DIR", user)
	write(t, filepath.Join(user, "app/com.obsproject.Studio/current/active/metadata"), "[Application]\nname=com.obsproject.Studio\ncommand=obs\n")

	const steam = "/s/steam-launch-wrapper -- /s/reaper SteamLaunch AppId=1091500 -- /s/sniper/_v2-entry-point --verb=waitforexitandrun -- /s/proton waitforexitandrun"
	for _, tc := range []struct {
		// In command, "+" marks where an added switch goes, and "++" where it needs a "--".
		command, names, env string
		traits              program.Traits
	}{
		{"/opt/Blender a + -- b", "blender", "", 0},
		{"env +", "env", "", 0},
		{"env A=1 +", "env", "", 0},
		{"env -u B -C /tmp -- A=1 app -u +", "app env", "B A=1", 0},
		{"env -iuB --unset=C app +", "app env", "B C", program.Forgetful},
		{"env - app +", "app env", "", program.Forgetful},
		{"env -S x y +", "env", "", 0},
		{"nice -n 5 taskset -c 0-3 gamemoderun mangohud --dlsym nice -10 game +", "game nice taskset gamemoderun mangohud", "", 0},
		{"taskset -p 1 700 +", "taskset", "", 0},
		{"flatpak run com.obsproject.Studio +", "obs flatpak com.obsproject.studio studio", "", program.Sandboxed},
		{"flatpak --user run --env=A=1 --command=/app/bin/env app/org.x.Tool/x86_64/stable a +", "env flatpak org.x.tool tool", "A=1", program.Sandboxed},
		{"flatpak run org.blender.Blender//beta +", "org.blender.blender flatpak org.blender.blender blender", "", program.Sandboxed},
		{"/var/lib/flatpak/exports/bin/com.obsproject.Studio +", "obs com.obsproject.studio studio", "", program.Sandboxed},
		{"flatpak update x +", "flatpak", "", 0},
		{"snap run libreoffice.impress +", "libreoffice.impress snap libreoffice impress", "", program.Sandboxed | program.Snap},
		{`env WINEPREFIX=/p wine C:\Games\Doom.EXE +`, "doom env wine", "WINEPREFIX=/p", program.Wine},
		{"wine start /d /g /wait /unix /g/Doom.exe +", "doom wine", "", program.Wine},
		{"cage -m last -- chromium --kiosk + -- url", "chromium cage", "", program.OnWayland},
		{"cage -s chromium url ++", "chromium cage", "", program.OnWayland},
		{"cage chromium -- --kiosk +", "chromium cage", "", program.OnWayland},
		{"cage -- gamescope -W 1920 --filter fsr -- game +", "game cage gamescope", "", program.OnX11},
		{"gamescope vkcube ++", "vkcube gamescope", "", program.OnX11},
		{"gamescope -W 1920 +", "gamescope", "", 0},
		{"gamescope + --", "gamescope", "", 0},
		{steam + " /g/Cyberpunk2077.exe -skip +", "cyberpunk2077 steam-launch-wrapper reaper _v2-entry-point proton", "", program.Sandboxed | program.Wine},
		{"reaper song.rpp +", "reaper", "", 0},
		{"prime-run vkcube +", "vkcube prime-run", "__NV_PRIME_RENDER_OFFLOAD=1 __GLX_VENDOR_LIBRARY_NAME=nvidia __VK_LAYER_NV_optimus=NVIDIA_only", 0},
		{"gamescope -f -W 1920 --filter fsr game ++", "game gamescope", "", program.OnX11},
		{"game-performance dbus-run-session -- timeout -k 5 1h game +", "game game-performance dbus-run-session timeout", "", 0},
		{"uwsm app -s b -- firejail --net=none --env=A=1 --rmenv=B game +", "game uwsm firejail", "A=1 B", 0},
		{"gamescope -f -s 2 --hdr-itm-target-nits=600 game ++", "game gamescope", "", program.OnX11},
		{"gamescope -f --hdr-itm-target-nits 600 game +", "gamescope", "", 0},
		{"uwsm app -t service game +", "game uwsm", "", program.Forgetful},
		{"firejail --no3d game +", "game firejail", "", program.NoGPU},
		{"flatpak run --nodevice=dri a.b.C +", "a.b.c flatpak a.b.c c", "", program.Sandboxed | program.NoGPU},
		{"sudo -i +", "sudo", "", program.Forgetful},
		{"uwsm start sway +", "uwsm", "", 0},
		{"umu-run /g/Doom.exe +", "doom umu-run", "", program.Sandboxed | program.Wine},
		{"env A=1 sudo -u kiosk B=2 app +", "app env sudo", "LD_LIBRARY_PATH B=2", program.Forgetful},
		{"sudo -Eu kiosk app +", "app sudo", "LD_LIBRARY_PATH", 0},
		{"sudo --preserve-env=A app +", "app sudo", "LD_LIBRARY_PATH", program.Forgetful},
		{"systemd-run --user app +", "app systemd-run", "", program.Forgetful},
		{"systemd-run --user --scope -p MemoryMax=1G app +", "app systemd-run", "", 0},
		{"xvfb-run -a -s -nolisten app +", "app xvfb-run", "", program.OnXvfb},
		{"vglrun -sp -fps 30 -d /dev/dri/card0 blender +", "blender vglrun", "VGL_DISPLAY=/dev/dri/card0", program.VirtualGL},
		{"switcherooctl launch -g 1 vkcube +", "vkcube switcherooctl", "", program.Choosing},
	} {
		c := program.Parse(strings.Fields(strings.ReplaceAll(tc.command, "+", "")))
		names, env := strings.Join(append([]string{c.Name}, c.Aliases...), " "), strings.Join(c.Env, " ")
		if names != tc.names || env != tc.env || c.Traits != tc.traits {
			t.Errorf("%s: names %q, variables %q, traits %b", tc.command, names, env, c.Traits)
		}
		if got, want := strings.Join(c.With([]string{"+"}, nil), " "), strings.ReplaceAll(tc.command, "++", "-- +"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestAppImagesAnswerWithoutTheirVersion(t *testing.T) {
	for file, want := range map[string]string{
		"krita-5.2.6-x86_64.AppImage":               "krita",
		"FreeCAD_1.0.0-conda-Linux-x86_64.AppImage": "freecad",
		"OrcaSlicer_Linux_V2.2.0.AppImage":          "orcaslicer",
		"open-3d-viewer-v2.AppImage":                "open-3d-viewer",
		"pcsx2-x64.appimage":                        "pcsx2",
		"Obsidian.AppImage":                         "obsidian",
		"blender-4.2":                               "blender-4.2",
	} {
		if got := program.Parse([]string{"/opt/" + file}).Name; got != want {
			t.Errorf("%s is %q, want %q", file, got, want)
		}
	}
}

func TestFilesShowWhatCannotSeeTheHostsLibraries(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("these are no programs there")
	}
	for content, want := range map[string]program.Traits{
		"\x7fELF\x02": 0,
		"\x7fELF\x01": program.Foreign,
		"#!/bin/sh\nexec /snap/bin/chromium \"$@\"\n": program.Sandboxed | program.Snap,
		"#!/bin/sh\nexec /opt/chrome \"$@\"\n":        0,
	} {
		path := filepath.Join(t.TempDir(), "app")
		write(t, path, content)
		c := program.Parse([]string{"nice", path})
		if file := c.File("/usr/bin/nice"); file != path || c.Traits != want {
			t.Errorf("%q: file %q, traits %b", content, file, c.Traits)
		}
	}
}

func TestAScriptThatStartsAFlatpakTellsItsID(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("this is no program there")
	}
	path := filepath.Join(t.TempDir(), "game")
	write(t, path, "#!/bin/sh\nexec /usr/bin/flatpak run --branch=stable --arch=x86_64 org.x.Game \"$@\"\n")
	c := program.Parse([]string{path})
	c.File(path)
	if c.FlatpakID != "org.x.Game" {
		t.Errorf("got %q", c.FlatpakID)
	}
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o755); err != nil {
		t.Fatal(err)
	}
}
