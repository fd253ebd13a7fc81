package program

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// unwrap steps into the wrapper at c.index, and reports whether there may be another.
func (c *Command) unwrap() bool {
	name := ident.AppName(c.args[c.index])
	if among(shells, name) {
		return c.unwrapShell(name)
	}
	w := wrapperNamed(name)
	if w == nil {
		return false
	}
	call, found := w.read(c.args[c.index+1:])
	if !found {
		if call.traits.Has(Forgetful) { // as `sudo -i` is to the shell that it starts
			c.Traits |= Forgetful
			c.wrappers = append(c.wrappers, usedWrapper{name, Forgetful})
		}
		return false
	}
	c.permuted = c.permuted || call.permuted
	c.enter(usedWrapper{name, call.traits}, len(c.args)-len(call.program), call.env)
	switch {
	case name == "flatpak":
		c.nameFlatpak(c.args[c.index], call.options["--command"])
	case name == "snap":
		// The app "impress" of the snap "libreoffice" answers to both.
		c.alias(strings.Split(c.args[c.index], ".")...)
	case w.traits.Has(Wine):
		c.skipStart()
	default:
		return true
	}
	return false
}

// enter moves on to the word that a wrapper starts, and notes what it does to that.
func (c *Command) enter(w usedWrapper, index int, env []string) {
	c.index = index
	c.alias(w.name)
	c.wrappers = append(c.wrappers, w)
	if w.traits.Has(OwnServer) {
		c.Traits &^= OwnServer
	}
	if w.traits.Has(Forgetful) {
		c.Env, c.envBefore = nil, 0
	}
	c.Traits |= w.traits
	c.Env = append(c.Env, env...)
	// What Flatpak starts is an ID, before which no other command can go.
	if w.traits.Has(OwnServer) || len(env) > 0 && !w.traits.Has(Sandboxed) {
		c.inside, c.envBefore = index, len(c.Env)
	}
}

// A call is what a wrapper's arguments tell it to do.
type call struct {
	// program is the command line that it starts.
	program  []string
	options  map[string]string
	env      []string
	traits   Traits
	permuted bool
}

// read takes a wrapper's arguments apart, and reports whether they name a program.
func (w *wrapper) read(args []string) (call, bool) {
	c := call{options: map[string]string{}, env: strings.Fields(w.env), traits: w.traits}
	dashes := slices.Index(args, "--")
	optionsFirst := len(args) > 0 && strings.HasPrefix(args[0], "-")
	if w.dashes && (!w.permutes || optionsFirst && dashes >= 0) {
		c.program = args[dashes+1:]
		return c, dashes >= 0 && len(c.program) > 0
	}
	verb, operands, ended := w.verb, w.operands, false
	for ; len(args) > 0; args = args[1:] {
		switch arg := args[0]; {
		case arg == "--" && !ended:
			ended = true
		case strings.HasPrefix(arg, "-") && !ended:
			args = w.readOptions(&c, args)
		case strings.HasPrefix(arg, "+") && w.traits.Has(VirtualGL): // its way to switch an option on
		case verb != "":
			if arg != verb {
				return c, false
			}
			verb = ""
		case operands > 0:
			operands--
		case w.assigns && strings.Contains(arg, "="):
			c.env = append(c.env, arg)
		default:
			c.program, c.permuted = args, w.permutes && !ended
			return c, !w.hidesProgram(c.options)
		}
	}
	return c, false
}

func (w *wrapper) hidesProgram(options map[string]string) bool {
	for name, value := range options {
		isUnknown := w.plain != "" && !among(w.plain, name) && value == ""
		if among(w.opaque, name) || isUnknown {
			return true
		}
	}
	return false
}

// readOptions reads args[0] as getopt does, and returns args from the last
// argument that this took.
func (w *wrapper) readOptions(c *call, args []string) []string {
	for word := args[0]; word != ""; {
		name, value, joined := strings.Cut(word, "=")
		more := ""
		// One word may hold several short options, as in -iu NAME, or a value, as in -n10.
		if len(word) > 2 && word[1] != '-' && !w.traits.Has(VirtualGL) {
			name, value, joined = word[:2], word[2:], true
			if !among(w.valued, name) {
				more, value = "-"+strings.TrimLeft(value, "-"), ""
			}
		}
		if !joined && among(w.valued, name) && len(args) > 1 {
			args = args[1:]
			value = args[0]
		}
		w.take(c, name, value)
		word = more
	}
	return args
}

// take notes one option.
func (w *wrapper) take(c *call, name, value string) {
	c.options[name] = value
	switch {
	case among(w.sets, name), among(w.unsets, name):
		c.env = append(c.env, value)
	case name == w.device:
		c.env = append(c.env, w.deviceVariable+"="+value)
	case among(w.forgets, name), among(w.forgets, name+"="+value):
		c.traits |= Forgetful
	case among(w.blinds, name), among(w.blinds, name+"="+value):
		c.traits |= NoGPU
	case among(w.keeps, name) && value == "":
		c.traits &^= Forgetful
	}
}

// skipStart steps over Wine's `start /wait /unix`.
func (c *Command) skipStart() {
	if ident.AppName(c.args[c.index]) != "start" {
		return
	}
	for i := c.index + 1; i < len(c.args); i++ {
		switch arg := strings.ToLower(c.args[i]); {
		case among("/d /node /affinity /machine /progidopen", arg):
			i++
		case arg != "" && (arg[0] != '/' || strings.ContainsAny(arg[1:], "/.")):
			c.index = i
			return
		}
	}
}
