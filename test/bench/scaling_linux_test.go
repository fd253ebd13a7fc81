package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/internal/rig/measure"
)

type files = map[string]string

// reversedRules makes rules by tag, and the same in the opposite order. Any two
// can apply at once, so the pairs that change are the square of their number.
func reversedRules(then string) func(n int) files {
	return func(n int) files {
		var rules []string
		for i := range n {
			rules = append(rules, fmt.Sprintf("  - {when: {tag: t%[1]d}, "+then+"}\n", i, []string{"amd", "nvidia"}[i%2]))
		}
		old := strings.Join(rules, "")
		slices.Reverse(rules)
		return files{"old.yaml": "rules:\n" + old, "new.yaml": "rules:\n" + strings.Join(rules, "")}
	}
}

// BenchmarkScaling compares the CPU time of whole processes on some work, and on
// a tenth of it. It also reports the most memory that one of them took.
func BenchmarkScaling(b *testing.B) {
	program := install(b, "./cmd/gpuselect")
	var snapshot bytes.Buffer
	measure.Check(b, measure.FourGPUs().WriteSnapshot(&snapshot))

	diff := []string{"diff", "old.yaml", "new.yaml"}
	for _, tc := range []struct {
		name  string
		size  int
		args  []string
		files func(n int) files
	}{
		{"diff of one rule", 2000, diff, func(n int) files {
			return files{"old.yaml": measure.PolicyText(n), "new.yaml": measure.PolicyText(n) + "  - {when: {user: guest}, power: low}\n"}
		}},
		{"diff of every rule", 2000, diff, func(n int) files {
			rules := "rules:\n" + numbered(n, "  - {when: {app: [app-%d, \"tool-%[1]d-*\"]}, gpu: {vendor: amd}}\n")
			return files{"old.yaml": rules, "new.yaml": strings.ReplaceAll(rules, "amd", "nvidia")}
		}},
		{"diff of reversed rules", 200, diff, reversedRules("gpu: {vendor: %[2]s}")},
		{"diff of reversed rules that all differ", 200, diff, reversedRules("gpu: {vendor: %[2]s}, env: {N: %[1]d}")},
		{"check of a list", 20_000, []string{"check", "list.yaml"}, func(n int) files {
			return files{"list.yaml": "rules:\n  - gpu: {kind: discrete}\n    when:\n      app:\n" + numbered(n, "        - app-%d\n")}
		}},
		{"plan of fragments", 5000, []string{"plan", "--app", "cad"}, func(n int) files {
			all := files{}
			for i := range n {
				all[fmt.Sprintf("gpuselect/policy.d/%05d.yaml", i)] = fmt.Sprintf("rules: [{when: {app: app-%d}, gpu: {kind: discrete}}]\n", i)
			}
			return all
		}},
	} {
		b.Run(tc.name, func(b *testing.B) {
			var largest *exec.Cmd
			process := func(n int) func() time.Duration {
				dir, all := b.TempDir(), tc.files(n)
				all["machine.json"] = snapshot.String()
				for name, text := range all {
					path := filepath.Join(dir, name)
					measure.Check(b, os.MkdirAll(filepath.Dir(path), 0o755))
					measure.Check(b, os.WriteFile(path, []byte(text), 0o644))
				}
				return func() time.Duration {
					cmd := exec.Command(program, append(tc.args, "--machine", "machine.json")...)
					cmd.Dir, cmd.Env = dir, []string{"XDG_CONFIG_HOME=" + dir}
					out, err := cmd.CombinedOutput()
					// Giving up is quick. Only where every pair of rules makes a change of its
					// own may diff stop early, and then it must have found some.
					gaveUp := bytes.Contains(out, []byte("cannot be sure")) && !strings.HasSuffix(tc.name, "all differ")
					if err != nil || gaveUp || bytes.Contains(out, []byte("No change was found")) {
						b.Fatalf("%v\n%.1000s", err, out)
					}
					if n == tc.size {
						largest = cmd
					}
					return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
				}
			}
			measure.Compare(b, fmt.Sprint(tc.size), process(tc.size), fmt.Sprint(tc.size/10), process(tc.size/10))
			reportPeak(b, largest)
		})
	}
}

func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}
