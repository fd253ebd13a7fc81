package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// openers open a file with the entry of an ID, which is the default for its type.
var openers = map[string]func(d testDesktop, id, file string) string{
	"gio": func(d testDesktop, id, file string) string { return d.click(id, file) },
	"xdg-open": func(d testDesktop, _, file string) string {
		// Without a display it would not look for an entry. It does not connect to this one.
		return d.with("WAYLAND_DISPLAY=none").run("xdg-open", file)
	},
	"dex":       func(d testDesktop, id, _ string) string { return d.run("dex", "--wait", d.entry(id)) },
	"qtxdg-mat": func(d testDesktop, _, file string) string { return d.run("qtxdg-mat", "open", file) },
}

func TestEachOpenerStartsAProgramSteeredAndWithItsArguments(t *testing.T) {
	for name, open := range openers {
		for _, tc := range []struct {
			absolute, onPath bool
			want             []string
		}{
			{false, true, []string{"add cad"}},
			{false, false, []string{"add cad", "add cad.desktop"}},
			{true, true, []string{"add cad", "add cad.desktop"}},
			{true, false, []string{"add cad", "add cad.desktop"}},
		} {
			t.Run(fmt.Sprintf("%s absolute %v on the PATH %v", name, tc.absolute, tc.onPath), func(t *testing.T) {
				d := newDesktop(t, "QT_QPA_PLATFORM=offscreen")
				word := d.program("cad")
				if !tc.absolute {
					word = "cad"
				}
				if !tc.onPath {
					d = d.withPath()
				}
				d.install("cad.desktop", "Exec="+word+" --new %f\nMimeType=application/pdf;")
				d.run("update-desktop-database", d.system)
				file := d.put(d.home+"/my doc.pdf", "%PDF-1.4\n")
				_, args, started := strings.Cut(open(d, "cad.desktop", file), "<><--new>")
				d.wantChanges(d.apply(marking("cad")), tc.want...)
				d.wantEnd(name, open(d, "cad.desktop", file), "<steered><--new>"+args)
				if !started || name != "dex" && args != "<"+file+">" {
					t.Errorf("alone it got %q", args)
				}
				entry := d.entry("cad.desktop")
				complaints := d.run("desktop-file-validate", entry)
				if complaints != "" || strings.Contains(readFile(t, entry), `"`) {
					t.Errorf("%s\n%s", complaints, readFile(t, entry))
				}
			})
		}
	}
}

func TestAnOverridePassesEveryArgumentOn(t *testing.T) {
	d := newDesktop(t)
	// The same folder, as it is and as an Exec key must have it.
	base := t.TempDir()
	odd, quoted := base+"/a b'c\"d%f$e`g\\é", base+"/a b'c\\\\\"d%%f\\\\$e\\\\`g\\\\\\\\é"
	self := d.put(odd+"/gpuselect", readFile(t, rig.Tool(t, "gpuselect")))
	policy := d.put(odd+"/p.yaml", "rules: [{env: {MARK: steered}}]")
	d.put(odd+"/show", show)
	path, spaced, file := d.put(base+"/show", show), d.put(base+"/a b/my show", show), d.put(odd+"/a $file", "")
	execs := []string{
		`env "` + quoted + `/show" "` + quoted + `" %F`, // GLib would not find a first word with %%
		path + ` 100%% "" "\\$HOME" --file=%f %c %i`,
		path + ` --file-forwarding @@u %U @@ -- -x`,
		path + ` 'single "quotes"' back\\ slash A="b c"d x?y#z a\sb "tab\there" '%%'`,
		path + ` "\\$0 %c" | a && b`,
		`sh -c "exec \\"\\$0\\" \\"\\$1\\"" ` + path + ` %f`,
		`"` + spaced + `" %f`,
		path,
	}
	id := func(i int) string { return fmt.Sprint("an entry's name ", i, ".desktop") }
	var alone []string
	for i, value := range execs {
		d.install(id(i), "Icon=icon\nExec="+value)
		alone = append(alone, d.click(id(i), file))
	}
	compare := func(mark string) {
		t.Helper()
		for i, value := range execs {
			d.wantEnd("Exec="+value, d.click(id(i), file), "<"+mark+">"+strings.TrimPrefix(alone[i], "<>"))
		}
	}
	d.run(self, "apply", "--config", policy, "--root", d.root)
	compare("steered")
	d.must(os.Remove(self))
	compare("")
}

