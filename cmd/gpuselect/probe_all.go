package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// A hardwareReport is the result of probe --all. It is meant to be pasted into a public bug
// report, so it leaves out the host's name.
type hardwareReport struct {
	Version   int      `json:"version"`
	Warnings  []string `json:"warnings"`
	Gpuselect string   `json:"gpuselect"`
	Kernel    string   `json:"kernel,omitempty"`
	// Library is empty if nothing drew and none was named.
	Library string `json:"library"`
	// Env has the variables that graphics drivers read.
	Env map[string]string `json:"env"`
	*hw.Machine
	Deep    *egl.Inventory `json:"deep"`
	Results []probeResult  `json:"results"`
}

// A probeResult is one GPU on one backend.
type probeResult struct {
	GPU      string         `json:"gpu"`
	Backend  policy.Backend `json:"backend"`
	Drew     bool           `json:"drew"`
	Verified bool           `json:"verified"`
	Renderer string         `json:"renderer,omitempty"`
	Error    string         `json:"error,omitempty"`
}

func (a *app) probeAll(ctx context.Context, timeout time.Duration) error {
	if timeout <= 0 {
		return errors.New("--timeout must be more than zero")
	}
	m, err := a.discover()
	if err != nil {
		return err
	}
	s := &hardwareReport{Version: jsonVersion, Warnings: []string{}, Gpuselect: buildVersion(), Env: driverVariables()}
	trials := trialsFor(m)
	if a.library == "" { // the library is the only thing that is taken from the policy
		if own, err := a.loader().Load(); err == nil {
			trials.Library = own.Library
		} else {
			s.Warnings = append(s.Warnings, "the policy has errors, so its library is not used (see `gpuselect check`)")
		}
	}
	sel, err := a.selector(selector.WithPolicy(trials), selector.WithIsolation(selector.Isolation{Timeout: timeout}))
	if err != nil {
		return err
	}
	s.Deep, err = sel.Inspect(ctx)
	if err != nil {
		return err
	}
	s.Library = cmp.Or(a.library, trials.Library.Value)
	for _, trial := range trials.Rules {
		if err := s.try(ctx, sel, policy.Request{App: trial.Name}); err != nil {
			return err
		}
	}
	s.Machine = new(*sel.Machine())
	s.Host.Name, s.GPUs = "", append([]hw.GPU{}, s.GPUs...)
	if a.machine == "" {
		release, _ := os.ReadFile(filepath.Join(cmp.Or(a.root, "/"), "proc/sys/kernel/osrelease")) // only Linux has it
		s.Kernel = strings.TrimSpace(string(release))
	}

	if a.json {
		err = printJSON(a.out, s, true)
	} else {
		a.printHardwareReport(s)
	}
	if err == nil && !slices.ContainsFunc(s.Results, func(r probeResult) bool { return r.Drew }) {
		return errNoCandidate
	}
	return err
}

// trialsFor returns a policy with one rule for each GPU on each backend. A request whose app
// is the rule's name gets that one candidate, with no fallback.
func trialsFor(m *hw.Machine) *policy.Policy {
	p := new(policy.Policy)
	is := func(key, value string) policy.Condition {
		return policy.Condition{Terms: []policy.Term{{Key: key, Values: []policy.Text{{Value: value}}}}}
	}
	for _, g := range append(slices.Clone(m.GPUs), hw.Software()) {
		gpu := is("id", g.ID)
		if g.ID == hw.SoftwareID {
			gpu = is("kind", string(g.Kind))
		}
		for _, name := range keyword.Backend.Names() {
			if backend := policy.Backend(name); backend != policy.BackendDefault {
				trial := "trial-" + strconv.Itoa(len(p.Rules))
				p.Rules = append(p.Rules, policy.Rule{Name: trial, When: is("app", trial), GPU: gpu,
					Backends: policy.Set([]policy.Backend{backend}), Fallback: policy.Set(policy.FallbackNone)})
			}
		}
	}
	return p
}

// try probes the one candidate of a request, and adds the result. There is no result if the
// system lacks the backend, or if the GPU is unusable; the list of GPUs shows the latter.
func (s *hardwareReport) try(ctx context.Context, sel *selector.Selector, req policy.Request) error {
	report, err := sel.Probe(ctx, req)
	if none, ok := errors.AsType[*selector.NoGPUError](err); ok {
		for _, failed := range none.Attempts {
			c := failed.Candidate
			s.Results = append(s.Results, probeResult{GPU: c.GPU.ID, Backend: c.Backend, Error: failed.Err.Error()})
		}
		return nil
	}
	if err != nil {
		return err
	}
	c := report.Candidate
	s.Library = report.Library
	s.Results = append(s.Results, probeResult{
		GPU: c.GPU.ID, Backend: c.Backend, Drew: true, Verified: report.Verified, Renderer: report.Renderer,
	})
	for _, w := range report.Warnings {
		if !report.Verified {
			s.Warnings = append(s.Warnings, fmt.Sprintf("on %s, %s", c.Backend, w))
		}
	}
	return nil
}

// driverVariables returns the variables that change which drivers load, or which GPU they take.
func driverVariables() map[string]string {
	prefixes := []string{
		"ANGLE_", "DRI_PRIME", "EGL_", "GALLIUM_", "LIBGL_", "MESA_", "VK_", "__EGL_", "__GLX_", "__NV_", "__VK_",
	}
	env := map[string]string{}
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		if slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(name, p) }) {
			env[name] = value
		}
	}
	return env
}

func (a *app) printHardwareReport(s *hardwareReport) {
	versions := fmt.Sprintf("gpuselect %s on %s/%s %s", s.Gpuselect, s.Host.OS, s.Host.Arch, s.Kernel)
	a.out.line(text(strings.TrimSpace(versions)))
	a.out.line(text("EGL library: " + cmp.Or(s.Library, "the system's")))
	a.out.line()
	a.printGPUs(s.Machine)

	var results, variables, warnings [][]span
	for _, r := range s.Results {
		outcome := red("failed")
		if r.Verified {
			outcome = green("drew")
		} else if r.Drew {
			outcome = yellow("drew, unverified")
		}
		results = append(results, []span{text(r.GPU), text(string(r.Backend)), outcome, text(r.Renderer + r.Error)})
	}
	for _, name := range slices.Sorted(maps.Keys(s.Env)) {
		variables = append(variables, []span{text(name + "=" + s.Env[name])})
	}
	// The warnings go to standard output too, so that a report saved with ">" is complete.
	for _, w := range slices.Concat(s.Warnings, s.Deep.Notes) {
		warnings = append(warnings, []span{text(w)})
	}
	a.out.section("Attempts", results)
	a.printInventory(&egl.Inventory{Vulkan: s.Deep.Vulkan, EGL: s.Deep.EGL})
	a.out.section("Variables", variables)
	a.out.section("Warnings", warnings)
}
