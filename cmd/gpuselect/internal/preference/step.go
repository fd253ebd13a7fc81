package preference

import (
	"cmp"

	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
)

// A Program is one whose preference is to be set or put back.
type Program struct {
	Path string
	// Wanted holds the tokens that should choose its GPU. If it is empty, the
	// program gets its earlier preference back.
	Wanted string
	// Given says that a user named it, so that it follows the policy although
	// no rule names it.
	Given bool

	record *record
}

// A record is kept in the registry for each preference that was changed. Its
// JSON stays in users' registries, so its fields must never change.
type record struct {
	// Replaced is the whole value from before. It is nil if there was none.
	Replaced *string `json:"replaced"`
	Written  string  `json:"written"`
	Given    bool    `json:"given,omitempty"`
}

// A Step changes a program's preference to the wanted one.
type Step struct {
	// Action is "add", "update", "remove", or empty if the value stays.
	Action string
	Value  string
	// ChangedByOthers says that nothing is put back, because somebody has changed the value since.
	ChangedByOthers bool

	record *record
}

// step plans from the current value, which is nil if there is none.
func (p *Program) step(current *string) Step {
	now := *cmp.Or(current, new(""))
	choice, rest := gpupref.Split(now)
	// own is the value as it would be now without gpuselect.
	own := current
	ours := p.record != nil && p.record.Written != "" && choice == p.record.Written
	if ours {
		own = p.record.Replaced
		if oldChoice, oldRest := gpupref.Split(*cmp.Or(own, new(""))); rest != oldRest {
			own = new(rest + oldChoice)
		}
	}

	var s Step
	next := own
	switch p.Wanted {
	case "":
		s.ChangedByOthers = p.record != nil && p.record.Written != "" && !ours
	case choice:
		next = current
	default:
		next = new(rest + p.Wanted)
	}
	if p.Wanted != "" || p.Given {
		s.record = &record{own, p.Wanted, p.Given}
	}
	switch {
	case next == nil && current != nil:
		s.Action = "remove"
	case next != nil && current == nil:
		s.Action, s.Value = "add", *next
	case next != nil && *next != now:
		s.Action, s.Value = "update", *next
	}
	return s
}