func TestARuleMayNameAnEntry(t *testing.T) {
	d := newDesktop(t)
	d.program("office")
	d.program("cad")
	d.install("org.example.CAD.desktop", "Exec=cad")
	d.install("writer.desktop", "Exec=office --writer")
	d.install("draw.desktop", "Exec=office --draw")
	d.install("org.example.Script.desktop",
		`Exec=sh -c "echo \\$MARK \\$GPUSELECT_POWER"`+"\nPrefersNonDefaultGPU=true")
	r := d.apply(marking("org.example.CAD, org.example.Script, draw"))
	d.wantChanges(r, "add cad", "add draw.desktop", "add org.example.Script.desktop")
	for id, want := range map[string]string{
		"org.example.CAD": "<steered>", "org.example.Script": "steered high\n",
		"draw": "<steered><--draw>", "writer": "<><--writer>",
	} {
		d.wantEnd(id, d.click(id+".desktop"), want)
	}
}

func TestNoLauncherStandsForWhatStartsOthers(t *testing.T) {
	d := newDesktop(t)
	for _, name := range []string{"python3.11", "java", "pkexec", "cad", "game", "cleaner"} {
		d.program(name)
	}
	d.put(d.usr+"/bin/sandbox", "#!/bin/sh\nshift\nexec \"$@\"\n")
	for id, command := range map[string]string{
		"a": "python3.11 /opt/a.py", "b": "java -jar b.jar", "c": "sh -c true", "d": "env A=b nice cad",
		"e": "sandbox --private game", "f": "pkexec cleaner", "g": "cleaner",
	} {
		d.install(id+".desktop", "Exec="+command)
	}
	r := d.apply("rules: [{when: {app: [java, sh, env, cleaner]}, env: {MARK: steered}}, {env: {MARK: steered}}]")
	d.wantChanges(r, "add cad",
		"add a.desktop", "add b.desktop", "add c.desktop", "add d.desktop", "add e.desktop", "add g.desktop")
	for _, id := range []string{"a", "b", "d", "e", "g"} {
		if got := d.click(id + ".desktop"); !strings.Contains(got, "<steered>") {
			t.Errorf("%s gives %q", id, got)
		}
	}
	d.wantChanges(d.apply("defaults: {power: low}"), "remove d.desktop", "remove g.desktop")
}

func TestAPolicyThatNamesNoProgramLeavesTheDesktopAlone(t *testing.T) {
	d := newDesktop(t)
	for name, keys := range map[string]string{
		"spectacle":   "X-KDE-DBUS-Restricted-Interfaces=org.kde.KWin.ScreenShot2\nDBusActivatable=true",
		"plasmashell": "X-KDE-Wayland-Interfaces=org_kde_plasma_window_management",
		"konsole":     "Categories=System;TerminalEmulator;", "dolphin": "Categories=System;FileManager;",
		"systemsettings": "Categories=Settings;", "partitions": "X-KDE-SubstituteUID=true", "game": "", "chat": "",
	} {
		d.install(name+".desktop", "Exec="+d.program(name)+"\n"+keys)
	}
	for _, policy := range []string{
		"defaults: {power: low}", "deny: [{gpu: {vendor: nvidia}}]", "rules: [{power: low}]",
	} {
		d.wantChanges(d.apply(policy, "--dry-run"), "add chat", "add game", "add chat.desktop", "add game.desktop")
	}
	r := d.apply("defaults: {power: low}\n" +
		"rules: [{when: {app: chat}, steer: false}, {when: {app: [konsole, spectacle]}, power: high}]")
	d.wantChanges(r, "add game", "add konsole", "add spectacle", "add game.desktop", "add konsole.desktop")
	if len(r.Skipped) != 1 || !strings.Contains(r.Skipped[0].Reason, "KWin") {
		t.Errorf("skipped: %q", r.Skipped)
	}
	if !slices.ContainsFunc(r.LeftAlone, func(l leftAloneGroup) bool {
		return strings.Contains(l.Reason, "steer: false") && slices.Equal(l.Programs, []string{"chat"})
	}) {
		t.Errorf("left alone: %q", r.LeftAlone)
	}
}

