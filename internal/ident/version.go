package ident

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A Version is the numeric parts of a driver's version.
type Version []uint64

// ParseVersion reads the first run of dotted numbers in text, so that
// "6.1.0-18-amd64" and "Mesa 22.3.6" are versions. It returns nil if there is none.
func ParseVersion(text string) Version {
	start := strings.IndexAny(text, "0123456789")
	if start < 0 {
		return nil
	}
	text = text[start:]
	text = text[:len(text)-len(strings.TrimLeft(text, "0123456789."))]
	var v Version
	for part := range strings.SplitSeq(text, ".") {
		n, err := strconv.ParseUint(part, 10, 64)
		if err != nil {
			break
		}
		v = append(v, n)
	}
	return v
}

// NVIDIARelease returns the number by which NVIDIA calls a Windows driver: the
// last five digits, so that 31.0.15.3623 is 536.23. It returns "" for a version
// of another form.
func NVIDIARelease(windows Version) string {
	if len(windows) != 4 || windows[3] > 9999 {
		return ""
	}
	n := windows[2]%10*10000 + windows[3]
	return fmt.Sprintf("%d.%02d", n/100, n%100)
}

// A Constraint is comparisons with versions that must all hold.
type Constraint []comparison

type comparison struct {
	// accepts is indexed by the order of the two versions: less, equal, greater.
	accepts [3]bool
	version Version
}

var operators = []struct {
	text    string
	accepts [3]bool
}{
	{"<=", [3]bool{true, true, false}},
	{">=", [3]bool{false, true, true}},
	{"!=", [3]bool{true, false, true}},
	{"==", [3]bool{false, true, false}},
	{"<", [3]bool{true, false, false}},
	{">", [3]bool{false, false, true}},
	{"=", [3]bool{false, true, false}},
}

// ParseConstraint reads "550.78", "535.*", "< 535" or ">= 535, < 550".
func ParseConstraint(text string) (Constraint, error) {
	bad := fmt.Errorf(`version %.80q is not a version such as 550.78, or comparisons such as ">= 535, < 550"`, text)
	var c Constraint
	for s := normal(text); s != "" || c == nil; {
		next := comparison{accepts: [3]bool{false, true, false}}
		explicit := false
		for _, op := range operators {
			s, explicit = strings.CutPrefix(s, op.text)
			if explicit {
				next.accepts = op.accepts
				break
			}
		}
		s = strings.TrimPrefix(strings.TrimSpace(s), "v")
		// A bare version after a comma is more likely a decimal comma.
		if s == "" || !isDecimal(s[:1]) || !explicit && c != nil {
			return nil, bad
		}
		end := strings.IndexAny(s+" ", " ,<>=!")
		rest := strings.TrimLeft(strings.TrimSuffix(strings.TrimSuffix(s[:end], ".*"), ".x"), "0123456789.")
		if rest == "*" && !strings.Contains(s[:end], ".") && len(s[:end]) > 3 {
			rest = "" // 535* is 535.*
		}
		// A kernel's version goes on after a dash or a plus.
		next.version = ParseVersion(s[:end])
		if next.version == nil || rest != "" && rest[0] != '-' && rest[0] != '+' || isRange(s[:end]) {
			return nil, bad
		}
		c = append(c, next)
		s = strings.TrimPrefix(strings.TrimLeft(s[end:], " ,"), "and ")
	}
	return c, nil
}

// isRange recognises "535-550" and "535+", which would otherwise pass for 535.
func isRange(s string) bool {
	low, high, dashed := strings.Cut(s, "-")
	return strings.HasSuffix(s, "+") && strings.Count(s, ".") < 2 ||
		dashed && strings.Count(low, ".") < 2 && strings.Trim(high, "0123456789.") == ""
}

// Allows reports whether v meets the constraint. Only as many parts count as
// the constraint gives: 535.104 equals 535. Release is the other number of an
// NVIDIA driver on Windows, or nil; it answers for versions from 100 up, which
// no Windows version reaches.
func (c Constraint) Allows(v, release Version) bool {
	for _, want := range c {
		have := v
		if release != nil && want.version[0] >= 100 {
			have = release
		}
		if have == nil || !want.accepts[have.compare(want.version)+1] {
			return false
		}
	}
	return true
}

func (v Version) compare(prefix Version) int {
	for i, want := range prefix {
		var have uint64
		if i < len(v) {
			have = v[i]
		}
		if order := cmp.Compare(have, want); order != 0 {
			return order
		}
	}
	return 0
}

// ParseMajorMinor reads the version of an API or of a file format: "11", "11.0"
// or Direct3D's "11_0".
func ParseMajorMinor(text string) (major, minor int, ok bool) {
	first, second, dotted := strings.Cut(strings.Replace(strings.TrimSpace(text), "_", ".", 1), ".")
	if !dotted {
		second = "0"
	}
	a, majorErr := strconv.ParseUint(first, 10, 31)
	b, minorErr := strconv.ParseUint(second, 10, 31)
	return int(a), int(b), majorErr == nil && minorErr == nil && a > 0
}
