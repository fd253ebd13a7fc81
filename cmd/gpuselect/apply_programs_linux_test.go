package main

import (
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// askKWin starts KWin on a bus of its own, and lists what it offers a client. The
// copy lacks the file capability, which a container may not grant.
const askKWin = `
cp "$(command -v kwin_wayland)" "$XDG_RUNTIME_DIR"
export XDG_CACHE_HOME="$XDG_RUNTIME_DIR/cache" WAYLAND_DISPLAY=test
env -u WAYLAND_DISPLAY "$XDG_RUNTIME_DIR/kwin_wayland" --virtual --no-lockscreen --socket test >/dev/null 2>&1 &
for try in $(seq 300); do [ -S "$XDG_RUNTIME_DIR/test" ] && break; sleep .2; done
timeout 60 wayland-info
kill $!; wait
`

func TestKWinStillGrantsItsPrivileges(t *testing.T) {
	rig.Slow(t, "it starts KWin")
	rig.Tool(t, "kwin_wayland")
	const privilege = "org_kde_plasma_window_management"
	d := newDesktop(t)
	d = d.with("XDG_DATA_DIRS="+d.usr+"/share:/usr/share", "XDG_CONFIG_DIRS=/etc/xdg")
	isGranted := func() bool {
		out := d.run("dbus-run-session", "--", "sh", "-c", askKWin)
		if !strings.Contains(out, "wl_compositor") {
			t.Fatalf("KWin did not answer:\n%s", out)
		}
		return strings.Contains(out, privilege)
	}
	if isGranted() {
		t.Fatal("KWin grants it to a program without an entry")
	}
	d.install("panel.desktop", "Exec="+rig.Tool(t, "wayland-info")+"\nX-KDE-Wayland-Interfaces="+privilege)
	d.wantChanges(d.apply(marking("wayland-info")), "add wayland-info")
	if !isGranted() {
		t.Error("the privilege is lost")
	}
}

// askFirefox is a configuration script that prints the answer, and quits.
const askFirefox = `// Firefox skips the first line.
Services.obs.addObserver(() => {
  const shell = Cc["@mozilla.org/browser/shell-service;1"].getService(Ci.nsIShellService);
  dump("default " + shell.isDefaultBrowser(false) + " <" + Services.env.get("MARK") + ">\n");
  Services.startup.quit(Ci.nsIAppStartup.eForceQuit);
}, "final-ui-startup");
`

func TestFirefoxStaysTheDefaultBrowser(t *testing.T) {
	rig.Slow(t, "it starts Firefox")
	d := newDesktop(t)
	d.put(d.system+"/firefox-esr.desktop", readFile(t, rig.File(t, "/usr/share/applications/firefox-esr.desktop")))
	d.run("update-desktop-database", d.system)
	d.put(d.usr+"/firefox/ask.cfg", askFirefox)
	d.put(d.usr+"/firefox/defaults/pref/ask.js", `pref("general.config.filename", "ask.cfg");
pref("general.config.obscure_value", 0);
pref("general.config.sandbox_enabled", false);
pref("browser.dom.window.dump.enabled", true);`)
	d = d.with("MOZ_HEADLESS=1")
	// Firefox reads such a script only from its own folder. It gets no network.
	const withScript = `mount -t overlay -o "lowerdir=$0:/usr/lib/firefox-esr" overlay /usr/lib/firefox-esr
		timeout 120 sh -c "$1 | cat"`
	want := func(line, answer string) {
		t.Helper()
		out := d.run("unshare", "--map-root-user", "--net", "--mount", "sh", "-ec", withScript, d.usr+"/firefox", line)
		if !strings.Contains(out, answer) {
			t.Errorf("`%s` does not say %q:\n%s", line, answer, out)
		}
	}
	want("gio launch "+d.entry("firefox-esr.desktop"), "default true <>")
	r := d.apply(marking("firefox-esr"))
	d.wantChanges(r, "add firefox-esr", "add firefox-esr.desktop")
	want("gio launch "+d.entry("firefox-esr.desktop"), "default true <steered>")
	want("firefox-esr", "default true <steered>")
	want("/usr/bin/firefox-esr", "default false <>") // which shows that the answer can be no
	if !strings.Contains(strings.Join(r.Warnings, "\n"), "a start by its full path bypasses the launcher") {
		t.Errorf("apply has not told of that: %q", r.Warnings)
	}
}

// buildFlatpak installs an app that prints MARK, on a runtime of nothing but busybox.
const buildFlatpak = `
cd "$0"
arch=$(flatpak --default-arch)
mkdir -p runtime/usr/bin runtime/files app/files/bin app/export/share/applications
cp "$(command -v busybox)" runtime/usr/bin/sh
printf '#!/bin/sh\nwhile [ "$1" != -C ]; do shift; done; : >"$2"\n' >runtime/usr/bin/ldconfig
printf '%s\n' '[Runtime]' name=org.example.Base >runtime/metadata
printf '%s\n' '[Application]' name=org.example.CAD runtime=org.example.Base/$arch/master command=cad >app/metadata
printf '%s' "$1" >app/files/bin/cad
chmod +x app/files/bin/cad runtime/usr/bin/ldconfig
printf '%s\n' '[Desktop Entry]' Type=Application Name=CAD 'Exec=cad --new' \
	>app/export/share/applications/org.example.CAD.desktop
flatpak build-export --runtime repo runtime
flatpak build-export repo app
cp -r repo "$FLATPAK_SYSTEM_DIR" # it wants one there, which only root could make
flatpak --user remote-add --no-gpg-verify local repo
# It asks the system's bus for parental controls, and gets a bus of its own for that.
dbus-run-session -- sh -c 'DBUS_SYSTEM_BUS_ADDRESS=$DBUS_SESSION_BUS_ADDRESS exec "$@"' sh \
	flatpak --user install --noninteractive local org.example.Base org.example.CAD
`

func TestAFlatpakIsSteered(t *testing.T) {
	rig.Slow(t, "it builds a Flatpak")
	rig.Tool(t, "flatpak")
	rig.Tool(t, "busybox")
	d := newDesktop(t, "FLATPAK_SYSTEM_DIR="+t.TempDir())
	d.run("sh", "-ec", buildFlatpak, t.TempDir(), show)
	const id = "org.example.CAD.desktop"
	d.system = d.home + "/.local/share/flatpak/exports/share/applications"
	d.wantEnd("alone it", d.click(id), "<><--new>")
	d.wantChanges(d.apply(marking("org.example.CAD")), "add "+id)
	d.wantEnd("a click", d.click(id), "<steered><--new>")

	d.run("flatpak", "--user", "uninstall", "--noninteractive", "org.example.CAD")
	if out, err := d.try("gio", "launch", d.entry(id)); err == nil {
		t.Errorf("its icon outlasts it:\n%s", out)
	}
	d.wantChanges(d.apply(marking("org.example.CAD")), "remove "+id)
}
