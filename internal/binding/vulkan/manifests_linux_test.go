package vulkan

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func environment(variables map[string]string) func(string) string {
	return func(name string) string { return variables[name] }
}

func touch(t *testing.T, path string) string {
	t.Helper()
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFoldersAreInTheLoadersOrder(t *testing.T) {
	got := Folders(environment(map[string]string{"HOME": "/home/ada"}), "icd.d")
	want := []string{
		"/home/ada/.config/vulkan/icd.d", "/etc/xdg/vulkan/icd.d", "/etc/vulkan/icd.d",
		"/home/ada/.local/share/vulkan/icd.d", "/usr/local/share/vulkan/icd.d", "/usr/share/vulkan/icd.d",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVariablesReplaceOrPrecedeTheInstalledDrivers(t *testing.T) {
	dir := t.TempDir()
	inFolder := touch(t, filepath.Join(dir, "a.json"))
	touch(t, filepath.Join(dir, "notes.txt"))

	got := Drivers(environment(map[string]string{"VK_DRIVER_FILES": dir + ":/b.json", "VK_ICD_FILENAMES": "/c.json"}))
	if want := []string{inFolder, "/b.json"}; !slices.Equal(got, want) {
		t.Errorf("with VK_DRIVER_FILES: got %q, want %q", got, want)
	}
	got = Drivers(environment(map[string]string{"VK_ADD_DRIVER_FILES": dir}))
	if len(got) == 0 || got[0] != inFolder {
		t.Errorf("with VK_ADD_DRIVER_FILES: got %q, want %s first", got, inFolder)
	}
}

func TestLoaderFiltersGoesByTheFilesVersion(t *testing.T) {
	for version, want := range map[string]bool{"1.3.239": false, "1.4.99": false, FilteringLoader: true, "1.5.0": true} {
		dir := t.TempDir()
		loader := touch(t, filepath.Join(dir, "libvulkan.so."+version))
		if err := os.Symlink(loader, filepath.Join(dir, "libvulkan.so.1")); err != nil {
			t.Fatal(err)
		}
		if got := LoaderFilters(environment(map[string]string{"LD_LIBRARY_PATH": dir})); got != want {
			t.Errorf("%s: got %t, want %t", version, got, want)
		}
	}
}
