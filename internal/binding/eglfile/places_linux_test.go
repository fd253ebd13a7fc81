package eglfile

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestTheCacheComesBetweenTheSearchPathAndTheDefaults(t *testing.T) {
	const name = "libEGL.so.1"
	root := t.TempDir()
	if err := os.Mkdir(root+"/mali", 0o755); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"cp", rig.Mesa(t), root + "/mali/" + name},
		{rig.File(t, "/sbin/ldconfig"), "-r", root, "-C", "/cache", "/mali"},
	} {
		if out, err := exec.CommandContext(t.Context(), args[0], args[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	for _, order := range []string{
		"/mali /lib/aarch64-linux-gnu /usr/lib/aarch64-linux-gnu /lib /usr/lib",
		"/app/lib /mali /lib64 /usr/lib64",
		"/app/lib /usr/lib /mali /usr/lib",
	} {
		folders := strings.Fields(strings.Replace(order, "/mali", "", 1))
		want := strings.Fields(strings.ReplaceAll(order+" ", " ", "/"+name+" "))
		if got := linkerOrder(name, folders, root+"/cache"); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
