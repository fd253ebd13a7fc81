package main

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/random"
)

// application/x-pdf is an alias of application/pdf, and text/x-csrc is a kind of text/plain.
var fileTypes = []string{"text/plain", "text/x-csrc", "image/png", "application/pdf", "application/x-pdf", "model/stl"}

// newOfficeDesktop has programs that vie for the same types, in three folders.
func newOfficeDesktop(t *testing.T) testDesktop {
	d := newDesktop(t)
	local := d
	local.system = d.usr + "/local/share/applications"
	for name, types := range map[string]string{
		"editor": "text/plain", "office": "text/plain;application/pdf", "ide": "text/x-csrc",
		"browser": "application/x-pdf;image/png", "paint": "image/png;application/x-pdf",
		"viewer": "image/png;application/pdf", "masked": "image/png;text/plain",
	} {
		d.install(name+".desktop", "Exec="+d.program(name)+" %f\nMimeType="+types+";")
	}
	local.install("reader.desktop", "Exec="+d.program("reader")+" %f\nMimeType=application/pdf;")
	local.install("masked.desktop", "Exec="+d.program("masked")+" %f\nMimeType=model/stl;")
	d.put(local.system+"/mimeapps.list", "[Added Associations]\nmodel/stl=viewer.desktop;\n"+
		"[Removed Associations]\nimage/png=browser.desktop;\n")
	d.put(d.system+"/defaults.list", "[Default Applications]\nimage/png=viewer.desktop\n")
	d.put(d.mine+"/own.desktop", "[Desktop Entry]\nType=Application\nName=Own\nExec=true %f\nMimeType=text/plain;\n")
	d.run("update-desktop-database", d.mine, d.system, local.system)
	return d.with("XDG_DATA_DIRS=" + d.usr + "/local/share:" + d.usr + "/share")
}

// associations returns the default and the order of each type, as GLib and xdg-mime have them.
func (d testDesktop) associations() string {
	d.Helper()
	const script = `for type; do gio mime $type; xdg-mime query default $type; done`
	return d.run("sh", append([]string{"-c", script, "sh"}, fileTypes...)...)
}

func TestDefaultProgramsAndTheirOrderStay(t *testing.T) {
	d := newOfficeDesktop(t)
	before, files := d.associations(), d.contents()
	if strings.Count(before, "office.desktop") < 6 {
		t.Fatalf("the types are not known:\n%s", before)
	}
	for _, policy := range []string{
		marking("office, paint"), "defaults: {power: low}", "deny: [{gpu: {vendor: nvidia}}]", marking("viewer"),
	} {
		if r := d.apply(policy); r.Unchanged+len(r.Changes) < 2 {
			t.Fatalf("%s made %q", policy, r.changed())
		}
		if diff := cmp.Diff(before, d.associations()); diff != "" {
			t.Errorf("under %s:\n%s", policy, diff)
		}
	}

	// This puts the override first, and wakes the path unit.
	d.run("update-desktop-database", d.mine)
	if d.associations() == before {
		t.Error("the order does not rest on the cache")
	}
	d.apply(marking("viewer"))
	if diff := cmp.Diff(before, d.associations()); diff != "" {
		t.Errorf("after update-desktop-database:\n%s", diff)
	}
	d.apply("", "--undo")
	if diff := cmp.Diff(files, d.contents()); diff != "" {
		t.Errorf("after the undo:\n%s", diff)
	}
}

func TestGLibsOrderStaysOnAnyDesktop(t *testing.T) {
	rig.Slow(t, "it asks GLib hundreds of times")
	names := strings.Fields("a b c d e f#1 g")
	const askGLib = `for type; do gio mime $type; done`
	for seed := range 20 {
		r, d := random.New(seed), newDesktop(t)
		folders := []string{d.mine, d.usr + "/local/share/applications", d.system}
		d = d.with("XDG_DATA_DIRS=" + d.usr + "/local/share:" + d.usr + "/share")
		for _, folder := range folders {
			there := d
			there.system = folder
			for _, name := range names {
				if r.IntN(3) == 0 || folder == d.system {
					types := r.Of(fileTypes...) + ";" + r.Of(fileTypes...)
					there.install(name+".desktop", "Exec="+d.program(name[:1])+"\nMimeType="+types+";")
				}
			}
			var choices string
			for _, group := range []string{"Added Associations", "Removed Associations", "Default Applications"} {
				choices += r.Seldom(2, "["+group+"]\n"+r.Of(fileTypes...)+"="+r.Of(names...)+".desktop;\n")
			}
			d.put(folder+"/mimeapps.list", choices)
		}
		d.run("update-desktop-database", folders...)
		ask := append([]string{"-c", askGLib, "sh"}, fileTypes...)
		before := d.run("sh", ask...)
		// The system's overrides come first, so that the user's must keep their order too.
		d.apply(marking(r.Of("b", "c, d")), "--system")
		d.apply(marking(r.Of("a, d, g", "c, e, f", "g", `"?"`)))
		if diff := cmp.Diff(before, d.run("sh", ask...)); diff != "" {
			t.Errorf("seed %d:\n%s", seed, diff)
		}
	}
}

func TestACacheThatIsALinkStaysOne(t *testing.T) {
	for name, target := range map[string]string{
		"to dotfiles": "../../../dotfiles/cache", "to nothing": "../../../dotfiles/missing",
		"to the system's": "../../../../usr/share/applications/mimeinfo.cache",
	} {
		t.Run(name, func(t *testing.T) {
			d := newOfficeDesktop(t)
			cache := d.mine + "/mimeinfo.cache"
			d.put(d.home+"/dotfiles/cache", readFile(t, cache))
			d.must(os.Remove(cache), os.Symlink(target, cache))
			before, files, systems := d.associations(), d.contents(), readFile(t, d.system, "mimeinfo.cache")
			d.apply(marking("office, paint"))
			if got, err := os.Readlink(cache); got != target || d.associations() != before {
				t.Errorf("the link leads to %q, %v:\n%s", got, err, cmp.Diff(before, d.associations()))
			}
			d.apply("", "--undo")
			if diff := cmp.Diff(files, d.contents()); diff != "" || readFile(t, d.system, "mimeinfo.cache") != systems {
				t.Errorf("after the undo:\n%s", diff)
			}
		})
	}
}
