package config

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v4"

	"github.com/gpuselect/gpuselect/config/internal/schema"
	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestDocumentedPolicies(t *testing.T) {
	page := string(must(os.ReadFile(filepath.Join(rig.Root(), "docs", "files.md"))))
	blocks := regexp.MustCompile("(?s)```(yaml|toml|json)\n(.*?)```").FindAllStringSubmatch(page, -1)
	cures := regexp.MustCompile("(?m)^\\| `(.*)` \\| .* \\| `(.*)` \\|$").FindAllStringSubmatch(page, -1)
	if len(blocks) < 3 || len(cures) == 0 {
		t.Fatalf("found %d policies and %d cures", len(blocks), len(cures))
	}
	for i, block := range blocks {
		p, err := Parse("a."+block[1], []byte(block[2]))
		check(t, err)
		if diff := meaningDiff(must(Parse("a.yaml", []byte(blocks[0][2]))), p); i < 3 && diff != "" {
			t.Errorf("the %s example differs: %s", block[1], diff)
		}
	}
	for _, row := range cures {
		_, typedErr := Parse("a.yaml", []byte("x-a:\n  "+row[1]+"\n"))
		if strings.HasPrefix(row[1], "args:") {
			_, typedErr = Parse("a.yaml", []byte("rules:\n  "+row[1]+"\n"))
		}
		if _, err := Parse("a.yaml", []byte("x-a:\n  "+row[2]+"\n")); typedErr == nil || err != nil {
			t.Errorf("%s gives %v, and %s gives %v", row[1], typedErr, row[2], err)
		}
	}
}

// keyTables returns the keys in the first column of each table of the policy
// reference, by that column's heading.
func keyTables() map[string][]string {
	page := string(must(os.ReadFile(filepath.Join(rig.Root(), "docs", "policy.md"))))
	tables, heading := map[string][]string{}, ""
	for line := range strings.Lines(page) {
		row, inTable := strings.CutPrefix(line, "| ")
		firstCell, _, _ := strings.Cut(row, " |")
		switch {
		case !inTable:
			heading = ""
		case heading == "":
			heading = firstCell
		case firstCell != "---":
			tables[heading] = append(tables[heading], strings.Split(strings.ReplaceAll(firstCell, "`", ""), ", ")...)
		}
	}
	return tables
}

func TestTheReferenceNamesEveryKey(t *testing.T) {
	tables := keyTables()
	for heading, keys := range map[string][]string{
		"top-level key": schema.File.Names(), "`defaults` key": schema.Defaults.Names(),
		"rule key": schema.Rule.Names(), "`display` key": schema.Display.Names(), "denial key": schema.Denial.Names(),
		"`when` key": match.Names(match.When), "`gpu` key": match.Names(match.GPU),
	} {
		if diff := cmp.Diff(slices.Sorted(slices.Values(keys)), slices.Sorted(slices.Values(tables[heading]))); diff != "" {
			t.Errorf("docs/policy.md, the table headed %q (-code +page):\n%s", heading, diff)
		}
	}
}

// wantEveryKey checks that a mapping, or the first in a list, has the keys of a section, and so on below it.
func wantEveryKey(t *testing.T, section *schema.Section, value any) {
	t.Helper()
	if list, isList := value.([]any); isList {
		value = list[0]
	}
	mapping, _ := value.(map[string]any) // a missing mapping has no keys
	for _, key := range section.Keys {
		if _, has := mapping[key.Name]; !has {
			t.Errorf("testdata/every-key.yaml lacks the %s key %s", section.Name, key.Name)
		}
		switch {
		case key.Section != nil:
			wantEveryKey(t, key.Section, mapping[key.Name])
		case key.Terms != nil && section == &schema.Rule:
			terms := schema.Section{Name: key.Name}
			for _, name := range match.Names(*key.Terms) {
				terms.Keys = append(terms.Keys, schema.Key{Name: name})
			}
			wantEveryKey(t, &terms, mapping[key.Name])
		}
	}
}

func TestTheSampleHasEveryKey(t *testing.T) {
	var file map[string]any
	check(t, yaml.Unmarshal(samples()["every-key"], &file))
	wantEveryKey(t, &schema.File, file)
}
