package schema

import (
	"encoding/json"
	"regexp"
	"testing"
)

func decoded(t *testing.T) *node {
	t.Helper()
	var root node
	if err := json.Unmarshal(JSON(), &root); err != nil {
		t.Fatal(err)
	}
	return &root
}

func TestEveryReferenceHasItsDefinition(t *testing.T) {
	definitions := decoded(t).Definitions
	references := regexp.MustCompile(`"#/definitions/([^"]*)"`).FindAllSubmatch(JSON(), -1)
	if len(references) == 0 {
		t.Fatal("the schema has no references")
	}
	for _, reference := range references {
		if definitions[string(reference[1])] == nil {
			t.Errorf("%s is not defined", reference[1])
		}
	}
}

func TestEveryKeyIsDefinedWithItsDescription(t *testing.T) {
	definitions := decoded(t).Definitions
	described := map[string]bool{}
	for _, definition := range definitions {
		described[definition.Description] = true
	}
	for _, section := range Sections() {
		for _, key := range section.Keys {
			if key.Doc == "" || !described[key.Doc] {
				t.Errorf("%s.%s has no description in the schema", section.Name, key.Name)
			}
		}
	}
}

func TestAKeyMayBeSpeltInAnyCaseAndWithADash(t *testing.T) {
	pattern := regexp.MustCompile("^" + anyCase("min_vram", "[-_]") + "$")
	for spelling, want := range map[string]bool{
		"min_vram": true, "Min-VRAM": true, "minvram": false, "min vram": false, "min_vrams": false,
	} {
		if pattern.MatchString(spelling) != want {
			t.Errorf("%q: want a match: %t", spelling, want)
		}
	}
}
