package config

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestWatchWaitsForTheWriter(t *testing.T) {
	s := newTree(t, "system/policy.yaml", rule("old")).watch()
	s.expect("old")

	swap := must(os.Create(s.path("system/.policy.yaml.swp"))) // an editor's stays open
	defer func() { check(t, swap.Close()) }()
	must(swap.WriteString("x"))

	file := must(os.Create(s.path("system/policy.yaml")))
	must(file.WriteString(rule("half")))
	s.expectSilence(pollInterval + 3*settleTime)
	must(file.WriteString("  - name: whole\n"))
	check(t, file.Close())
	s.expect("half whole")
}

func TestWatchFollowsLinks(t *testing.T) {
	tr := newTree(t, "system/..1/policy.yaml", rule("one"), "system/..2/policy.yaml", rule("two"), "other/policy.yaml", rule("three"))
	tr.link("..1", "system/..data")
	tr.link("..data/policy.yaml", "system/policy.yaml")
	s := tr.watch()
	s.expect("one")

	s.link("..2", "system/..data")
	s.remove("system/..1")
	s.expect("two")
	s.link("../other/policy.yaml", "system/policy.yaml")
	s.expect("three")
	s.write("other/policy.yaml", rule("four"))
	s.expect("four")
	check(t, os.Chmod(s.path("other"), 0o777))
	s.expect("system/policy.yaml" + refused + "anyone may write the folder other (run: chmod o-w other)")
}

func TestWatchSeesAChangeOfTheSameSizeAndTime(t *testing.T) {
	s := newTree(t, "system/policy.yaml", rule("one")).watch()
	s.expect("one")
	stamp := must(os.Stat(s.path("system/policy.yaml"))).ModTime()
	s.expectSilence(settleTime) // file times advance in ticks
	s.write("system/policy.yaml", rule("two"))
	check(t, os.Chtimes(s.path("system/policy.yaml"), stamp, stamp))
	s.expect("two")
}

func TestWatchNeverYieldsPartOfAFile(t *testing.T) {
	rig.Slow(t, "it waits for seconds")
	const saves = 1000
	s := newTree(t, "system/policy.yaml", rule("old")).watch()
	s.expect("old")
	for i := range saves + 1 {
		file := must(os.Create(s.path("system/policy.yaml")))
		must(file.WriteString(rule(fmt.Sprint("head-", i))))
		if i%250 == 100 {
			time.Sleep(3 * settleTime)
		}
		must(fmt.Fprintf(file, "  - name: tail-%d\n", i))
		check(t, file.Close())
	}
	for version := ""; version != fmt.Sprint(saves); {
		head, tail, _ := strings.Cut(s.next(), " ")
		version = strings.TrimPrefix(head, "head-")
		if tail != "tail-"+version {
			t.Fatalf("got %q %q", head, tail)
		}
	}
}
