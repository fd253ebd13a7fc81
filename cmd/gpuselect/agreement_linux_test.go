package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/random"
	"github.com/gpuselect/gpuselect/policy"
)

// An answer is what a command says of one program.
type answer struct {
	// gpu is empty if the program is refused, or is left to choose.
	gpu, rule string
}

// ask decodes the JSON of a command, and reports whether the command succeeded.
func ask[T any](d testDesktop, result *T, args ...string) bool {
	d.Helper()
	out, err := d.try("gpuselect", append([]string{"--json", "--config", d.policy, "--root", d.root}, args...)...)
	if err == nil {
		d.must(json.Unmarshal([]byte(out), result))
	}
	return err == nil
}

func TestPlanRunApplyAndStatusGiveOneAnswer(t *testing.T) {
	seeds := 40
	if testing.Short() {
		seeds = 5
	}
	d := newDesktop(t)
	// Each program is installed, has an icon, and draws on the integrated GPU.
	apps := []string{"a", "ab", "xb", "x"}
	for i, app := range apps {
		d.install(app+".desktop", "Exec="+d.program(app))
		process := fmt.Sprint(d.root, "/proc/", 100+i)
		d.put(process+"/comm", app)
		d.put(process+"/status", fmt.Sprintln("Uid:", os.Getuid()))
		d.put(process+"/environ", strings.Join(d.env, "\x00"))
		d.put(process+"/fdinfo/3", "drm-driver:\ti915\ndrm-engine-render:\t5 ns\n")
		d.must(os.Mkdir(process+"/fd", 0o755), os.Symlink("/dev/dri/renderD128", process+"/fd/3"))
	}
	seen := map[string]int{}
	for seed := range seeds {
		text := random.New(seed).Policy().String()
		d.put(d.policy, text)
		fakesys.SetBattery(t, d.root, seed%2 == 0)
		var preview applyResult
		var status struct{ Processes []processJSON }
		if !ask(d, &preview, "apply", "--dry-run") || !ask(d, &status, "status") {
			t.Fatalf("seed %d: apply or status fails under\n%s", seed, text)
		}
		for _, app := range apps {
			i := slices.IndexFunc(status.Processes, func(p processJSON) bool { return p.App == app })
			started, fault := disagreement(d, app, preview.Programs, status.Processes[i])
			if fault != "" {
				t.Errorf("seed %d, app %s: run gives %+v, but %s, under\n%s", seed, app, started, fault, text)
			}
			seen[started.gpu]++
			if status.Processes[i].Wanted != "" {
				seen["status wants one"]++
			}
		}
	}
	if !testing.Short() && (seen[""] == 0 || seen[id(intel)] == 0 || seen[id(nvidia)] == 0 ||
		seen["status wants one"] < seeds) {
		t.Errorf("the policies are too much alike: %v", seen)
	}
	t.Logf("the answers: %v", seen)
}

// disagreement returns the answer of run for an app, and how another command's differs.
func disagreement(d testDesktop, app string, preview []programPreview, process processJSON) (run answer, fault string) {
	var launch struct {
		GPU, Rule string
		Backend   policy.Backend
		Steered   bool
	}
	starts := ask(d, &launch, "run", "--dry-run", "--", app)
	if launch.Steered {
		run = answer{launch.GPU, launch.Rule}
	}
	var plan struct {
		result
		Start *planStart
	}
	ask(d, &plan, "plan", "--app", app)
	var applies answer
	if i := slices.IndexFunc(preview, func(p programPreview) bool { return p.Name == app }); i >= 0 {
		applies = answer{preview[i].GPU, preview[i].Rule}
	}

	switch {
	case starts && len(plan.Candidates) == 0:
		return run, "plan has no candidate"
	case launch.Steered && run != answer{plan.Candidates[0].GPU, plan.Candidates[0].Rule}:
		return run, fmt.Sprintf("plan has %+v", plan.Candidates[0])
	case starts != (plan.Start != nil && plan.Start.Refused == ""):
		return run, fmt.Sprintf("run starts it: %v, and plan's start is %+v", starts, plan.Start)
	case starts && (plan.Start.Steered != launch.Steered || launch.Steered && plan.Start.Backend != launch.Backend):
		return run, fmt.Sprintf("run takes %q, and plan's start is %+v", launch.Backend, plan.Start)
	case applies != run:
		return run, fmt.Sprintf("apply has %+v", applies)
	case starts && process.Wanted != "" && process.Wanted != run.gpu,
		starts && process.Agrees == hw.No && (run.gpu == "" || run.gpu == id(intel)),
		process.Agrees == hw.Yes && (len(plan.Candidates) == 0 || process.Wanted != "" && run.gpu != id(intel)):
		return run, fmt.Sprintf("status has %+v", process)
	}
	return run, ""
}
