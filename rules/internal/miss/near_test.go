package miss_test

import (
	"testing"

	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

func TestNamesOfProgramsThatAreNear(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"google chrome", "google-chrome"}:        true,
		{"google chrome", "google-chrome-stable"}: true,
		{"google chrome", "chrome"}:               true,
		{"vscode", "code"}:                        true,
		{"visual studio code", "code"}:            true,
		{"firefox", "firefox-esr"}:                true,
		{"org.blender.blender", "blender"}:        true,
		{"blneder", "blender"}:                    true,
		{"cad", "freecad"}:                        false,
		{"app-1", "app-10"}:                       false,
		{"vscode", "xcode"}:                       false,
		{"google chrome", "google-earth"}:         false,
	} {
		if miss.App(pair[0], pair[1]) != want {
			t.Errorf("%q for %q: want %v", pair[0], pair[1], want)
		}
	}
}
