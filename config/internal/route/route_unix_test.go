//go:build unix

package route

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tree makes a folder with the file real/policy.yaml and some links, and returns its path.
func tree(t *testing.T) string {
	t.Helper()
	root, err := filepath.EvalSymlinks(t.TempDir())
	err = errors.Join(err,
		os.Mkdir(filepath.Join(root, "real"), 0o755),
		os.WriteFile(filepath.Join(root, "real", "policy.yaml"), nil, 0o644),
		os.Symlink("real", filepath.Join(root, "relative")),
		os.Symlink(filepath.Join(root, "real"), filepath.Join(root, "absolute")),
		os.Symlink("../relative/policy.yaml", filepath.Join(root, "real", "up")),
		os.Symlink("nothing", filepath.Join(root, "dangling")),
		os.Symlink("loop", filepath.Join(root, "loop")))
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// below lists the steps inside root. A link has an @ after its name.
func below(root string, steps []Step) string {
	var names []string
	for _, step := range steps {
		name, inside := strings.CutPrefix(step.Path, root+"/")
		if step.IsLink() {
			name += "@"
		}
		if inside {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

func TestFollow(t *testing.T) {
	root := tree(t)
	for _, c := range []struct {
		path, want string
		err        error
	}{
		{"real/policy.yaml", "real real/policy.yaml", nil},
		{"relative/policy.yaml", "relative@ real real/policy.yaml", nil},
		{"absolute/policy.yaml", "absolute@ real real/policy.yaml", nil},
		{"real/up", "real real/up@ relative@ real real/policy.yaml", nil},
		{"real/missing/policy.yaml", "real", fs.ErrNotExist},
		{"dangling", "dangling@", fs.ErrNotExist},
	} {
		steps, err := Follow(filepath.Join(root, c.path))
		if got := below(root, steps); got != c.want || !errors.Is(err, c.err) || steps[0].Path != "/" {
			t.Errorf("%s: got %q from %s, %v; want %q from /, %v", c.path, got, steps[0].Path, err, c.want, c.err)
		}
	}
}

func TestALoopOfLinksIsAnError(t *testing.T) {
	if _, err := Follow(filepath.Join(tree(t), "loop")); err == nil || err.Error() != "too many links" {
		t.Errorf("got %v", err)
	}
}
