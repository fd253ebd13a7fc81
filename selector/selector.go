// Package selector gives an app the GPU that the machine's policy names. It is
// the only package of gpuselect that most apps need.
//
// [New] reads the policy and finds the GPUs. [Selector.Open] then opens an EGL
// display, [Selector.Plan] only says what it would open, and [Selector.Prepare]
// makes another program start on the chosen GPU.
//
//	sel, err := selector.New()
//	…
//	dpy, err := sel.Open(ctx, policy.Request{App: "cad"})
//	…
//	defer dpy.Close()
package selector

import (
	"cmp"
	"errors"
	"os"
	"os/user"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/isolate"
	"github.com/gpuselect/gpuselect/selector/internal/learnt"
)

// A Selector chooses GPUs. It is safe for concurrent use.
type Selector struct {
	options
	// A call loads the state once, so it never sees half of a change.
	state atomic.Pointer[state]
	// updating lets one change of the state happen at a time.
	updating sync.Mutex
	// reported is the last revision that a Watch has reported.
	reported atomic.Uint64
	user     func() string
}

// A state is one policy on one machine. It never changes.
type state struct {
	policy  *policy.Policy
	program *rules.Program
	machine *hw.Machine
	facts   *rules.Facts
	// learnt says that the machine has all the facts that its drivers can tell.
	learnt bool
	// whyNotLearnt is set in the state of one plan, for which asking the drivers has failed.
	whyNotLearnt string
	// revision counts the changes of the policy files and of the machine.
	revision uint64
}

// New reads the machine's policy and discovers its GPUs; options replace either.
// It loads no driver. A bad policy gives a [policy.Diagnostics] with every error.
func New(opts ...Option) (*Selector, error) {
	// Going on would start copies of this program without end.
	if isolate.IsChild() {
		return nil, errors.New("this process was started as a probe, but its main does not call selector.ServeProbe first")
	}
	s := &Selector{
		options: options{discover: hw.Discover, cache: learnt.Cache{Root: "/"}, log: zap.NewNop()},
		user:    sync.OnceValue(currentUser),
	}
	for _, opt := range opts {
		opt(&s.options)
	}
	st := new(state)
	// This runs at every program's start. Discovery is usually the longer half, so it
	// is not the one that has to wait for another thread to wake.
	var loading sync.WaitGroup
	var policyErr error
	loading.Go(func() { st.policy, st.program, policyErr = s.loadPolicy() })
	_, machineErr := s.rediscover(st)
	loading.Wait()
	if err := cmp.Or(policyErr, machineErr); err != nil {
		return nil, err
	}
	s.state.Store(st)
	return s, nil
}

// Policy returns the policy in force, which the caller must not change.
func (s *Selector) Policy() *policy.Policy { return s.state.Load().policy }

// Machine returns the machine as last seen, with what has been learnt from its
// drivers. The caller must not change it.
func (s *Selector) Machine() *hw.Machine { return s.state.Load().machine }

func (s *Selector) loadPolicy() (*policy.Policy, *rules.Program, error) {
	p, err := s.fixedPolicy, error(nil)
	if p == nil {
		p, err = s.loader.Load()
	}
	program, err := rules.CompileLoaded(p, err)
	return p, program, err
}

// currentUser returns the account's name, or "".
func currentUser() string {
	u, err := user.Current()
	if err != nil {
		return os.Getenv("USER") // an account that only NSS knows
	}
	return u.Username
}
