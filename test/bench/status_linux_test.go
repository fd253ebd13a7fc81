package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
)

// BenchmarkStatus times the whole command, with 20 rules, on the real proc with
// 2,000 more processes. Each has 16 descriptors, and one in 40 holds a made-up
// GPU's node. The baseline starts no process, and only reads the links.
func BenchmarkStatus(b *testing.B) {
	const processes, descriptors, holders = 2000, 16, 50
	root := fakesys.WriteVulkanRoot(b, b.TempDir(), fakesys.Intel, fakesys.NVIDIA)
	measure.Check(b, os.Symlink("/proc", filepath.Join(root, "proc")))
	policy := filepath.Join(b.TempDir(), "policy.yaml")
	measure.Check(b, os.WriteFile(policy, []byte(measure.PolicyText(20)), 0o644))
	status := []string{install(b, "./cmd/gpuselect"), "status", "--config", policy, "--root", root}

	open := func(path string) *os.File {
		f, err := os.Open(path)
		measure.Check(b, err)
		b.Cleanup(func() { _ = f.Close() }) // nothing was written
		return f
	}
	file, node := open(policy), open(filepath.Join(root, "dev/dri/renderD128"))
	for i := range processes {
		cmd := exec.CommandContext(b.Context(), "sleep", "3600")
		cmd.ExtraFiles = slices.Repeat([]*os.File{file}, descriptors-3)
		if i < holders {
			cmd.ExtraFiles[0] = node
		}
		measure.Check(b, cmd.Start())
		b.Cleanup(func() { _ = cmd.Wait() }) // the benchmark's context has killed it
	}
	out, err := exec.Command(status[0], append(status[1:], "--json")...).Output()
	measure.Check(b, err)
	var result struct{ Processes []struct{ App string } }
	measure.Check(b, json.Unmarshal(out, &result))
	if len(result.Processes) < holders {
		b.Fatalf("status found %d of %d holders", len(result.Processes), holders)
	}

	measure.Compare(b,
		"status", measure.Timed(1, func() { measure.Check(b, exec.Command(status[0], status[1:]...).Run()) }),
		"links", measure.Timed(1, func() {
			if n := readLinks(b); n < processes*descriptors {
				b.Fatalf("read only %d links", n)
			}
		}))
}

// readLinks reads every descriptor's link with the fewest system calls, and counts them.
func readLinks(b *testing.B) (links int) {
	entries, err := os.ReadDir("/proc")
	measure.Check(b, err)
	var target [unix.PathMax]byte
	for _, e := range entries {
		if e.Name()[0] > '9' {
			continue
		}
		folder, err := unix.Open("/proc/"+e.Name()+"/fd", unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
		if err != nil {
			continue // it has ended, or is another user's
		}
		for {
			n, _ := unix.ReadDirent(folder, target[:])
			if n <= 0 {
				break
			}
			_, _, names := unix.ParseDirent(target[:n], -1, nil)
			for _, name := range names {
				if _, err := unix.Readlinkat(folder, name, target[:]); err == nil {
					links++
				}
			}
		}
		measure.Check(b, unix.Close(folder))
	}
	return links
}

// BenchmarkStatusScaling compares the CPU time of the whole command under 200 rules
// with that under 20, for 50 programs that draw. It also reports the larger one's
// memory. The rules go by tags, which status cannot see and so must try.
func BenchmarkStatusScaling(b *testing.B) {
	const programs, manyRules = 50, 200
	program := install(b, "./cmd/gpuselect")
	root := fakesys.WriteVulkanRoot(b, b.TempDir(), fakesys.Intel, fakesys.NVIDIA)
	for i := range programs {
		dir := fmt.Sprint("proc/", 100+i)
		fakesys.Write(b, root, dir+"/comm", fmt.Sprint("app-", i))
		fakesys.Write(b, root, dir+"/fdinfo/3", "drm-driver:\ti915\ndrm-engine-render:\t5 ns\n")
		measure.Check(b, os.Mkdir(filepath.Join(root, dir, "fd"), 0o755))
		measure.Check(b, os.Symlink("/dev/dri/renderD128", filepath.Join(root, dir, "fd/3")))
	}
	for _, tc := range []struct{ name, rule string }{
		{"tags that matter", "{when: {tag: t%d}, gpu: {vendor: nvidia}}"},
		{"tags that do not", "{when: {tag: t%d}, gpu: {vendor: intel}}"},
		{"tags of one app each", "{when: {app: app-%d, tag: t%[1]d}, gpu: {vendor: intel}}"},
		{"tags and apps", "{when: 'app.name == \"app-%d\" or \"t%[1]d\" in app.tags', gpu: {vendor: intel}}"},
		{"apps", "{when: {app: app-%d}, gpu: {vendor: intel}}"},
	} {
		b.Run(tc.name, func(b *testing.B) {
			var largest *exec.Cmd
			status := func(rules int) func() time.Duration {
				policy, text := filepath.Join(b.TempDir(), "policy.yaml"), "rules:\n"
				for i := range rules {
					text += "  - " + fmt.Sprintf(tc.rule, i) + "\n"
				}
				measure.Check(b, os.WriteFile(policy, []byte(text), 0o644))
				return func() time.Duration {
					cmd := exec.Command(program, "status", "--config", policy, "--root", root)
					out, err := cmd.Output()
					if err != nil || !bytes.HasPrefix(out, fmt.Append(nil, programs, " processes")) {
						b.Fatalf("%v\n%.1000s", err, out)
					}
					if rules == manyRules {
						largest = cmd
					}
					return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
				}
			}
			measure.Compare(b, fmt.Sprint(manyRules), status(manyRules), fmt.Sprint(manyRules/10), status(manyRules/10))
			reportPeak(b, largest)
		})
	}
}
