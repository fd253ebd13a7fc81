package main

import (
	"cmp"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra/doc"
)

var manDir = flag.String("man", "", "keep the man pages in this folder")

// TestManPages is also how a release gets its pages.
func TestManPages(t *testing.T) {
	dir := cmp.Or(*manDir, t.TempDir())
	root := new(app).rootCommand()
	root.DisableAutoGenTag = true
	if err := doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "gpuselect", Manual: "gpuselect manual"}, dir); err != nil {
		t.Fatal(err)
	}
	for _, cmd := range new(app).rootCommand().Commands() { // without the "help" that generating adds
		if cmd.Hidden {
			continue
		}
		page, err := os.ReadFile(filepath.Join(dir, "gpuselect-"+cmd.Name()+".1"))
		if err != nil || !strings.Contains(string(page), cmd.Short) {
			t.Errorf("the page of %s lacks its summary: %v\n%s", cmd.Name(), err, page)
		}
	}
}
