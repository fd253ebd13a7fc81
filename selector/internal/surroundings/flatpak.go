package surroundings

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/program"
)

// glExtension starts the name of each Flatpak that brings graphics drivers into a runtime.
const glExtension = "org.freedesktop.Platform.GL"

// installations are the folders of Flatpak, the user's first.
type installations []string

// find returns the first of a path in the installations, or "".
func (all installations) find(path string) string {
	for _, dir := range all {
		if found := filepath.Join(dir, path); exists(found) {
			return found
		}
	}
	return ""
}

// flatpakDrivers returns what a Flatpak's runtime has, and the variables that
// the app is set up with. It reports false if nothing can be said.
func (q *Query) flatpakDrivers(files tree, complete bool) (d Drivers, env []string, ok bool) {
	var all installations
	for _, dir := range program.FlatpakFolders(q.Getenv) {
		all = append(all, files.path(dir))
	}
	id := q.Command.FlatpakID
	metadata := all.find("app/" + id + "/current/active/metadata")
	if metadata == "" && !complete {
		return Drivers{}, nil, false
	}

	// Flatpak mounts the extension whose name has the version of the host's kernel driver.
	if g := q.nvidia(); g != nil && g.DriverVersion != "" {
		name := glExtension + ".nvidia-" + strings.ReplaceAll(g.DriverVersion, ".", "-")
		hasHostsOwn := all.find("extension/"+name) != "" || all.find("extension/"+glExtension+".host") != ""
		if all.find("runtime/"+name) == "" && !hasHostsOwn {
			d.NVIDIA.Missing = "the sandbox lacks NVIDIA's driver (" + name + "); run `flatpak update`"
		}
	}
	if metadata == "" {
		d.Mesa.Missing = id + " is not installed where gpuselect looks, so its drivers are unknown"
		return d, nil, true
	}

	// Later files win.
	settings := []keyFile{readKeyFile(metadata)}
	for _, dir := range slices.Backward(all) {
		settings = append(settings, readKeyFile(dir+"/overrides/global"), readKeyFile(dir+"/overrides/"+id))
	}
	d.Mesa, d.MesaLayer = all.mesaOf(settings[0].value("Application", "runtime"))
	if !hasGPUs(settings) {
		missing := "the sandbox has no GPU; run `flatpak override --user --device=dri " + id + "`"
		d.Mesa.Missing, d.NVIDIA.Missing = missing, missing
	}
	for _, file := range settings {
		env = append(env, file["Environment"]...)
	}
	return d, env, true
}

// mesaOf looks for Mesa and its layer in a runtime, as in "org.gnome.Platform/x86_64/47",
// and in the extension that the runtime asks for.
func (all installations) mesaOf(runtime string) (mesa Vendor, hasLayer bool) {
	mesa.Missing = "the sandbox's runtime has no Mesa; run `flatpak update`"
	dir := all.find("runtime/" + runtime + "/active")
	if dir == "" {
		return mesa, false
	}
	own := tree(dir + "/files")
	if own.list("/share/glvnd/egl_vendor.d") != nil {
		mesa.Missing = ""
	}
	hasLayer = slices.ContainsFunc(own.list("/share/vulkan/implicit_layer.d"), isMesaLayer)

	metadata, arch := readKeyFile(dir+"/metadata"), filepath.Base(filepath.Dir(runtime))
	const group = "Extension " + glExtension
	for version := range strings.SplitSeq(metadata.value(group, "versions")+";"+metadata.value(group, "version"), ";") {
		extension := all.find("runtime/" + glExtension + ".default/" + arch + "/" + version + "/active/files")
		if version == "" || extension == "" {
			continue
		}
		mesa.Missing = ""
		const folder = "/vulkan/implicit_layer.d"
		layers := tree(extension).list(folder, "/share"+folder, "/lib"+folder)
		hasLayer = hasLayer || slices.ContainsFunc(layers, isMesaLayer)
	}
	return mesa, hasLayer
}

func hasGPUs(settings []keyFile) bool {
	granted := map[string]bool{}
	for _, file := range settings {
		for device := range strings.SplitSeq(file.value("Context", "devices"), ";") {
			name, revoked := strings.CutPrefix(device, "!")
			granted[name] = !revoked
		}
	}
	return granted["dri"] || granted["all"]
}

// A keyFile has the KEY=value lines of each group.
type keyFile map[string][]string

func readKeyFile(path string) keyFile {
	text, _ := os.ReadFile(path) // most apps have no overrides
	file, group := keyFile{}, ""
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			group = strings.Trim(line, "[]")
			continue
		}
		if key, value, found := strings.Cut(line, "="); found && !strings.HasPrefix(key, "#") {
			file[group] = append(file[group], strings.TrimSpace(key)+"="+strings.TrimSpace(value))
		}
	}
	return file
}

func (f keyFile) value(group, key string) string {
	for _, line := range f[group] {
		if value, found := strings.CutPrefix(line, key+"="); found {
			return value
		}
	}
	return ""
}
