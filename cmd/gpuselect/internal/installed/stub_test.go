package installed

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestBehind(t *testing.T) {
	for _, tc := range []struct{ stub, others, behind string }{
		{"blender-launcher.exe", "python.exe", "blender.exe"},
		{"GameLauncher.exe", "", "Game.exe"},
		{"launcher.exe", "game.exe", ""},
		{"swriter.exe", "soffice.exe", "soffice.bin"},
		{"slack.exe", "Update.exe app-4.1/helper.exe", "app-4.1/slack.exe app-4.2/slack.exe"},
		{"Update.exe", "", "app-1.0/Chat.exe"},
		{"tool.exe", "app-1.0/tool.exe", ""},
		{"Race.exe", "", "Race/Binaries/Win64/Race-Win64-Shipping.exe"},
	} {
		folder := filepath.Join(t.TempDir(), "Chat")
		var want []string
		for name := range strings.FieldsSeq(tc.stub + " " + tc.others + " " + tc.behind) {
			path := filepath.Join(folder, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, nil, 0o755)); err != nil {
				t.Fatal(err)
			}
			if slices.Contains(strings.Fields(tc.behind), name) {
				want = append(want, path)
			}
		}
		if got := Behind(filepath.Join(folder, tc.stub)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", tc.stub, got, want)
		}
	}
}
