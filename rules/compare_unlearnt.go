package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

// learntFacts are those that only a driver can tell.
var learntFacts = []string{"gpu.vram", "gpu.uuid", "gpu.vulkan"}

func readsHostAndLearnt(e *Entry) bool {
	return e.reads("host.name") && slices.ContainsFunc(learntFacts, e.reads)
}

// A guess is one value that an unlearnt fact may turn out to have.
type guess struct {
	// text completes "if …".
	text  string
	apply func(gpus []hw.GPU)
}

// An unlearnt is a fact that a driver has yet to tell, with each value that the
// policies could tell apart.
type unlearnt struct {
	title   string
	guesses []guess
	// isMemory is set for a size, of which the guesses are only a sample.
	isMemory bool
}

func (c *Comparison) mayLearn(f *Facts) bool { return len(c.unlearntOf(f)) > 0 }

// unlearntOf returns what a machine has yet to learn, of all that may matter.
func (c *Comparison) unlearntOf(f *Facts) (all []unlearnt) {
	var open []int // the GPUs that Vulkan may know more of
	for g := range f.software() {
		if f.gpus[g].Unusable == "" && f.gpus[g].Vulkan != hw.No {
			open = append(open, g)
		}
	}
	for i, g := range open {
		if c.reads.uuid && f.gpus[g].UUID == (hw.UUID{}) {
			all = append(all, c.unlearntUUID(f, g))
		}
		// Cards of one model have the same memory, and the same driver.
		isTwin := func(other int) bool { return other == g || sameModel(&f.gpus[g], &f.gpus[other]) }
		if slices.ContainsFunc(open[:i], isTwin) {
			continue
		}
		twins := slices.DeleteFunc(slices.Clone(open), func(other int) bool { return !isTwin(other) })
		if c.reads.vulkan && f.gpus[g].Vulkan == hw.Unknown {
			all = append(all, unlearntVulkan(f, twins))
		}
		hasRival := slices.ContainsFunc(open, func(other int) bool {
			return !isTwin(other) && f.gpus[other].Kind == f.gpus[g].Kind
		})
		if memoryIsUnknown(&f.gpus[g]) && (c.reads.memory || hasRival) {
			all = append(all, c.unlearntMemory(f, twins))
		}
	}
	return all
}

func (c *Comparison) unlearntUUID(f *Facts, g int) unlearnt {
	texts := []string{c.fixed.GPU, strings.Repeat("f", 32)} // the last stands for any other
	for _, e := range c.entries {
		for _, p := range e.programs() {
			texts = append(texts, p.Texts("gpu.uuid")...)
		}
	}
	u := unlearnt{title: "the UUID of " + f.gpus[g].ID}
	slices.Sort(texts)
	for _, text := range slices.Compact(texts) {
		uuid, err := ident.ParseUUID(text)
		taken := slices.ContainsFunc(f.gpus, func(other hw.GPU) bool { return other.UUID == uuid })
		if err == nil && !taken {
			u.guesses = append(u.guesses,
				guess{"it is " + hw.UUID(uuid).String(), func(gpus []hw.GPU) { gpus[g].UUID = uuid }})
		}
	}
	return u
}

func unlearntVulkan(f *Facts, twins []int) unlearnt {
	set := func(flag hw.Flag) func([]hw.GPU) {
		return func(gpus []hw.GPU) {
			for _, g := range twins {
				gpus[g].Vulkan = flag
			}
		}
	}
	return unlearnt{title: "the Vulkan support of " + f.gpus[twins[0]].ID, guesses: []guess{
		{"it has Vulkan", set(hw.Yes)}, {"it has no Vulkan", set(hw.No)},
	}}
}

// usualSizes are the memory sizes that cards are sold with, in GiB.
var usualSizes = []uint64{1, 2, 3, 4, 6, 8, 10, 11, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 192}

// unlearntMemory tries the usual sizes, and each that a condition or another
// card could be compared with, from both sides.
func (c *Comparison) unlearntMemory(f *Facts, twins []int) unlearnt {
	const mebibyte, gibibyte = 1 << 20, 1 << 30
	var sizes, limits []uint64
	for _, size := range usualSizes {
		sizes = append(sizes, size*gibibyte)
	}
	for _, g := range f.gpus {
		limits = append(limits, g.VRAM)
	}
	for _, e := range c.entries {
		for _, p := range e.programs() {
			limits = append(limits, p.Numbers("gpu.vram")...)
		}
	}
	slices.Sort(limits)
	limits = slices.Compact(limits)
	for i, limit := range limits {
		if limit <= mebibyte {
			continue
		}
		sizes = append(sizes, limit, limit-mebibyte, limit+mebibyte)
		if i > 0 && limit-limits[i-1] <= mebibyte {
			sizes = append(sizes, limit-1) // a step of a mebibyte would miss the sizes between the two
		}
	}
	u := unlearnt{title: "the memory of " + f.gpus[twins[0]].ID, isMemory: true}
	most := f.gpus[twins[0]].MostVRAM()
	for _, size := range append(sizes, 256*mebibyte) {
		if size > most {
			continue
		}
		u.guesses = append(u.guesses, guess{"it is " + ident.FormatSize(size), func(gpus []hw.GPU) {
			for _, g := range twins {
				gpus[g].VRAM = cmp.Or(gpus[g].VRAM, size)
			}
		}})
	}
	return u
}

