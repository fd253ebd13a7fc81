package fakesys

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Link rearranges the root in dir as a kernel lays it out, and returns dir:
// devices live in sys/devices, and the buses and the DRM class link to them.
// It needs a system with symbolic links.
func Link(tb testing.TB, dir string) string {
	tb.Helper()
	link := func(name, target string) {
		mkdir(tb, filepath.Dir(name))
		relative, err := filepath.Rel(filepath.Dir(name), target)
		check(tb, err)
		check(tb, os.Symlink(relative, name))
	}
	mkdir(tb, local(dir, "sys/kernel"))
	mkdir(tb, local(dir, "sys/devices"))
	Write(tb, dir, "sys/class/drm/version", "drm 1.1.0 20060810")
	for bus, parent := range map[string]string{"pci": "pci0000:00", "platform": "platform"} {
		mkdir(tb, local(dir, "sys/devices/"+parent))
		entries, _ := os.ReadDir(local(dir, "sys/bus/"+bus+"/devices")) // a root may lack a bus
		for _, entry := range entries {
			listed, home := local(
				dir, "sys/bus/"+bus+"/devices/"+entry.Name(),
			), local(
				dir, "sys/devices/"+parent+"/"+entry.Name())
			check(tb, os.Rename(listed, home))
			link(listed, home)
		}
	}
	check(tb, filepath.WalkDir(local(dir, "sys/devices"), func(path string, entry fs.DirEntry, err error) error {
		if device, below, ok := strings.Cut(path, "/drm/"); ok && entry.IsDir() {
			link(local(dir, "sys/class/drm/"+entry.Name()), path)
			if below == entry.Name() {
				link(path+"/device", device)
			}
		}
		return err
	}))
	return dir
}
