package condition

import (
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/match"
)

func TestExpressionsReadAFactAsItsKeyDoes(t *testing.T) {
	for _, row := range slices.Concat(match.When, match.GPU) {
		owner, field, _ := strings.Cut(row.Fact, ".")
		f, ok := findFact(owner, field)
		if !ok {
			t.Errorf("the key %s tests %s, which is not a field in facts.go", row.Name, row.Fact)
			continue
		}
		if key, _ := keyOf(f); key.Type != row.Type || key.Words != row.Words {
			t.Errorf("expressions read %s as %+v, but its row in package match is %+v (make keyOf and the row agree)",
				row.Fact, key, row)
		}
	}
}
