package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

func decodeProbeSurvey(t *testing.T, text string) (s hardwareReport) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return s
}

func TestProbeAllTriesEveryGPUWhateverThePolicySays(t *testing.T) {
	faulty := rig.GPU{Name: "Radeon", VendorID: 0x1002, DeviceID: 0x73bf, Address: "0000:00:01.0", Discrete: true, Fault: rig.Crash}
	vulkan := rig.NewVulkan(t, faulty, intel, nvidia)
	root := fakesys.WriteVulkanRoot(t, t.TempDir(), faulty, intel, nvidia)
	fakesys.Write(t, root, "proc/sys/kernel/hostname", "private-name")
	policy := writeFile(t, "p.yaml", "library: "+rig.ANGLE(t)+"\ndeny: [{gpu: {vendor: nvidia}}]\nrules: [{gpu: {vendor: intel}, fallback: none}]")
	out := output(t, command(t, append(vulkan.Env(), "TOKEN=private-value"), "probe", "--all", "--json", "--root", root, "--config", policy))
	s := decodeProbeSurvey(t, out)

	if got, want := used(vulkan), []string{id(faulty), id(intel), id(nvidia)}; !slices.Equal(got, want) {
		t.Errorf("the driver was used as %v, want %v", got, want)
	}
	var tried, want []string
	for gpu, says := range map[string]string{id(faulty): "the driver crashed", id(intel): intel.Name, id(nvidia): nvidia.Name, "software": "SwiftShader"} {
		want = append(want, gpu+" opengl", gpu+" opengles", gpu+" vulkan")
		works := gpu != id(faulty)
		if !slices.ContainsFunc(s.Results, func(r probeResult) bool {
			return r.GPU == gpu && r.Backend == "vulkan" && r.Drew == works && r.Verified == works && strings.Contains(r.Renderer+r.Error, says)
		}) {
			t.Errorf("no result for %s on vulkan says %q: %+v", gpu, says, s.Results)
		}
	}
	for _, r := range s.Results {
		tried = append(tried, r.GPU+" "+string(r.Backend))
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), tried); diff != "" {
		t.Errorf("attempts (-want +got):\n%s", diff)
	}
	if strings.Contains(out, "private-") || s.Env["VK_ICD_FILENAMES"] == "" {
		t.Errorf("want the drivers' variables, and neither others nor the host's name:\n%s", out)
	}
	// Whoever gets the report can plan on it.
	if plan := decode(t, output(t, command(t, nil, "plan", "--json", "--machine", writeFile(t, "report.json", out), "--gpu", "nvidia"))); plan.Candidates[0].GPU != id(nvidia) {
		t.Errorf("the report is no snapshot: %+v", plan)
	}
}

func TestProbeAllReportsOnAMachineInDisrepair(t *testing.T) {
	rig.Mesa(t)
	root := fakesys.Unpack(t, "vfio")
	fakesys.Write(t, root, "proc/sys/kernel/osrelease", "6.12.0-test")
	out := output(t, command(t, []string{"DRI_PRIME=0"}, "probe", "--all", "--root", root, "--config", writeFile(t, "p.yaml", "rules: [")))
	for _, want := range []string{"gpuselect ", " on linux/", "6.12.0-test\nEGL library: /", "unusable: ", "llvmpipe", "needs ANGLE", "\n  DRI_PRIME=0\n", "the policy has errors"} {
		if !strings.Contains(out, want) {
			t.Errorf("the report lacks %q:\n%s", want, out)
		}
	}
}

func TestProbeAllFailsIfNothingDraws(t *testing.T) {
	rig.Mesa(t)
	cmd := command(t, []string{"__EGL_VENDOR_LIBRARY_FILENAMES=/none"}, "probe", "--all", "--root", t.TempDir())
	if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "failed") {
		t.Errorf("%v:\n%s", cmd.ProcessState, out)
	}
}
