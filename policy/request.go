package policy

import (
	"strconv"
	"strings"
)

// A Request is what an app says about itself, and which kind of GPU it would
// like. Every field is optional.
type Request struct {
	// App is the program's name. A folder and an ".exe" ending are ignored.
	App string `json:"app,omitempty"`
	// Aliases are other names that the program answers to: its Flatpak ID, and
	// the wrappers that start it.
	Aliases []string `json:"aliases,omitempty"`
	// Tags tell instances of one program apart, such as "left" and "right".
	Tags []string `json:"tags,omitempty"`
	// User is the account that runs the program. A Windows domain is ignored.
	User string `json:"user,omitempty"`
	// Power orders the GPUs where no rule sets a power.
	Power Power `json:"power,omitempty"`
	// Backend is tried first where no rule sets the backends.
	Backend Backend `json:"backend,omitempty"`
	// GPU names a GPU to put first: an id, a PCI address, "vendor:device" or
	// a LUID.
	GPU string `json:"gpu,omitempty"`
}

// String describes the request for people, as in `app "cad", power high`.
func (r Request) String() string {
	var parts []string
	add := func(name, value string, quote bool) {
		if value == "" {
			return
		}
		if quote {
			value = strconv.Quote(value)
		}
		parts = append(parts, name+" "+value)
	}
	add("app", r.App, true)
	for _, alias := range r.Aliases {
		add("alias", alias, true)
	}
	for _, tag := range r.Tags {
		add("tag", tag, true)
	}
	add("user", r.User, true)
	add("power", string(r.Power), false)
	add("backend", string(r.Backend), false)
	add("gpu", r.GPU, true)
	if len(parts) == 0 {
		return "any app"
	}
	return strings.Join(parts, ", ")
}
