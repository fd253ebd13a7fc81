// Package policy holds the two inputs of a choice of GPU. A [Policy] is what an
// admin has written, and a [Request] is what an app asks for.
//
// Most apps only fill in a Request and pass it to package selector. To build a
// policy in code, fill in a Policy and give each optional value with [Set]. This
// package does no I/O: package config reads a Policy from files, and package
// rules evaluates it.
//
// Every value carries the place where it was written, so that an error or an
// explanation can point at it.
package policy

// Version is the newest version of the policy file format.
const Version = 1

// A Policy is the merged content of all policy files. The zero Policy has no
// rules and the standard defaults.
type Policy struct {
	// Library is the EGL library to load.
	Library Setting[string]
	// Locked makes the system's layer the highest.
	Locked   Setting[bool]
	Defaults Defaults
	Deny     []Denial
	// Rules are in order of precedence.
	Rules []Rule
	// Sources are the files that were found, lowest layer first.
	Sources []Source
	// Warnings name the files that were not read, although they look like policy files.
	Warnings []Diagnostic
}

// Defaults hold wherever no rule and no request says otherwise.
type Defaults struct {
	// Power is PowerAuto unless set.
	Power Setting[Power]
	// Backends are the operating system's own unless set.
	Backends Setting[[]Backend]
	// Fallback is FallbackSoftware unless set.
	Fallback Setting[Fallback]
	Probe    Setting[bool]
}

// A Rule adds the GPUs that it matches to the candidates of the requests that
// it applies to.
type Rule struct {
	// Name is optional.
	Name string
	Pos  Pos
	// When tests the request and the host. If empty, the rule always applies.
	When Condition
	// GPU tests each GPU. If empty, it matches all hardware.
	GPU Condition
	// Prefer is an expression that scores each GPU; the highest comes first.
	Prefer   Text
	Power    Setting[Power]
	Backends Setting[[]Backend]
	Display  Display
	// Fallback limits all that follows the rule.
	Fallback Setting[Fallback]

	// Env and Args are added to a program that is started on a GPU of this
	// rule. In both, ${gpu.FIELD} stands for a field of that GPU.
	Env  []Variable
	Args []Text
	// Probe makes a launch test each candidate before it starts the program.
	Probe Setting[bool]
	// Family says which command-line switches the program understands.
	Family Setting[Family]
	// Steer, if false, leaves the program alone: it is treated as if the policy
	// had only its denials. The first rule that applies and sets it decides.
	Steer Setting[bool]
}

// A Denial keeps the GPUs that it matches from being candidates.
type Denial struct {
	// Name is optional.
	Name string
	Pos  Pos
	When Condition
	GPU  Condition
	// Backends narrows the denial to these backends.
	Backends Setting[[]Backend]
	// Reason is shown wherever a plan says that the GPU is denied.
	Reason string
}

// Display holds a rule's options for the EGL display. Each goes only to the
// backends that take it.
type Display struct {
	DeviceType    Setting[DeviceType]
	MaxVersion    Setting[APIVersion]
	AutomaticTrim Setting[bool]
	DebugLayers   Setting[bool]
	Key           Setting[uint32]
}

// An APIVersion is a Direct3D feature level, or an OpenGL or OpenGL ES version.
type APIVersion struct{ Major, Minor int }

// A Condition is an expr expression, or terms that must all hold.
type Condition struct {
	Expr  Text
	Terms []Term
}

// IsZero reports whether the condition says nothing.
func (c Condition) IsZero() bool { return c.Expr.Value == "" && len(c.Terms) == 0 }

// A Term is one key of a condition's mapping. It holds if any value matches.
type Term struct {
	// Key is in lower case, such as "vendor" or "on_battery".
	Key string
	Pos Pos
	// Values are as they were typed.
	Values []Text
}

// A Variable is an environment variable for a started program.
type Variable struct {
	Name  string
	Value Text
}

// Text is a value exactly as it was typed. Pos is the start of its token,
// which may be a quotation mark.
type Text struct {
	Value string
	Pos   Pos
}

// A Setting is an optional value with its origin.
type Setting[T any] struct {
	Value T
	IsSet bool
	Pos   Pos
}

// Set returns a Setting that holds v, for policies that are built in code.
func Set[T any](v T) Setting[T] { return Setting[T]{Value: v, IsSet: true} }

// Or returns the setting's value, or fallback if it is not set.
func (s Setting[T]) Or(fallback T) T {
	if s.IsSet {
		return s.Value
	}
	return fallback
}

// A Source is one policy file.
type Source struct {
	// Path is the File of every position in this source.
	Path  string
	Layer Layer
	// Text is the content in UTF-8, with "\n" line ends.
	Text string
	// Ignored says why the file was found but not used. It is usually empty.
	Ignored string
}

// A Layer says where a policy file comes from, and so which files it overrides.
type Layer string

// The layers, lowest first. An explicit file is read in place of the system's and
// the user's.
const (
	LayerDefault  Layer = "default"
	LayerSystem   Layer = "system"
	LayerUser     Layer = "user"
	LayerExplicit Layer = "explicit"
)
