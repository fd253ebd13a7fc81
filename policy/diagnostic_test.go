package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/policy"
)

func at(file string, line, column int) policy.Pos {
	return policy.Pos{File: file, Line: line, Column: column}
}

func TestDiagnosticText(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	const head = "a:1:3: m\n    1 | "
	for _, c := range []struct {
		pos        policy.Pos
		line, want string
	}{
		{policy.Pos{}, "", "m"},
		{at("a", 0, 0), "", "a: m"},
		{at("a\nb", 7, 0), "", `a\nb:7: m`},
		{at("a", 1, 3), "\tab", head + " ab\n      |   ^"},
		{at("a", 1, 3), "日本語", head + "日本語\n      |     ^"},
		{at("a", 1, 3), "\x1b[2J", head + `\x1b[2J` + "\n      |      ^"},
		{at("a", 1, 3), "a", head + "a\n      |  ^"},
		{at("a", 1, 101), x(200), "a:1:101: m\n    1 | ..." + x(120) + "...\n      | " + strings.Repeat(" ", 63) + "^"},
		{at("a", 123456, 1), "a", "a:123456:1: m\n123456 | a\n       | ^"},
	} {
		if got := (policy.Diagnostics{{Pos: c.pos, Message: "m", SourceLine: c.line}}).Error(); got != c.want {
			t.Errorf("got\n%s\nwant\n%s", got, c.want)
		}
	}
}

func TestErrSortsAndDropsRepeats(t *testing.T) {
	if err := (policy.Diagnostics{}).Err(); err != nil {
		t.Errorf("no diagnostics gave %v", err)
	}
	ds := policy.Diagnostics{
		{Pos: at("b", 1, 1), Message: "last"},
		{Pos: at("a", 10, 1), Message: "one"},
		{Pos: at("a", 10, 1), Message: "another"},
		{Pos: at("a", 10, 1), Message: "one"},
		{Pos: at("a", 9, 5), Message: "first"},
	}
	if got, want := ds.Err().Error(), "a:9:5: first\na:10:1: one\na:10:1: another\nb:1:1: last"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if ds[0].Message != "last" {
		t.Error("Err changed its receiver")
	}
}

func TestDiagnoseWithoutALine(t *testing.T) {
	p := &policy.Policy{Sources: []policy.Source{{Path: "a", Text: "short\n" + strings.Repeat("long", 1<<12)}}}
	for _, pos := range []policy.Pos{at("a", 0, 0), at("a", 2, 1), at("a", 3, 1), at("b", 1, 1)} {
		if d := p.Diagnose(pos, "m"); d != (policy.Diagnostic{Pos: pos, Message: "m"}) {
			t.Errorf("%v: got %.80q", pos, d.SourceLine)
		}
	}
}

func TestDiagnoseSkipsAnIgnoredSource(t *testing.T) {
	p := &policy.Policy{Sources: []policy.Source{{Path: "a", Ignored: "why"}, {Path: "a", Text: "text"}}}
	if got := p.Diagnose(at("a", 1, 1), "m").SourceLine; got != "text" {
		t.Errorf("got %q", got)
	}
}

func ExamplePolicy_Diagnose() {
	p := &policy.Policy{Sources: []policy.Source{{Path: "policy.yaml", Text: "rules:\n  - gpu: {vendor: nvida}\n"}}}
	fmt.Println(policy.Diagnostics{p.Diagnose(policy.Pos{File: "policy.yaml", Line: 2, Column: 19}, "unknown vendor")})
	// Output:
	// policy.yaml:2:19: unknown vendor
	//     2 |   - gpu: {vendor: nvida}
	//       |                   ^
}
