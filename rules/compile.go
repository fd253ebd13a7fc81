package rules

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Compile checks the values and expressions of p, which must not change
// afterwards. The error is a [policy.Diagnostics] with every fault.
func Compile(p *policy.Policy) (*Program, error) {
	c := compiler{Compiler: condition.NewCompiler(p), policy: p}
	program := &Program{policy: p, denials: make([]denial, len(p.Deny)), rules: make([]rule, len(p.Rules))}

	c.identity = identity{title: "defaults"}
	checkKeyword(&c, p.Defaults.Power)
	checkKeyword(&c, p.Defaults.Fallback)
	c.checkBackends(p.Defaults.Backends)
	for i := range p.Deny {
		d := &p.Deny[i]
		c.identity = identify("deny entry", d.Name, d.Pos, i)
		c.checkBackends(d.Backends)
		program.denials[i] = denial{c.entry(d.When, d.GPU), d, allBackends}
		if d.Backends.IsSet {
			program.denials[i].backends = setOf(d.Backends.Value)
		}
	}
	for i := range p.Rules {
		c.identity = identify("rule", p.Rules[i].Name, p.Rules[i].Pos, i)
		program.rules[i] = c.rule(&p.Rules[i])
		if p.Rules[i].Steer.IsSet {
			program.steering = append(program.steering, i)
		}
	}
	if err := c.diagnostics.Err(); err != nil {
		return nil, err
	}
	program.readsUser = c.readsUser
	return program, nil
}

// CompileLoaded is Compile for both results of loading a policy. If loading
// found errors, it returns them together with those that Compile finds in the
// rest, so that an admin sees all at once.
func CompileLoaded(p *policy.Policy, loadErr error) (*Program, error) {
	loading, partial := errors.AsType[policy.Diagnostics](loadErr)
	if loadErr != nil && !partial {
		return nil, loadErr
	}
	program, err := Compile(p)
	if loadErr == nil {
		return program, err
	}
	compiling, _ := errors.AsType[policy.Diagnostics](err)
	return nil, slices.Concat(loading, compiling).Err()
}

type compiler struct {
	*condition.Compiler
	// identity is that of the entry under compilation.
	identity
	policy      *policy.Policy
	diagnostics policy.Diagnostics
	readsUser   bool
}

func (c *compiler) failf(pos policy.Pos, format string, args ...any) {
	// Beyond this nobody reads on, and each diagnostic costs a pass over the file.
	const maxDiagnostics = 100
	if len(c.diagnostics) < maxDiagnostics {
		c.diagnostics = append(c.diagnostics, c.policy.Diagnose(pos, c.title+": "+fmt.Sprintf(format, args...)))
	}
}

func (c *compiler) keep(p *condition.Program, problems []condition.Problem) *condition.Program {
	for _, problem := range problems {
		c.failf(problem.Pos, "%s", problem.Message)
	}
	c.readsUser = c.readsUser || p.Reads("app.user")
	return p
}

func (c *compiler) entry(when, gpu policy.Condition) Entry {
	e := Entry{identity: c.identity, when: c.keep(c.When(when)), gpu: c.keep(c.GPU(gpu))}
	e.software = slices.Contains(e.gpu.Values("gpu.kind"), "software") ||
		slices.Contains(e.gpu.Values("gpu.id"), "software")
	return e
}

func (c *compiler) rule(r *policy.Rule) rule {
	checkKeyword(c, r.Power)
	checkKeyword(c, r.Fallback)
	checkKeyword(c, r.Family)
	checkKeyword(c, r.Display.DeviceType)
	c.checkBackends(r.Backends)
	c.checkDisplay(r)
	for _, v := range r.Env {
		c.checkTemplate(v.Value)
	}
	for _, arg := range r.Args {
		c.checkTemplate(arg)
	}
	e := c.entry(r.When, r.GPU)
	e.prefer, e.onlySoftware = c.keep(c.Prefer(r.Prefer)), isSoftware(r.Display.DeviceType.Or(""))
	return rule{e, r}
}

// checkDisplay refuses the combinations that EGL_ANGLE_platform_angle_d3d
// forbids. An option is fine as long as one of the rule's backends takes it.
func (c *compiler) checkDisplay(r *policy.Rule) {
	if !r.Backends.IsSet {
		return
	}
	backends := setOf(r.Backends.Value)
	deviceType := r.Display.DeviceType
	if need := backendsFor(deviceType.Value); isSoftware(deviceType.Value) && backends&setOf(need) == 0 {
		c.failf(deviceType.Pos,
			"device_type %s needs the backend %s (add it to the rule's backends, or remove them)",
			deviceType.Value, either(need))
	}
	if trim := r.Display.AutomaticTrim; trim.IsSet && !backends.has(policy.BackendD3D11) {
		c.failf(trim.Pos,
			"automatic_trim needs the backend d3d11 (add it to the rule's backends, or remove automatic_trim)")
	}
}

// checkKeyword guards against policies that are built in code.
func checkKeyword[T ~string, P keywordPointer[T]](c *compiler, s policy.Setting[T]) {
	if !s.IsSet {
		return
	}
	canonical := s.Value
	if err := P(&canonical).UnmarshalText([]byte(s.Value)); err != nil {
		c.failf(s.Pos, "%v", err)
	} else if canonical != s.Value {
		c.failf(s.Pos, "%q must be written %q", s.Value, canonical)
	}
}

type keywordPointer[T any] interface {
	*T
	UnmarshalText([]byte) error
}

func (c *compiler) checkBackends(s policy.Setting[[]policy.Backend]) {
	for _, b := range s.Value {
		checkKeyword(c, policy.Setting[policy.Backend]{Value: b, IsSet: true, Pos: s.Pos})
	}
}