func TestAScriptThatHidesTheLauncherFromFirefoxIsReported(t *testing.T) {
	d := newDesktop(t)
	d.put(d.usr+"/bin/firefox", "#!/bin/sh\nexport MOZ_APP_LAUNCHER=/usr/bin/firefox\n")
	d.install("firefox.desktop", "Exec=firefox %u")
	if r := d.apply(marking("firefox")); !strings.Contains(fmt.Sprint(r.Warnings), "sets MOZ_APP_LAUNCHER, so firefox may ask") {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestAWidePatternPutsNoLauncherBeforeEveryTool(t *testing.T) {
	d := newDesktop(t)
	d.program("game")
	d.install("game.desktop", "Exec=game")
	r := d.apply(marking(`"*e*"`))
	d.wantChanges(r, "add game")
	if !strings.Contains(fmt.Sprint(r.Warnings), "patterns match") {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestTheDesktopsPathDecidesAndNotTheTerminals(t *testing.T) {
	d := newDesktop(t)
	d.program("cad")
	d.install("cad.desktop", "Exec=cad")
	// A shell under the panel's name stands for the desktop.
	panel := d.put(d.usr+"/bin/xfce4-panel", readFile(t, rig.Tool(t, "bash")))
	d.put(d.policy, marking("cad"))
	out := d.withPath().run(panel, "-c", `PATH=$0:$PATH gpuselect apply --config "$1"; true`, d.bin, d.policy)
	if d.entry("cad.desktop") != d.mine+"/cad.desktop" || strings.Contains(out, "no running desktop") {
		t.Errorf("under a panel that lacks the folder:\n%s", out)
	}
	// That holds also once the desktop has ended.
	if out := d.run("gpuselect", "apply", "--config", d.policy); !strings.HasPrefix(out, "nothing to change") {
		t.Errorf("without the panel:\n%s", out)
	}
	d.apply("", "--undo")
	if left := d.contents(); len(left) > 1 {
		t.Errorf("the undo left %q", left)
	}
}

func TestUpgradesAndRemovals(t *testing.T) {
	d := newDesktop(t)
	bare, old := d.program("bare"), d.put(d.usr+"/lib/cad-1/cad", show)
	d.install("bare.desktop", "Exec=bare\nMimeType=model/stl;")
	d.install("cad.desktop", "Exec="+old+"\nMimeType=model/stl;")
	d.run("update-desktop-database", d.system)
	r := d.apply(marking("bare, cad"))
	if !strings.Contains(r.KeepCurrent, "gpuselect-apply.path") {
		t.Errorf("apply does not say how to keep this current: %q", r.KeepCurrent)
	}

	// A launcher follows by itself, and an override at the next apply.
	moved := d.put(d.usr+"/games/bare", show)
	d.must(os.Remove(bare), os.Rename(d.usr+"/lib/cad-1", d.usr+"/lib/cad-2"))
	d.install("cad.desktop", "Exec="+d.usr+"/lib/cad-2/cad\nMimeType=model/stl;")
	d = d.withPath(d.bin, d.usr+"/games")
	d.wantEnd("the moved program", d.click("bare.desktop"), "<steered>")
	d.wantChanges(d.apply(marking("bare, cad")), "update bare", "update cad.desktop")
	d.wantEnd("the upgraded program", d.click("cad.desktop"), "<steered>")

	// No dead icon stays, even before the next apply.
	d.must(os.Remove(moved), os.RemoveAll(d.usr+"/lib"),
		os.Remove(d.system+"/bare.desktop"), os.Remove(d.system+"/cad.desktop"))
	if offered := d.run("gio", "mime", "model/stl"); strings.Contains(offered, ".desktop") {
		t.Errorf("after the removal GLib offers:\n%s", offered)
	}
	d.wantChanges(d.apply(marking("bare, cad")), "remove bare", "remove cad.desktop")
}

func TestOnlyGPUSelectsOwnFilesAreReplaced(t *testing.T) {
	d := newDesktop(t)
	for _, name := range []string{"own", "linked", "edited", "installed"} {
		d.program(name)
	}
	d.put(d.bin+"/own", show)
	d.must(os.Symlink("nowhere", d.bin+"/linked"))
	policy := marking("own, linked, edited, installed")
	d.wantChanges(d.apply(policy), "add edited", "add installed")
	d.put(d.bin+"/edited", readFile(t, d.bin, "edited")+"# mine\n")
	d.put(d.bin+"/installed", show) // as cp does, through any link

	before := d.contents()
	r := d.apply(policy)
	d.wantChanges(r)
	if len(r.Skipped) != 4 {
		t.Errorf("skipped: %q", r.Skipped)
	}
	d.apply("", "--undo")
	after := d.contents()
	for path, text := range before {
		if strings.HasPrefix(path, d.bin) && after[path] != text {
			t.Errorf("%s has changed", path)
		}
	}
}

func TestACopyOfAnOverrideOutlastsTheUndo(t *testing.T) {
	d := newDesktop(t)
	d.install("cad.desktop", "Exec="+d.put(d.usr+"/opt/cad", show)+" a")
	before := d.contents()
	d.apply(marking("cad"))
	copied := d.put(d.home+"/Desktop/cad.desktop", readFile(t, d.entry("cad.desktop")))
	if r := d.apply("", "--undo"); !strings.Contains(fmt.Sprint(r.Warnings), copied) {
		t.Errorf("warnings: %q", r.Warnings)
	}
	d.put(d.policy, marking("cad"))
	d.wantEnd("the copy", d.run("gio", "launch", copied), "<><a>")

	d.must(os.RemoveAll(d.home + "/Desktop"))
	d.apply("", "--undo")
	if diff := cmp.Diff(before, d.contents()); diff != "" {
		t.Error(diff)
	}
}
