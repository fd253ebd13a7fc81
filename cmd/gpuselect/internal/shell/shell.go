// Package shell writes variables and words so that a shell, or systemd, reads
// back exactly the text that they hold.
package shell

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/plain"
)

// A Syntax is a language in which variables are set.
type Syntax struct {
	Name    string
	Aliases []string
	// set and unset are formats for a name, and for set a quoted value.
	set, unset string
	quote      func(string) string
}

// Syntaxes lists them all.
var Syntaxes = []Syntax{
	{"sh", []string{"bash", "zsh"}, "export %s=%s\n", "unset %s\n", quoteSh},
	{"fish", nil, "set -gx %s %s\n", "set -e %s\n", quoteFish},
	{"powershell", []string{"pwsh"}, "$env:%s = %s\n", "$env:%s = $null\n", quotePowerShell},
	// An EnvironmentFile cannot remove a variable; the unit has to.
	{"systemd", nil, "%s=%s\n", "# add to the unit: UnsetEnvironment=%s\n", quoteSystemd},
}

// Script returns the lines that remove and set variables. It fails for a name that has more
// than letters, digits and "_", because names cannot be quoted. It also fails for a value with
// a NUL, or with a control character that the syntax cannot escape.
func (s Syntax) Script(env map[string]string, unset []string) (string, error) {
	var b strings.Builder
	for _, name := range unset {
		fmt.Fprintf(&b, s.unset, name)
	}
	for _, name := range slices.Sorted(maps.Keys(env)) {
		if !ident.IsVariable(name) {
			return "", fmt.Errorf("%s cannot set a variable named %q", s.Name, name)
		}
		if strings.ContainsRune(env[name], 0) {
			return "", fmt.Errorf("the value of %s holds a NUL character", name)
		}
		quoted := s.quote(env[name])
		if strings.ContainsFunc(quoted, needsEscape) {
			return "", fmt.Errorf("%s has no escape for the control character in %s=%.80q "+
				"(remove it, or start the program with `gpuselect run`)", s.Name, name, env[name])
		}
		fmt.Fprintf(&b, s.set, name, quoted)
	}
	return b.String(), nil
}

// Word quotes one argument for sh, unless it needs no quotes.
func Word(s string) string {
	if s != "" && !strings.ContainsFunc(s, func(r rune) bool { return !isPlain(r) }) {
		return s
	}
	return quoteSh(s)
}

func isPlain(r rune) bool {
	return strings.ContainsRune("_-+=.,:/@", r) || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
}

// needsEscape picks the characters that a terminal would act on if the script
// were printed. A newline stays: sh's $(…) would drop it.
func needsEscape(r rune) bool {
	return r != '\n' && r != '\t' && plain.Acts(r)
}

// singleQuoted writes s between apostrophes, with what escape returns, if
// anything, in place of a character.
func singleQuoted(s string, escape func(rune) string) string {
	var b strings.Builder
	for _, r := range s {
		if escaped := escape(r); escaped != "" {
			b.WriteString(escaped)
		} else {
			b.WriteRune(r)
		}
	}
	return "'" + b.String() + "'"
}

func quoteSh(s string) string {
	return singleQuoted(s, func(r rune) string {
		switch {
		case r == '\'':
			return `'\''`
		case needsEscape(r):
			var octal strings.Builder
			for _, c := range []byte(string(r)) {
				fmt.Fprintf(&octal, `\%03o`, c)
			}
			return `'"$(printf '` + octal.String() + `')"'`
		}
		return ""
	})
}

func quoteFish(s string) string {
	return singleQuoted(s, func(r rune) string {
		switch {
		case r == '\'' || r == '\\':
			return `\` + string(r)
		case needsEscape(r):
			return fmt.Sprintf(`'\u%04x'`, r)
		}
		return ""
	})
}

// quotePowerShell writes ASCII on one line. PowerShell decodes a program's
// output in the console's code page, hands it on line by line, and takes
// typographic apostrophes for quotes.
func quotePowerShell(s string) string {
	return singleQuoted(s, func(r rune) string {
		switch {
		case r == '\'':
			return "''"
		case r < ' ' || r > '~':
			return fmt.Sprintf("' + [char]::ConvertFromUtf32(%#x) + '", r)
		}
		return ""
	})
}

func quoteSystemd(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "`", "\\`", `$`, `\$`).Replace(s) + `"`
}
