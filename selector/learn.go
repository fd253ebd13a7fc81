package selector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
	"github.com/gpuselect/gpuselect/selector/internal/learnt"
)

// Inspect asks Vulkan and EGL for their devices, which may wake a GPU. What only
// they know of the GPUs is then part of [Selector.Machine]. With [WithIsolation]
// they are asked in a child process, and a driver that crashes is a note.
func (s *Selector) Inspect(ctx context.Context) (*egl.Inventory, error) {
	inventory, err := s.ask(ctx, s.state.Load(), inspecting)
	if err != nil && !errors.Is(err, ErrLibrary) { // the GPUs are still worth listing
		return &egl.Inventory{Vulkan: []egl.VulkanDevice{}, EGL: []egl.SystemDevice{}, Notes: []string{err.Error()}}, nil
	}
	return inventory, err
}

// informedPlan is Plan after asking Vulkan, if the plan needs a fact that has
// not been learnt. If that fails, now or earlier, the plan says so.
func (s *Selector) informedPlan(ctx context.Context, req policy.Request, needs func(*Plan) bool) (*Plan, error) {
	plan, err := s.Plan(req)
	isUsable := func(g hw.GPU) bool { return g.Unusable == "" }
	if err != nil || plan.state.learnt || !needs(plan) || !slices.ContainsFunc(plan.state.machine.GPUs, isUsable) {
		return plan, err
	}
	why := s.learn(ctx, plan)
	if why == "" {
		return s.Plan(req)
	}
	s.log.Warn("cannot learn what only the drivers know", zap.String("why", why))
	failed := *plan.state
	failed.whyNotLearnt = why
	plan.state = &failed
	return plan, nil
}

// learn asks Vulkan, and returns why that has failed, or "". Drivers that have
// failed once are left alone until something changes, since they may hang.
func (s *Selector) learn(ctx context.Context, plan *Plan) (why string) {
	attempt := learnt.Attempt{Machine: plan.state.machine, Library: plan.library}
	if s.isolation != nil {
		attempt.Timeout = s.isolation.Timeout
	}
	s.updating.Lock()
	why = s.cache.Failure(attempt)
	s.updating.Unlock()
	if why != "" {
		return why
	}
	_, err := s.ask(ctx, plan.state, learning)
	if err == nil {
		return ""
	}
	if ctx.Err() == nil && !errors.Is(err, ErrHelper) { // or else no driver is to blame
		s.updating.Lock()
		s.cache.KeepFailure(attempt, err.Error())
		s.updating.Unlock()
	}
	return err.Error()
}

// learningWarnings say that learning has failed, and what that leaves open.
func (p *Plan) learningWarnings() []string {
	if p.state.whyNotLearnt == "" {
		return nil
	}
	warnings := []string{
		"cannot learn what only the drivers know: " + p.state.whyNotLearnt + "; `gpuselect list --deep` tries again",
	}
	missing := strings.Join(p.decision.Missing(), ", and ")
	for _, entry := range p.decision.Undecided() {
		warnings = append(warnings, entry.Cite()+" stays undecided without "+missing)
	}
	return warnings
}

func lacksFacts(plan *Plan) bool { return len(plan.decision.Missing()) > 0 }

// ask has the drivers list their devices, and keeps what Vulkan has told.
func (s *Selector) ask(ctx context.Context, st *state, t task) (inventory *egl.Inventory, err error) {
	j := job{Task: t, Library: cmp.Or(s.library, st.policy.Library.Or("")), Machine: st.machine}
	env := launch.Environ(os.Environ())
	if s.isolation != nil {
		env = launch.OuterOf(env).Before(env).With(nil, vulkan.Choosers)
		var a answer
		a, err = s.inChild(ctx, j, env)
		inventory = a.Inventory
	} else {
		inventory, err = j.inspect()
	}
	// NVIDIA's Vulkan driver starts through its EGL, so a list of EGL's vendors may hide it too.
	isSet := func(name string) bool { return env.Get(name) != "" }
	whole := !slices.ContainsFunc(vulkan.Choosers, isSet) && !isSet("__EGL_VENDOR_LIBRARY_FILENAMES")
	// Vulkan fails alike with no driver and with a broken one.
	noDriver := runtime.GOOS == "linux" && len(vulkan.Drivers(os.Getenv)) == 0
	switch {
	case err != nil:
		return nil, err
	case inventory == nil:
		return nil, errors.New("the helper is too old to list devices")
	case len(inventory.Vulkan) > 0 || noDriver:
		_, err = s.update(func(next *state) (bool, error) {
			s.cache.Keep(st.machine, inventory.Vulkan, whole)
			s.know(next, next.machine)
			return true, nil
		})
	case t == learning:
		err = errors.New(cmp.Or(strings.Join(inventory.Notes, "; "), "Vulkan lists no device"))
	}
	return inventory, err
}

func (j job) inspect() (*egl.Inventory, error) {
	if j.Task == inspecting {
		inventory, err := egl.Inspect(j.Library, j.Machine)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrLibrary, err)
		}
		return inventory, nil
	}
	devices, err := egl.InspectVulkan(j.loaderDir(), j.Machine)
	if err != nil {
		return &egl.Inventory{Notes: []string{err.Error()}}, nil //nolint:nilerr // as Inspect has it
	}
	return &egl.Inventory{Vulkan: devices}, nil
}

// loaderDir returns the folder of a library that is named by its path.
func (j job) loaderDir() string {
	if !filepath.IsAbs(j.Library) {
		return ""
	}
	if info, err := os.Stat(j.Library); err == nil && info.IsDir() {
		return j.Library
	}
	return filepath.Dir(j.Library)
}

// know puts m, with what has been learnt of it, into st.
func (s *Selector) know(st *state, m *hw.Machine) (changed bool) {
	m, st.learnt = s.cache.Apply(m)
	if reflect.DeepEqual(m, st.machine) {
		return false
	}
	st.machine, st.facts = m, rules.FactsOf(m)
	return true
}

// howToLearn names the command that would learn what the plan lacks, or returns "".
func (p *Plan) howToLearn() string {
	missing := p.decision.Missing()
	if len(missing) == 0 || p.state.learnt {
		return ""
	}
	return "`gpuselect list --deep` would learn " + strings.Join(missing, ", and ")
}
