package rig

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// vulkanDir names the variable that tells a child where its parent's GPUs are.
const vulkanDir = "GPUSELECT_TEST_VULKAN"

// A Fault is what a test GPU does when a Vulkan device is created on it.
type Fault int

// The faults. The zero Fault works.
const (
	Fail Fault = iota + 1
	Crash
	Hang
)

// A GPU is a card that the Vulkan test driver makes out of lavapipe.
type GPU struct {
	Name               string
	VendorID, DeviceID uint32
	Discrete           bool
	// UUID is made from the other fields if it is zero.
	UUID [16]byte
	// Address is the PCI address, if the driver is to report one.
	Address string
	// RenderMinor is the number of the render node, if the driver is to report one.
	RenderMinor int
	// LUID is the Windows adapter's, if the driver is to report one.
	LUID uint64
	// Driver is the driver's name.
	Driver string
	Fault  Fault
}

// Vulkan is a set of test GPUs, which real ANGLE, Chromium and vulkaninfo take
// for real cards.
type Vulkan struct {
	tb   testing.TB
	dir  string
	gpus []GPU
}

// NewVulkan installs the GPUs in a temporary folder. In the child of [InChild]
// it returns those of the parent.
func NewVulkan(tb testing.TB, gpus ...GPU) *Vulkan {
	tb.Helper()
	if dir := os.Getenv(vulkanDir); dir != "" && isChild(tb) {
		return &Vulkan{tb, dir, gpus}
	}
	File(tb, lavapipe)
	driver, err := os.ReadFile(Cached(tb, "vulkan-gpu.so"))
	if err != nil {
		tb.Fatal(err)
	}
	v := &Vulkan{tb, shortTempDir(tb), gpus}
	write := func(path string, data []byte) {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	write(v.log(), nil)
	for i, g := range gpus {
		library := v.file(i, "so")
		write(library, driver)
		write(library+".conf", v.configuration(i, g))
		write(v.file(i, "json"), fmt.Appendf(nil, manifestFormat, library))
	}
	return v
}

const manifestFormat = `{"file_format_version": "1.0.0", "ICD": {"library_path": %q, "api_version": "1.3.230"}}`

// configuration returns the text from which the test driver, testdata/gpu.c, reads what its GPU is.
func (v *Vulkan) configuration(index int, g GPU) []byte {
	if g.UUID == [16]byte{} {
		sum := sha256.Sum256(fmt.Append(nil, g))
		g.UUID = [16]byte(sum[:16])
	}
	discrete := 0
	if g.Discrete {
		discrete = 1
	}
	text := fmt.Appendf(nil, "%d %x %x %d %d %d %s %x\n",
		index, g.VendorID, g.DeviceID, discrete, g.Fault, g.RenderMinor, cmp.Or(g.Address, "-"), g.UUID)
	return fmt.Appendf(text, "%s\n%s\n%s\n%x\n", cmp.Or(g.Name, "Test GPU"), cmp.Or(g.Driver, "test"), v.log(), g.LUID)
}

// Env returns the variables under which a process sees these GPUs and no other.
func (v *Vulkan) Env() []string {
	manifests := make([]string, len(v.gpus))
	for i := range manifests {
		manifests[i] = v.file(i, "json")
	}
	// Not VK_DRIVER_FILES: it would outrank the variable that ANGLE sets to reach SwiftShader.
	return []string{"VK_ICD_FILENAMES=" + cmp.Or(strings.Join(manifests, ":"), v.file(0, "json")), vulkanDir + "=" + v.dir}
}

// Used returns the GPUs on which any process has tried to create a Vulkan
// device, in order, as the driver itself logged them.
func (v *Vulkan) Used() []GPU {
	v.tb.Helper()
	data, err := os.ReadFile(v.log())
	if err != nil {
		v.tb.Fatal(err)
	}
	var used []GPU
	for line := range strings.FieldsSeq(string(data)) {
		i, err := strconv.Atoi(line)
		if err != nil {
			v.tb.Fatal(err)
		}
		used = append(used, v.gpus[i])
	}
	return used
}

// Forget empties the log that Used reads.
func (v *Vulkan) Forget() {
	v.tb.Helper()
	if err := os.Truncate(v.log(), 0); err != nil {
		v.tb.Fatal(err)
	}
}

func (v *Vulkan) log() string { return filepath.Join(v.dir, "used") }

func (v *Vulkan) file(i int, ext string) string {
	return filepath.Join(v.dir, fmt.Sprintf("gpu%d.%s", i, ext))
}

// shortTempDir is tb.TempDir without the test's name, which can be too long for
// a socket's path and can hold the colon that separates a list of paths.
func shortTempDir(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp("", "rig") //nolint:usetesting // see above
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}
