// Package schema is the table of a policy file's keys. The parser, the JSON
// Schema and the check of the reference all follow from it.
package schema

import (
	"slices"

	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/match"
)

// A Section is one kind of mapping in a policy file.
type Section struct {
	// Name names the section in the JSON Schema.
	Name string
	// Where completes "put it …" for a key that stands elsewhere.
	Where string
	Keys  []Key
}

// A Key is one key of a section.
type Key struct {
	Name string
	Type Type
	// List allows several values.
	List bool
	// Words is the set of values of a Keyword.
	Words *keyword.Set
	// Section describes a Mapping.
	Section *Section
	// Terms are the keys of a Condition.
	Terms *[]match.Key
	Doc   string
}

// A Type is the kind of value that a key takes.
type Type int

// The types.
const (
	// Text is a scalar that is not blank.
	Text Type = iota
	Keyword
	Bool
	Mapping
	// Condition is an expression or a mapping of terms.
	Condition
	FileVersion
	APIVersion
	Uint32
	// Argument is any scalar.
	Argument
	Environment
)

// The sections.
var (
	File = Section{
		"file",
		"at the top of the file",
		[]Key{
			{Name: "version", Type: FileVersion, Doc: "The version of the file format; 1 if missing."},
			{
				Name: "library",
				Doc:  "The EGL library to load. A relative path with a folder starts at this file's folder.",
			},
			{Name: "locked", Type: Bool, Doc: "In the system's layer: ignore the user's layer and GPUSELECT_CONFIG."},
			{
				Name: "defaults", Type: Mapping, Section: &Defaults,
				Doc: "What holds where no rule and no request says otherwise.",
			},
			{Name: "deny", Type: Mapping, List: true, Section: &Denial, Doc: "GPUs that are never candidates."},
			{
				Name: "rules", Type: Mapping, List: true, Section: &Rule,
				Doc: "Which program gets which GPU, in order of precedence.",
			},
		},
	}
	Defaults = Section{
		"defaults",
		`under "defaults"`,
		[]Key{
			{Name: "power", Type: Keyword, Words: &keyword.Power, Doc: "The order of GPUs."},
			{
				Name: "backend", Type: Keyword, List: true, Words: &keyword.Backend,
				Doc: "The backends to try, in place of the operating system's own order.",
			},
			{Name: "fallback", Type: Keyword, Words: &keyword.Fallback, Doc: "What may follow the rules."},
			{Name: "probe", Type: Bool, Doc: "Whether a launch tests each candidate before it starts the program."},
		},
	}
	Denial = Section{
		"denial",
		`in an entry of "deny"`,
		[]Key{
			{Name: "name", Doc: "The entry's name in explanations."},
			{
				Name: "when", Type: Condition, Terms: &match.When,
				Doc: "The requests and hosts that the entry applies to; all if missing.",
			},
			{Name: "gpu", Type: Condition, Terms: &match.GPU, Doc: "The GPUs to deny."},
			{Name: "backend", Type: Keyword, List: true, Words: &keyword.Backend, Doc: "Deny only these backends."},
			{Name: "reason", Doc: "The reason, which plans show for a denied GPU."},
		},
	}
	Rule = Section{
		"rule",
		"in a rule",
		[]Key{
			{Name: "name", Doc: "The rule's name in explanations, unique in its file."},
			{
				Name: "when", Type: Condition, Terms: &match.When,
				Doc: "The requests and hosts that the rule applies to; all if missing.",
			},
			{
				Name: "gpu", Type: Condition, Terms: &match.GPU,
				Doc: "The GPUs that the rule adds; all hardware if missing.",
			},
			{Name: "prefer", Doc: "An expression that scores each GPU; the highest comes first."},
			{Name: "power", Type: Keyword, Words: &keyword.Power, Doc: "The order of the rule's GPUs."},
			{
				Name: "backend", Type: Keyword, List: true, Words: &keyword.Backend,
				Doc: "The backends to try on each GPU, in order.",
			},
			{Name: "display", Type: Mapping, Section: &Display, Doc: "Options for the EGL display."},
			{Name: "fallback", Type: Keyword, Words: &keyword.Fallback, Doc: "What may follow this rule."},
			{
				Name: "env", Type: Environment,
				Doc: "Variables for a started program. ${gpu.FIELD} stands for a field of its GPU.",
			},
			{
				Name: "args", Type: Argument, List: true,
				Doc: "Arguments for a started program. ${gpu.FIELD} stands for a field of its GPU.",
			},
			{Name: "probe", Type: Bool, Doc: "Whether a launch tests each candidate before it starts the program."},
			{
				Name: "family", Type: Keyword, Words: &keyword.Family,
				Doc: "How the program is steered: by Chromium's switches, by the drop-in libEGL, or " +
					"by variables alone.",
			},
			{Name: "steer", Type: Bool, Doc: "False leaves the program alone: only denials hold for it."},
		},
	}
	Display = Section{
		"display",
		`under a rule's "display"`,
		[]Key{
			{
				Name: "device_type", Type: Keyword, Words: &keyword.DeviceType,
				Doc: "Hardware, or one of the software renderers.",
			},
			{
				Name: "max_version", Type: APIVersion,
				Doc: "The highest Direct3D feature level, or OpenGL or OpenGL ES version.",
			},
			{
				Name: "automatic_trim", Type: Bool,
				Doc: "Whether Direct3D 11 gives back memory when the app is suspended.",
			},
			{Name: "debug_layers", Type: Bool, Doc: "Whether the backend's debug layers are on."},
			{Name: "key", Type: Uint32, Doc: "Requests with different keys get different displays."},
		},
	}
)

// Sections returns every section.
func Sections() []*Section { return []*Section{&File, &Rule, &Defaults, &Denial, &Display} }

// Names returns the names of the section's keys.
func (s *Section) Names() []string {
	names := make([]string, len(s.Keys))
	for i, k := range s.Keys {
		names[i] = k.Name
	}
	return names
}

// Homes returns the places where a key may stand, each to complete "put it …".
func Homes(name string) []string {
	var homes []string
	for _, s := range Sections() {
		if slices.Contains(s.Names(), name) {
			homes = append(homes, s.Where)
		}
	}
	if len(homes) > 0 {
		return homes
	}
	for _, k := range Rule.Keys {
		if k.Terms != nil && slices.Contains(match.Names(*k.Terms), name) {
			homes = append(homes, `under "`+k.Name+`"`)
		}
	}
	return homes
}
