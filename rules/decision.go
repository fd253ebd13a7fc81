package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Decision is an ordered list of candidates. The first that opens wins.
type Decision struct {
	// Candidates is empty if the policy allows nothing on the machine.
	Candidates []Candidate
	// Fallback is the narrowest fallback of the defaults and the rules that apply.
	Fallback policy.Fallback
	// Probe and Family are for launches. Each comes from the first rule that
	// applies and sets it; Probe otherwise from the defaults.
	Probe  bool
	Family policy.Family

	program  *Program
	facts    *Facts
	request  policy.Request
	settings settings
	// defaults are the policy's, or none if a rule leaves the program alone.
	defaults *policy.Defaults
	alone    *Entry
	// power orders the GPUs of whatever has no power of its own.
	power policy.Power
	// marks has a row for each denial, each rule and the request. A row is the
	// mark of the entry itself, then one for each GPU. Explanations are worded
	// from it on demand.
	marks    []mark
	failures []failure
	// overruled is the rule that kept the caller's GPU from coming first.
	overruled *rule
}

// A Candidate is a GPU with a backend. What it points at is shared, and must
// not be changed.
type Candidate struct {
	GPU     *hw.GPU
	Backend policy.Backend
	// Rule added the candidate. It is nil if the defaults or the request did.
	Rule *policy.Rule

	decision   *Decision
	gpu, rule  int32 // indexes; rule is noRule where Rule is nil
	deviceType uint8 // an index into deviceTypes
	named      bool  // by the request
	spare      bool  // has its backend only because software would otherwise get it first
}

const noRule = -1

var deviceTypes = [...]policy.DeviceType{"", policy.DeviceWARP, policy.DeviceReference, policy.DeviceSwiftShader}

// Display returns the display options that the candidate's backend takes. The
// device type is set for the software renderers that have one, and for hardware
// if the rule sets it.
func (c Candidate) Display() policy.Display {
	var d policy.Display
	if c.Rule != nil {
		d = c.Rule.Display
	}
	if c.GPU.Kind == hw.KindSoftware {
		d.DeviceType.Value = deviceTypes[c.deviceType]
		d.DeviceType.IsSet = c.deviceType != 0
	}
	if c.Backend != policy.BackendD3D11 {
		d.AutomaticTrim = policy.Setting[bool]{}
	}
	if !takesMaxVersion(c.Backend) {
		d.MaxVersion = policy.Setting[policy.APIVersion]{}
	}
	return d
}

func takesMaxVersion(b policy.Backend) bool {
	return b == policy.BackendD3D11 || b == policy.BackendOpenGL || b == policy.BackendOpenGLES
}

// RuleName returns the name of the candidate's rule, or for a rule without one
// its file's name and line. It is empty if no rule added the candidate.
func (c Candidate) RuleName() string {
	if c.Rule == nil {
		return ""
	}
	return c.Entry().Name()
}

// Entry returns the candidate's rule as messages name it, or nil.
func (c Candidate) Entry() *Entry {
	if c.Rule == nil {
		return nil
	}
	return &c.decision.program.rules[c.rule].Entry
}

// Asked reports whether the candidate's GPU was asked for: by the request, or by
// a rule that picks among the GPUs.
func (c Candidate) Asked() bool {
	r := c.Rule
	return c.named || r != nil && (picksGPU(r) || c.GPU.Kind == hw.KindSoftware)
}

func picksGPU(r *policy.Rule) bool { return !r.GPU.IsZero() || r.Prefer.Value != "" || r.Power.IsSet }

// Applied returns the rules whose `when` held, in order. There are none for a
// program that is left alone.
func (d *Decision) Applied() []*policy.Rule {
	var applied []*policy.Rule
	for i := range d.program.rules {
		if d.ruleRow(i)[0] == applies {
			applied = append(applied, d.program.rules[i].Rule)
		}
	}
	return applied
}

// Failed reports whether an expression failed. [Decision.Warnings] has the details.
func (d *Decision) Failed() bool { return len(d.failures) > 0 }

// FirstChoice reports whether the machine has what is wanted most: the GPU that
// the caller names, else one that the first applicable rule matches, else any
// hardware. While a machine boots, it is what to wait for.
func (d *Decision) FirstChoice() bool {
	if len(d.Candidates) == 0 {
		return false
	}
	first := d.Candidates[0]
	if d.request.GPU != "" && d.overruled == nil {
		return first.named
	}
	for i := range d.program.rules {
		if row := d.ruleRow(i); row[0] == applies {
			return row.has(added)
		}
	}
	return first.GPU.Kind != hw.KindSoftware
}

