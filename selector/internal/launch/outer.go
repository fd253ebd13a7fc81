package launch

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// Record is the variable in which gpuselect leaves an [Outer] for any gpuselect further in.
const Record = "GPUSELECT_STEERED"

// An Outer tells what a gpuselect further out has done: to a terminal, say, from
// which a game is now started. The zero Outer has done nothing.
type Outer struct {
	// Program is the one that was started, if that was not by a launcher.
	Program string
	// Request holds what was asked for in so many words, as by --gpu and --tag.
	Request policy.Request
	// GPU is the ID of the one that was taken, if that was more than a default.
	GPU string

	// set has the value that each variable was given, and was what it had before.
	// One that was absent, or was removed, has no entry.
	set, was map[string]string
}

// OuterOf reads the record in an environment. One that is damaged says less, and is no error.
func OuterOf(env Environ) Outer {
	query, _ := base64.RawURLEncoding.DecodeString(env.Get(Record))
	values, _ := url.ParseQuery(string(query))
	o := Outer{
		Program: values.Get("program"), GPU: values.Get("took"),
		Request: policy.Request{
			App: values.Get("app"), Tags: values["tag"], GPU: values.Get("gpu"),
			Power: policy.Power(values.Get("power")), Backend: policy.Backend(values.Get("backend")),
		},
		set: map[string]string{}, was: map[string]string{},
	}
	for key := range values {
		switch kind, name, _ := strings.Cut(key, "."); kind {
		case "set":
			o.set[name] = values.Get(key)
		case "was":
			o.was[name] = values.Get(key)
		}
	}
	return o
}

// Record returns the value of [Record] for a result. Of next it takes the exported fields.
func (s *Start) Record(r Result, next Outer) string {
	values := url.Values{"tag": next.Request.Tags}
	for key, value := range map[string]string{
		"program": next.Program, "took": next.GPU, "app": next.Request.App, "gpu": next.Request.GPU,
		"power": string(next.Request.Power), "backend": string(next.Request.Backend),
	} {
		if value != "" {
			values.Set(key, value)
		}
	}
	before := s.Outer.Before(s.Environ)
	for _, name := range r.ours {
		if value, ok := r.Env[name]; ok {
			values.Set("set."+name, value)
		}
		if value, ok := before.lookup(name); ok {
			values.Set("was."+name, value)
		}
	}
	// Encoded, it does not turn up in a search of the environment for the variables that it names.
	return base64.RawURLEncoding.EncodeToString([]byte(values.Encode()))
}

// Before returns the environment as it would be without the outer gpuselect.
func (o Outer) Before(env Environ) Environ {
	e := o.undo(env)
	if len(e.set)+len(e.unset) == 0 {
		return env
	}
	return env.With(e.set, e.unset)
}

// Since returns the environment without the variables that are still as the outer gpuselect set them.
func (o Outer) Since(env Environ) Environ {
	return slices.DeleteFunc(slices.Clone(env), func(entry string) bool {
		name, value, _ := strings.Cut(entry, "=")
		ours, ok := o.set[name]
		return ok && value == ours
	})
}

// undo takes back each change that nobody has changed since.
func (o Outer) undo(env Environ) edits {
	e := removeDropIn(env)
	for name, ours := range o.set {
		if value, ok := env.lookup(name); !ok || value != ours {
			continue
		}
		if earlier, ok := o.was[name]; ok {
			e = merge(e, setting(name, earlier))
		} else {
			e = merge(e, edits{unset: []string{name}})
		}
	}
	for name, earlier := range o.was {
		_, wasSet := o.set[name]
		if _, present := env.lookup(name); !wasSet && !present {
			e = merge(e, setting(name, earlier))
		}
	}
	return e
}
