package rig

import (
	"os"
	"path/filepath"
	"testing"
)

// MesaLayer returns the variable under which a process finds the manifest of
// Mesa's device selection layer: the system's, or else one like it.
func MesaLayer(tb testing.TB) string {
	tb.Helper()
	const manifest = "vulkan/implicit_layer.d/VkLayer_MESA_device_select.json"
	dirs := "/usr/local/share:/usr/share"
	if _, err := os.Stat("/usr/share/" + manifest); err == nil {
		return "XDG_DATA_DIRS=" + dirs
	}
	dir := shortTempDir(tb)
	path := filepath.Join(dir, manifest)
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	if err == nil {
		const text = `{"file_format_version": "1.0.0", "layer": {"name": "VK_LAYER_MESA_device_select"}}`
		err = os.WriteFile(path, []byte(text), 0o644)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return "XDG_DATA_DIRS=" + dir + string(filepath.ListSeparator) + dirs
}

// NoLayers returns the variable under which a process finds none of the system's
// Vulkan layers.
func NoLayers(tb testing.TB) string {
	tb.Helper()
	return "XDG_DATA_DIRS=" + shortTempDir(tb)
}
