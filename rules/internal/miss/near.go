// Package miss finds the values in a policy that are probably mistakes. [Impossible]
// recognises a value that can match on no machine, and a [Finder] finds the values
// that nearly match a request or a machine, such as ws01 on the host ws-01.
//
// The functions that compare two texts take the policy's value and then the actual
// one, both in lower case. The hard part is to avoid false alarms:
// ws-02 is not meant for ws-01, nor RTX 3080 for a 3090.
package miss

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// commandsOf holds the commands of the programs that people know by another name.
var commandsOf = map[string][]string{
	"googlechrome":     {"chrome"},
	"vscode":           {"code", "code-oss", "code-insiders"},
	"visualstudiocode": {"code", "code-oss", "code-insiders"},
	"vscodium":         {"codium"},
	"edge":             {"msedge"},
	"microsoftedge":    {"msedge"},
	"mozillafirefox":   {"firefox", "firefox-esr"},
	"libreoffice":      {"soffice", "soffice.bin"},
	"obsstudio":        {"obs", "obs64"},
	"davinciresolve":   {"resolve"},
	"autocad":          {"acad"},
	"solidworks":       {"sldworks"},
}

// App reports whether a program's name is nearly the wanted one.
func App(want, have string) bool {
	if condition.HasWildcard(want) {
		return dotStar(want, have) ||
			ident.AppStem(want) != want && condition.Glob(ident.AppStem(want), have) &&
				letters(ident.AppStem(want)) != ""
	}
	// As in "Google Chrome" and vscode.
	if slices.Contains(commandsOf[letters(want)], have) {
		return true
	}
	if dashed := strings.ReplaceAll(want, " ", "-"); dashed != want && App(dashed, have) {
		return true
	}
	if before, after, found := strings.Cut(have, want); found && len(want) > 2 {
		// As in google-chrome-stable and blender4.1, but not in freecad or app-10.
		startsWord := !isAlphanumeric(lastRune(before))
		next, _ := utf8.DecodeRuneInString(after)
		goesOn := unicode.IsLetter(next) || unicode.IsDigit(lastRune(want)) && unicode.IsDigit(next)
		if startsWord && !goesOn {
			return true
		}
	}
	// As in org.blender.blender, blender.appimage and "blender --background".
	parts := func(r rune) bool { return r == '.' || r == ' ' }
	before, after, found := strings.Cut(want, have)
	if found && (before == "" || parts(lastRune(before))) &&
		(after == "" || parts(rune(after[0]))) {
		return true
	}
	return Tag(want, have)
}

// Tag reports whether two words differ only by their punctuation, or by one slip.
func Tag(want, have string) bool {
	if condition.HasWildcard(want) {
		return dotStar(want, have)
	}
	if want == "" || have == "" || want[0] != have[0] {
		return false
	}
	const shortest = 5
	isWord := func(s string) bool {
		return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsLetter(r) })
	}
	return samePunctuationApart(want, have) ||
		max(len(want), len(have)) >= shortest && isWord(want) && isWord(have) && suggest.IsSlip(want, have)
}

// Host reports whether two hosts differ only by their domain or their punctuation.
func Host(want, have string) bool {
	wantShort, domain, _ := strings.Cut(want, ".")
	haveShort, _, _ := strings.Cut(have, ".")
	if condition.HasWildcard(want) {
		return dotStar(want, have) ||
			haveShort == have && domain != "" && letters(wantShort) != "" && condition.Glob(wantShort, have)
	}
	isAddress := digits(want) == letters(want)
	return want == "localhost" || !isAddress && samePunctuationApart(unpadded(wantShort), unpadded(haveShort))
}

