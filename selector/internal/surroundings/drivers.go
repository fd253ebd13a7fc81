package surroundings

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/internal/program"
)

// Drivers are the graphics drivers that a program will find.
type Drivers struct {
	Mesa, NVIDIA Vendor
	// Vulkan has the manifests of the installed Vulkan drivers. It counts only if
	// KnowsVulkan is set.
	Vulkan      []string
	KnowsVulkan bool
	// MesaLayer says whether the loader finds Mesa's device selection layer.
	MesaLayer bool
	// MesaVersion is the major version. It is read only beside identical cards,
	// and is zero if it is unknown.
	MesaVersion int
	// LoaderFilters says whether the loader can hide devices by their IDs. It is
	// read only without MesaLayer.
	LoaderFilters bool
	// Snaps says that the machine has snaps, which the program may start. One that
	// inherits the path of a Manifest has no EGL.
	Snaps bool
	// D3D12Missing says that this is WSL 2, and that Mesa's driver for it cannot start.
	D3D12Missing bool
}

// A Vendor is one implementation of OpenGL and EGL.
type Vendor struct {
	// Missing says why the program cannot use it, and the cure. It is empty if it can.
	Missing string
	// Manifest is the file that names it to GLVND, if the program is known to see
	// one. It may be a list, of which any one process sees only one.
	Manifest string
}

const (
	usualMesa   = "/usr/share/glvnd/egl_vendor.d/50_mesa.json"
	usualNVIDIA = "/usr/share/glvnd/egl_vendor.d/10_nvidia.json"
	mesaLayer   = "VkLayer_MESA_device_select"
	// nixOS keeps its drivers' manifests below this folder.
	nixOS = "/run/opengl-driver/share"
)

// A tree is the files of a machine, below some folder of the host.
type tree string

func (t tree) path(name string) string { return filepath.Join(string(t), name) }

// list returns the JSON files in the folders, by their paths on the machine.
func (t tree) list(dirs ...string) (files []string) {
	for _, dir := range dirs {
		for _, file := range vulkan.Manifests(t.path(dir)) {
			files = append(files, dir+"/"+filepath.Base(file))
		}
	}
	return files
}

// inLibraries returns the files that match a pattern in the folders of 64-bit libraries.
func (t tree) inLibraries(pattern string) []string {
	for dir := range strings.FieldsSeq("lib/x86_64-linux-gnu lib/aarch64-linux-gnu lib/arm-linux-gnueabihf lib64 lib") {
		// The root's own name may hold characters that mean something in a pattern.
		files, _ := fs.Glob(os.DirFS(t.path("/usr")), dir+"/"+pattern)
		if len(files) > 0 {
			return files
		}
	}
	return nil
}

// drivers also returns [Surroundings.SandboxEnv].
func (q *Query) drivers() (Drivers, []string) {
	// A made-up root often has only a /sys and a /dev. The host's drivers are then
	// used, and that the host lacks one says nothing of the machine.
	files, complete := tree("/"), false
	if !q.isSnapshot() && q.isHost() && exists(filepath.Join(q.Root, "usr")) {
		files, complete = tree(q.Root), true
	}
	if q.Command.FlatpakID != "" && !q.isSnapshot() {
		if drivers, env, ok := q.flatpakDrivers(files, complete); ok {
			return drivers, env
		}
	}

	var d Drivers
	if complete || q.nvidia() != nil {
		d.Mesa, d.NVIDIA = q.eglVendors(files, complete)
	}
	if !q.isSnapshot() && q.nvidia() != nil {
		d.allowForChildSandboxes(files)
	}
	if complete {
		d.Vulkan, d.KnowsVulkan = files.list(vulkan.Folders(q.Getenv, "icd.d")...), true
		if len(d.Vulkan) == 0 {
			d.Vulkan = files.list(nixOS + "/vulkan/icd.d")
		}
		d.D3D12Missing = q.isWSL() && !hasD3D12(files)
	}
	d.MesaLayer = q.isSnapshot() || q.hasMesaLayer(files)
	if !d.MesaLayer && files == "/" {
		d.LoaderFilters = vulkan.LoaderFilters(q.Getenv)
	}
	if !q.isSnapshot() && q.hasTwins() {
		d.MesaVersion = mesaVersion(files)
	}
	if q.Command.Traits.Has(program.Sandboxed) {
		d.enterSandbox(q.Command.Traits.Has(program.Snap) && !q.isSnapshot())
	}
	return d, nil
}

// allowForChildSandboxes looks after those that the program may start. Before
// 1.15.9, Flatpak lets the path of a manifest in, and its runtimes have theirs elsewhere.
func (d *Drivers) allowForChildSandboxes(files tree) {
	if d.Mesa.Manifest != "" && exists(files.path("/usr/bin/flatpak")) {
		cpu := map[string]string{"arm64": "aarch64"}[runtime.GOARCH]
		d.Mesa.Manifest += ":/usr/lib/" + cmp.Or(cpu, "x86_64") + "-linux-gnu/GL/glvnd/egl_vendor.d/50_mesa.json"
	}
	d.Snaps = exists(files.path("/snap/bin")) || exists(files.path("/var/lib/snapd/snap/bin"))
}

