package egl

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func conformancePage(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join("..", "docs", "conformance.md"))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestConformancePageNamesRealTests(t *testing.T) {
	files, _ := filepath.Glob("*_test.go")
	var source strings.Builder
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		source.Write(data)
	}
	_, statements, _ := strings.Cut(conformancePage(t), "| --- | --- | --- | --- |\n")
	statements, _, _ = strings.Cut(statements, "\n\n")
	name := regexp.MustCompile("`(Test\\w+)`")
	for row := range strings.SplitSeq(statements, "\n") {
		tests := name.FindAllStringSubmatch(row, -1)
		if tests == nil {
			t.Errorf("no test for %q", row)
		}
		for _, test := range tests {
			if !strings.Contains(source.String(), "func "+test[1]+"(t *testing.T)") {
				t.Errorf("there is no %s", test[1])
			}
		}
	}
}
