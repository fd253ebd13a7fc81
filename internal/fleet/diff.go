package fleet

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Change is the machines on which one request moves in the same way.
type Change struct {
	Request  policy.Request `json:"request"`
	Old      Outcome        `json:"old"`
	New      Outcome        `json:"new"`
	Machines []string       `json:"machines"`
}

// requestsOf returns the requests that either policy tells apart, each with the
// fields that are set in fixed in place of its own.
func requestsOf(before, after *rules.Program, fixed policy.Request) []policy.Request {
	var all []policy.Request
	seen := map[string]bool{}
	for _, r := range append(before.Requests(), after.Requests()...) {
		r.App, r.User, r.GPU = cmp.Or(fixed.App, r.App), cmp.Or(fixed.User, r.User), fixed.GPU
		r.Power, r.Backend = cmp.Or(fixed.Power, r.Power), cmp.Or(fixed.Backend, r.Backend)
		if len(fixed.Tags) > 0 {
			r.Tags = fixed.Tags
		}
		if key := r.String(); !seen[key] {
			seen[key] = true
			all = append(all, r)
		}
	}
	return all
}

// Diff returns the changes of GPU or backend from one policy to another: moves
// to no GPU first, then those to software. A change that a machine has for the
// first request, which stands for any app, is not repeated for the others.
func Diff(f *Fleet, before, after *rules.Program, fixed policy.Request) ([]Change, []Failure, error) {
	if err := checkRequest(after, fixed); err != nil {
		return nil, nil, err
	}
	requests := requestsOf(before, after, fixed)
	type move struct {
		request  int
		from, to Outcome
	}
	changes := []Change{}
	index := map[move]int{}
	failures := each(f, func(facts *rules.Facts) ([]move, error) {
		var moves []move
		for i, req := range requests {
			from, err := before.Decide(facts, req)
			if err != nil {
				return nil, err
			}
			to, err := after.Decide(facts, req)
			if err != nil {
				return nil, err
			}
			m := move{i, outcomeOf(from), outcomeOf(to)}
			general := len(moves) > 0 && moves[0] == move{0, m.from, m.to}
			if !general && (m.from.GPU != m.to.GPU || m.from.Backend != m.to.Backend) {
				moves = append(moves, m)
			}
		}
		return moves, nil
	}, func(name string, moves []move) {
		for _, m := range moves {
			if _, seen := index[m]; !seen {
				index[m] = len(changes)
				changes = append(changes, Change{Request: requests[m.request], Old: m.from, New: m.to})
			}
			changes[index[m]].Machines = append(changes[index[m]].Machines, name)
		}
	})
	slices.SortStableFunc(changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(b.New.concern(), a.New.concern()), cmp.Compare(a.Request.String(), b.Request.String()))
	})
	return changes, failures, nil
}