// Steers reports whether anybody has a wish that bears on the program: a rule
// that applies, a denial that matches a usable GPU, the request, or a default
// that is not the built-in one. If not, the program is best left to itself.
//
// Under `steer: false` only a denial and the request count.
func (d *Decision) Steers() bool {
	if d.settings.anyRule || d.request.Power != "" || d.request.Backend != "" || d.request.GPU != "" ||
		steersByDefaults(d.defaults, &d.facts.system) {
		return true
	}
	for i := range d.program.denials {
		for g, m := range d.denialRow(i).gpus()[:d.facts.software()] {
			if m == matched && d.facts.gpus[g].Unusable == "" {
				return true
			}
		}
	}
	return false
}

// Picks reports whether the first candidate's GPU is wanted, and no other. A
// policy that only denies, or only sets backends or variables, leaves a choice.
func (d *Decision) Picks() bool {
	if len(d.Candidates) == 0 {
		return false
	}
	return d.Candidates[0].Asked() || d.settings.power != "" || d.request.Power != "" || d.power != policy.PowerAuto
}

// LeftAlone returns the rule whose `steer: false` has set the rules and the
// defaults aside, or nil.
func (d *Decision) LeftAlone() *Entry { return d.alone }

// Defaults returns the defaults in force: the policy's, or none for a program
// that is left alone.
func (d *Decision) Defaults() policy.Defaults { return *d.defaults }

// Power returns the power that has ordered the candidate among the GPUs of its
// rule, or among those of the defaults.
func (c Candidate) Power() policy.Power {
	if c.Rule == nil {
		return c.decision.power
	}
	return c.Rule.Power.Or(c.decision.power)
}

// Denial returns the first denial that matches a GPU which is no candidate, and
// words all that do, as in `denied by deny entry "old" (policy.yaml:4): it hangs`.
// It returns nil for any other GPU.
func (d *Decision) Denial(id string) (*Entry, string) {
	g := slices.IndexFunc(d.facts.gpus, func(g hw.GPU) bool { return g.ID == id })
	if g < 0 || d.hasCandidate(g) {
		return nil, ""
	}
	for i := range d.program.denials {
		if d.denialRow(i).gpus()[g] == matched {
			return &d.program.denials[i].Entry, d.exclusion(g)
		}
	}
	return nil, ""
}

func (d *Decision) hasCandidate(g int) bool {
	return slices.ContainsFunc(d.Candidates, func(c Candidate) bool { return int(c.gpu) == g })
}

// Limit returns the rule whose `fallback: none` ends the list, or nil.
func (d *Decision) Limit() *Entry {
	if r := d.ender(); r != nil {
		return &r.Entry
	}
	return nil
}

// limiter returns the first rule that applies and has the given fallback, or nil.
func (d *Decision) limiter(fallback policy.Fallback) *rule {
	for i := range d.program.rules {
		if r := &d.program.rules[i]; d.ruleRow(i)[0] == applies && r.Fallback.Or("") == fallback {
			return r
		}
	}
	return nil
}

// ender returns the rule that ends the list, or nil.
func (d *Decision) ender() *rule { return d.limiter(policy.FallbackNone) }

// A mark records what became of an entry, or of a GPU under an entry.
type mark uint8

const (
	unvisited mark = iota

	// Of an entry.
	skipped // its `when` does not hold
	applies
	setAside // its `when` holds, but the program is left alone

	// Of either.
	failed // an expression failed

	// Of a GPU.
	unmatched
	matched   // and, under a rule, yet to be added
	added     // with at least one backend
	excluded  // unusable, or denied on all the rule's backends
	noBackend // the system has none of the rule's backends
	repeated  // an earlier rule has added it with these backends
	barred    // software, after a `fallback: hardware`
)

type row []mark

func (r row) gpus() []mark { return r[1:] }

func (r row) has(m mark) bool { return slices.Contains(r.gpus(), m) }

// row returns the marks of the entry with an index among all entries.
func (d *Decision) row(i int) row {
	width := len(d.facts.gpus) + 1
	return d.marks[i*width : (i+1)*width]
}

func (d *Decision) denialRow(i int) row { return d.row(i) }

func (d *Decision) ruleRow(i int) row { return d.row(len(d.program.denials) + i) }

// requestRow marks the GPUs that the caller names.
func (d *Decision) requestRow() row { return d.ruleRow(len(d.program.rules)) }

// A failure is an expression that failed at run time.
type failure struct {
	entry   *Entry
	problem *condition.Problem
	denial  bool
}
