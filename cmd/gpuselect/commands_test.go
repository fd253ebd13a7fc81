package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheHelpGroupsTheCommandsByTask(t *testing.T) {
	var help strings.Builder
	root := new(app).rootCommandFor([]string{"--help"})
	root.SetOut(&help)
	root.SetArgs([]string{"--help"})
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	listed := map[string][]string{}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(help.String()), "\n\n") {
		lines := strings.Split(paragraph, "\n")
		for _, line := range lines[1:] {
			listed[lines[0]] = append(listed[lines[0]], strings.Fields(line)[0])
		}
	}
	for title, want := range map[string][]string{
		"Inspect this machine:":             {"list", "probe", "status"},
		"Write a policy:":                   {"init", "check", "schema"},
		"Preview what a policy does:":       {"plan", "test", "diff"},
		"Start programs on the chosen GPU:": {"run", "env", "apply"},
		"Additional Commands:":              {"help", "completion"},
	} {
		if diff := cmp.Diff(want, listed[title]); diff != "" {
			t.Errorf("under %q (-want +got):\n%s", title, diff)
		}
	}
}

func TestOnlyTheCommandThatRunsIsBuilt(t *testing.T) {
	for _, group := range commandGroups {
		for _, c := range group.commands {
			var built []string
			for _, cmd := range new(app).rootCommandFor([]string{"--verbose", c.name}).Commands() {
				built = append(built, cmd.Name())
			}
			if !slices.Equal(built, []string{c.name}) {
				t.Errorf("%s builds %q", c.name, built)
			}
		}
	}
}

func TestEachCommandIsListedUnderItsName(t *testing.T) {
	for _, group := range commandGroups {
		for _, c := range group.commands {
			if built := c.build(new(app)).Name(); built != c.name {
				t.Errorf("%s is listed as %s", built, c.name)
			}
		}
	}
}
