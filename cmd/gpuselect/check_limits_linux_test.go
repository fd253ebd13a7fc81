package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestCheckSaysWhatItSkippedAndStillPassesStrict(t *testing.T) {
	var text strings.Builder
	text.WriteString("rules:\n")
	for i := range 203 {
		fmt.Fprintf(&text, "- {when: {app: a%d}, gpu: {kind: discrete}, env: {A: b}}\n", i)
	}
	file, laptop := writeFile(t, "policy.yaml", text.String()), examples(t, "machines/laptop.json")[0]

	const skipped = "whether env or args undo the choice of GPU, for the last 3 of the 203 rules that have them"
	for flag, heading := range map[string]string{"--json=false": "Not checked", "--json": `"skipped"`} {
		out := output(t, command(t, nil, "check", "--strict", file, "--machine", laptop, flag))
		if _, after, _ := strings.Cut(out, heading); !strings.Contains(after, skipped) {
			t.Errorf("%s: want %q under %s, got:\n%s", flag, skipped, heading, out)
		}
	}
}