// enterSandbox drops what does not hold inside one. Steam's runtime brings the
// host's drivers in under other paths. A snap has a Mesa of its own.
func (d *Drivers) enterSandbox(ownMesa bool) {
	d.Mesa.Manifest, d.NVIDIA.Manifest, d.LoaderFilters = "", "", false
	if ownMesa {
		d.Mesa, d.KnowsVulkan, d.MesaLayer, d.MesaVersion = Vendor{}, false, false, 0
	}
}

func (q *Query) eglVendors(files tree, complete bool) (mesa, nvidia Vendor) {
	if !q.isHost() {
		return Vendor{Manifest: usualMesa}, Vendor{Manifest: usualNVIDIA}
	}
	dirs := cmp.Or(q.Getenv("__EGL_VENDOR_LIBRARY_DIRS"), "/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d")
	manifests := files.list(strings.Split(dirs, ":")...)
	if len(manifests) == 0 {
		manifests = files.list(nixOS + "/glvnd/egl_vendor.d")
	}
	hasOther := false
	for _, path := range manifests {
		switch name := filepath.Base(path); {
		case strings.Contains(name, "nvidia"):
			nvidia.Manifest = cmp.Or(nvidia.Manifest, path)
		case strings.Contains(name, "mesa"):
			mesa.Manifest = cmp.Or(mesa.Manifest, path)
		default:
			hasOther = true
		}
	}
	if !complete {
		// A manifest that the host lacks would leave a program with no EGL, unless it has none anyway.
		if len(manifests) == 0 {
			return Vendor{Manifest: usualMesa}, Vendor{Manifest: usualNVIDIA}
		}
		return mesa, nvidia
	}
	// Mesa also runs without GLVND, and for GLX alone.
	if mesa.Manifest == "" && !hasOther && files.inLibraries("dri") == nil {
		mesa.Missing = "Mesa is not installed"
	}
	if nvidia.Manifest == "" {
		nvidia.Missing = "NVIDIA's EGL is not installed; install the driver's OpenGL libraries, " +
			"or add graphics to a container's NVIDIA_DRIVER_CAPABILITIES"
	}
	return mesa, nvidia
}

func (q *Query) hasMesaLayer(files tree) bool {
	for _, dir := range slices.Backward(vulkan.Folders(q.Getenv, "implicit_layer.d")) { // the likeliest first
		if slices.ContainsFunc(files.list(dir), isMesaLayer) {
			return true
		}
	}
	return slices.ContainsFunc(files.list(nixOS+"/vulkan/implicit_layer.d"), isMesaLayer)
}

func hasD3D12(files tree) bool {
	return exists(files.path("/usr/lib/wsl/lib/libd3d12.so")) && files.inLibraries("dri/d3d12_dri.so") != nil
}

func isMesaLayer(manifest string) bool { return strings.HasPrefix(filepath.Base(manifest), mesaLayer) }

// mesaVersion reads the name of a library that Mesa has had since 24.2.
func mesaVersion(files tree) int {
	libraries := files.inLibraries("libgallium-*.so")
	if len(libraries) == 0 {
		return 0
	}
	major, _, _ := strings.Cut(strings.TrimPrefix(filepath.Base(libraries[0]), "libgallium-"), ".")
	version, _ := strconv.Atoi(major) // zero is unknown
	return version
}

// nvidia returns a GPU that has NVIDIA's own driver, or nil.
func (q *Query) nvidia() *hw.GPU {
	for i := range q.Machine.GPUs {
		if g := &q.Machine.GPUs[i]; HasNVIDIADriver(g) {
			return g
		}
	}
	return nil
}

// HasNVIDIADriver tells NVIDIA's own driver from Mesa's for the same cards. A
// snapshot may lack the driver; the card then most likely has NVIDIA's.
func HasNVIDIADriver(g *hw.GPU) bool {
	return g.Driver == "nvidia" || g.Driver == "" && g.Vendor == "nvidia"
}

// IsWSL recognises the one GPU that WSL 2 shows for all of Windows' adapters.
func IsWSL(g *hw.GPU) bool { return g.Driver == "dxgkrnl" }

// AreTwins reports whether two GPUs have the same IDs.
func AreTwins(a, b *hw.GPU) bool { return a.VendorID == b.VendorID && a.DeviceID == b.DeviceID }

func (q *Query) isWSL() bool {
	return slices.ContainsFunc(q.Machine.GPUs, func(g hw.GPU) bool { return IsWSL(&g) })
}

func (q *Query) hasTwins() bool {
	gpus := q.Machine.GPUs
	for i := range gpus {
		if slices.ContainsFunc(gpus[:i], func(other hw.GPU) bool { return AreTwins(&gpus[i], &other) }) {
			return true
		}
	}
	return false
}
