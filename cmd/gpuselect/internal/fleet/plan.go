package fleet

import (
	"cmp"
	"slices"
	"strings"
	"unique"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// An Outcome is the first candidate of a decision. The zero Outcome is no GPU.
type Outcome struct {
	GPU     string         `json:"gpu"`
	Name    string         `json:"name"`
	Backend policy.Backend `json:"backend"`
	Rule    string         `json:"rule"`
}

func outcomeOf(d *rules.Decision) Outcome {
	if len(d.Candidates) == 0 {
		return Outcome{}
	}
	return outcome(d.Candidates[0])
}

func outcome(c rules.Candidate) Outcome {
	if c.GPU == nil {
		return Outcome{}
	}
	return Outcome{c.GPU.ID, c.GPU.Name, c.Backend, c.RuleName()}
}

// severity is highest for no GPU, then for software.
func (o Outcome) severity() int {
	switch o.GPU {
	case "":
		return 2
	case hw.SoftwareID:
		return 1
	}
	return 0
}

// A Group is the machines that have one outcome.
type Group struct {
	Outcome
	// Warnings are given for no GPU, for software and for an expression that failed.
	Warnings []string `json:"warnings"`
	Machines []string `json:"machines"`
}

// Plan groups a fleet by its outcome for one request: machines with no GPU
// first, then those on software, then the largest groups.
func Plan(f *Fleet, program *rules.Program, req policy.Request) ([]Group, []Failure, error) {
	if err := checkRequest(program, req); err != nil {
		return nil, nil, err
	}
	type key struct {
		Outcome
		warnings string
	}
	const separator = "\x00"
	groups := []Group{}
	// Machines with one outcome share one copy of it.
	index := map[unique.Handle[key]]int{}
	failures := each(f, func(_ string, m *hw.Machine) (handle unique.Handle[key], err error) {
		d, err := program.Decide(rules.FactsOf(m), req)
		if err != nil {
			return handle, err
		}
		k := key{Outcome: outcomeOf(d)}
		if k.severity() > 0 || d.Failed() {
			k.warnings = strings.Join(d.Warnings(), separator)
		}
		return unique.Make(k), nil
	}, func(name string, handle unique.Handle[key]) {
		if _, seen := index[handle]; !seen {
			index[handle] = len(groups)
			k := handle.Value()
			groups = append(groups, Group{
				Outcome: k.Outcome, Warnings: strings.FieldsFunc(k.warnings, func(r rune) bool { return r == 0 }),
			})
		}
		groups[index[handle]].Machines = append(groups[index[handle]].Machines, name)
	})
	slices.SortStableFunc(groups, func(a, b Group) int {
		return cmp.Or(cmp.Compare(b.severity(), a.severity()), cmp.Compare(len(b.Machines), len(a.Machines)))
	})
	return groups, failures, nil
}