// addUnlearnt compares the policies on the machine as it may turn out to be, and
// doubts each change that has not been seen on the machine as it is known.
func (r *report) addUnlearnt(f *Facts) {
	facts := r.unlearntOf(f)
	if len(facts) == 0 || r.gaveUp || !r.engine.Differs() {
		return
	}
	r.tryGuesses(f, facts)
	r.doubtArithmetic(facts)
}

// doubtArithmetic doubts each entry that computes with a memory size which has
// not been learnt. Its result may change at any size, so no sample can clear it.
func (r *report) doubtArithmetic(facts []unlearnt) {
	sizes := slices.DeleteFunc(slices.Clone(facts), func(fact unlearnt) bool { return !fact.isMemory })
	if len(sizes) == 0 {
		return
	}
	for _, ref := range r.computing {
		r.doubt(diff.Doubt{Ref: ref, Why: notLearnt(sizes, "it computes with gpu.vram, so any size could matter")})
	}
}

// entriesThatCompute returns the entries of both policies that compute with a GPU's memory.
func entriesThatCompute(programs [2]*Program) (refs []diff.Ref) {
	compiler := condition.NewCompiler(nil)
	for side, program := range programs {
		for i, e := range program.entries() {
			if slices.ContainsFunc(e.programs(), compiler.ComputesWithMemory) {
				refs = append(refs, diff.Ref{Side: diff.Side(side), Index: i})
			}
		}
	}
	return refs
}

// tryGuesses tries each combination of guesses, until one shows a new change.
func (r *report) tryGuesses(f *Facts, facts []unlearnt) {
	// Each machine costs a trace, and each distinct trace a walk.
	const maxMachines, maxWalks = 4096, 64
	walked := map[string]bool{r.traceOf(f): true}
	choice := make([]int, len(facts))
	for n, more := 0, true; more; n, more = n+1, nextChoice(choice, facts) {
		if n == maxMachines || len(walked) > maxWalks {
			r.doubt(diff.Doubt{Ref: r.engine.Cause(), Why: notLearnt(facts, "there are too many values to try")})
			return
		}
		guessed, texts := f.guessed(facts, choice)
		trace := r.traceOf(guessed)
		if walked[trace] {
			continue
		}
		walked[trace] = true
		if r.doubtNew(r.engine.On(r.trial(guessed, guessed)), facts, texts) {
			return
		}
	}
}

// doubtNew doubts the first finding that the report lacks, and reports whether there is one.
func (r *report) doubtNew(found diff.Findings, facts []unlearnt, guesses []string) bool {
	for _, d := range found.Doubts {
		r.doubt(d)
	}
	slices.SortStableFunc(
		found.Changes, func(a, b diff.Change) int { return cmp.Compare(b.Way().Kind(), a.Way().Kind()) })
	for _, change := range found.Changes {
		if _, known := r.index[changeKey{change.Request.String(), change.Way()}]; !known {
			why := fmt.Sprintf("if %s, then %v changes", strings.Join(guesses, " and "), change.Request)
			r.doubt(diff.Doubt{Ref: change.Cause, Why: notLearnt(facts, why)})
			return true
		}
	}
	return found.GaveUp
}

func notLearnt(facts []unlearnt, why string) string {
	var titles []string
	for _, fact := range facts {
		titles = append(titles, fact.title)
	}
	return fmt.Sprintf("`gpuselect list --deep` has yet to learn %s; %s", strings.Join(titles, " and "), why)
}

// traceOf is the same for guesses that neither policy can tell apart.
func (c *Comparison) traceOf(f *Facts) string {
	trace, _ := c.engine.Trace(c.trial(f, f), learntFacts...) // what is opaque is doubted by itself
	for _, g := range f.gpus {
		trace += fmt.Sprint(g.Vulkan == hw.No)
	}
	named, _ := f.Find(c.fixed.GPU)
	for _, g := range named {
		trace += g.ID
	}
	return trace + fmt.Sprint(f.high)
}

// nextChoice counts up, with a digit for each fact. It reports false after the last.
func nextChoice(choice []int, facts []unlearnt) bool {
	for i := range choice {
		choice[i]++
		if choice[i] < len(facts[i].guesses) {
			return true
		}
		choice[i] = 0
	}
	return false
}

// guessed returns the machine with one guess for each fact, and their texts.
func (f *Facts) guessed(facts []unlearnt, choice []int) (*Facts, []string) {
	gpus := slices.Clone(f.gpus)
	var texts []string
	for i, fact := range facts {
		if len(fact.guesses) > 0 {
			fact.guesses[choice[i]].apply(gpus)
			texts = append(texts, fact.guesses[choice[i]].text)
		}
	}
	return f.withGPUs(gpus), texts
}

// withGPUs returns the same host with other GPUs.
func (f *Facts) withGPUs(gpus []hw.GPU) *Facts {
	with := plainFacts(&hw.Machine{Host: hw.Host{OS: f.os}, GPUs: gpus})
	with.host = f.host
	return with
}
