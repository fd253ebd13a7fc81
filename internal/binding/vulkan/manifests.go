package vulkan

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// Choosers are the variables by which the loader, or a layer, hides devices or
// reorders them.
var Choosers = []string{
	"DRI_PRIME", "MESA_VK_DEVICE_SELECT", "MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE",
	"VK_LOADER_VENDOR_ID_FILTER", "VK_LOADER_DEVICE_ID_FILTER", "VK_LOADER_DRIVER_ID_FILTER", "VK_LOADER_DEVICE_SELECT",
	"VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE", "__VK_LAYER_NV_optimus",
	"GPUSELECT_VULKAN", "GPUSELECT_VULKAN_DEVICE",
}

// Drivers returns the manifests of the drivers that the loader of a Unix system
// finds under an environment.
func Drivers(getenv func(string) string) []string {
	if list := cmp.Or(getenv("VK_DRIVER_FILES"), getenv("VK_ICD_FILENAMES")); list != "" {
		return Manifests(filepath.SplitList(list)...)
	}
	return Manifests(append(filepath.SplitList(getenv("VK_ADD_DRIVER_FILES")), Folders(getenv, "icd.d")...)...)
}

// DefaultDataDirs is what an empty XDG_DATA_DIRS stands for.
const DefaultDataDirs = "/usr/local/share:/usr/share"

// Folders returns where that loader looks for one kind of manifest, such as "icd.d".
func Folders(getenv func(string) string, name string) []string {
	home := getenv("HOME")
	dirs := filepath.SplitList(strings.Join([]string{
		cmp.Or(getenv("XDG_CONFIG_HOME"), home+"/.config"), cmp.Or(getenv("XDG_CONFIG_DIRS"), "/etc/xdg"), "/etc",
		cmp.Or(getenv("XDG_DATA_HOME"), home+"/.local/share"), cmp.Or(getenv("XDG_DATA_DIRS"), DefaultDataDirs),
	}, ":"))
	for i := range dirs {
		dirs[i] = filepath.Join(dirs[i], "vulkan", name)
	}
	return dirs
}

// Manifests lists the JSON files among paths, and those in the folders among them.
func Manifests(paths ...string) (files []string) {
	for _, path := range paths {
		if strings.HasSuffix(path, ".json") {
			files = append(files, path)
			continue
		}
		entries, _ := os.ReadDir(path) // most do not exist
		for _, entry := range entries {
			if strings.HasSuffix(entry.Name(), ".json") {
				files = append(files, filepath.Join(path, entry.Name()))
			}
		}
	}
	return files
}

// FilteringLoader is the first version of the loader that can filter devices by their IDs.
const FilteringLoader = "1.4.326"

// LoaderFilters reports whether the loader that a Unix program would find is
// [FilteringLoader] or newer. It goes by the name of the file, and loads nothing.
func LoaderFilters(getenv func(string) string) bool {
	const name = "libvulkan.so.1"
	var paths []string
	for _, dir := range filepath.SplitList(getenv("LD_LIBRARY_PATH")) {
		paths = append(paths, filepath.Join(dir, name))
	}
	for _, path := range append(paths, dl.SystemPaths(name)...) {
		if file, err := filepath.EvalSymlinks(path); err == nil {
			_, version, _ := strings.Cut(filepath.Base(file), ".so.")
			return slices.Compare(ident.ParseVersion(version), ident.ParseVersion(FilteringLoader)) >= 0
		}
	}
	return false
}