// User reports whether two accounts differ only by their domain.
func User(want, have string) bool {
	short := func(name string) string { return slices.Min(ident.UserNames(name)) }
	return dotStar(want, have) || strings.ContainsAny(want, `@\`) && short(want) == short(have)
}

// Driver reports whether a GPU's kernel driver is nearly the wanted one.
func Driver(want, have, vendor string) bool {
	// NVIDIA's own driver has its vendor's name, and is not nouveau.
	return want == vendor && vendor != "nvidia" || strings.HasPrefix(have, want) || strings.HasPrefix(want, have) ||
		Tag(want, have)
}

// variants are the words that make another product of a name.
var variants = []string{"ti", "super", "xt", "xtx", "gre", "mobile", "maxq", "ada", "max", "pro", "ultra"}

// Product reports whether a GPU's name is nearly the wanted one, and whether
// that is then likely to be the name of a real sibling.
func Product(want, have, vendor string) (near, sibling bool) {
	// Most names are of another model, which is quick to see.
	numbers := slices.DeleteFunc(
		strings.FieldsFunc(want, func(r rune) bool { return !unicode.IsDigit(r) }),
		func(n string) bool { return len(n) < 3 })
	if len(numbers) > 0 && !slices.ContainsFunc(numbers, func(n string) bool { return strings.Contains(have, n) }) {
		return false, false
	}
	forms := ident.Forms(have, vendor)
	if condition.HasWildcard(want) {
		pattern := strings.NewReplacer(" ", "", "-", "", "graphics", "").Replace(want)
		return slices.ContainsFunc(
			forms, func(form ident.Product) bool { return condition.Glob(pattern, form.Key()) },
		), false
	}
	isVariant := func(word string) bool { return slices.Contains(variants, word) }
	// Chromium puts the name in brackets, among other things.
	for _, p := range ident.ParseProducts(strings.TrimPrefix(want, "angle (")) {
		for _, form := range forms {
			if p.Vendor != "" && p.Vendor != vendor || p.Memory != "" && form.Memory != "" && p.Memory != form.Memory {
				break
			}
			lacking, extra := without(form.Words(), p.Words()), without(p.Words(), form.Words())
			a, b := p.Key(), form.Key()
			lacksOnlyVariants := !slices.ContainsFunc(lacking, func(w string) bool { return !isVariant(w) })
			isFromShop := len(lacking) == 0 && digits(b) != "" && !slices.ContainsFunc(extra, isVariant) &&
				(p.Brand == form.Brand || len(form.Model) > 1)
			hasSlip := len(extra) == 1 && digits(extra[0]) == "" && !isVariant(extra[0]) &&
				len(a) > len("rx580") && suggest.IsSlip(a, b)
			switch {
			case len(extra) == 0 && len(lacking) > 0 && lacksOnlyVariants:
				return true, true
			case len(extra) == 0, isFromShop, hasSlip: // the first is a part of the name
				near = true
			}
		}
	}
	return near, false
}

// Related reports whether an impossible value still shows which text it was meant for.
func Related(want, have string) bool {
	want, have = letters(want), letters(have)
	// An escape such as \b takes the first letter with it.
	return len(have) > 1 && strings.Contains(want, have[1:]) || want != "" && strings.Contains(have, want)
}

// dotStar reports whether a pattern would match if ".*" meant what it does in a
// regular expression.
func dotStar(pattern, text string) bool {
	return strings.Contains(pattern, ".*") && condition.Glob(strings.ReplaceAll(pattern, ".*", "*"), text)
}

// unpadded drops the zeros that numbers start with.
func unpadded(text string) string {
	inNumber := false
	return keep(text, func(r rune) bool {
		inNumber = unicode.IsDigit(r) && (inNumber || r != '0')
		return inNumber || r != '0'
	})
}

func samePunctuationApart(a, b string) bool { return letters(a) == letters(b) && letters(a) != "" }

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func letters(text string) string { return keep(text, isAlphanumeric) }

func digits(text string) string { return keep(text, unicode.IsDigit) }

func keep(text string, wanted func(rune) bool) string {
	return strings.Map(func(r rune) rune {
		if wanted(r) {
			return r
		}
		return -1
	}, text)
}

func lastRune(text string) rune {
	r, _ := utf8.DecodeLastRuneInString(text)
	return r
}

func without(words, others []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(w string) bool { return slices.Contains(others, w) })
}
