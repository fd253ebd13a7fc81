package dropin

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/native/internal/setup"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// variable is how `gpuselect run` hands over, as JSON.
const variable = "GPUSELECT_REQUEST"

// A handover is meant for one program, but all its descendants inherit it.
type handover struct {
	setup.Settings
	// Program is the name of the one that was started, which --app does not change.
	Program string `json:"program"`
}

func (h *handover) read() error {
	if err := json.Unmarshal([]byte(cmp.Or(os.Getenv(variable), "{}")), h); err != nil {
		return fmt.Errorf("%s: %w", variable, err)
	}
	return nil
}

// requestOf returns the request of a process with these arguments. A descendant
// that the policy singles out by its name goes by that. Any other is taken for a
// part of the program that was started, as the file behind a start script is.
func (h *handover) requestOf(args []string, sel *selector.Selector) (policy.Request, error) {
	if _, err := sel.Plan(h.Request); err != nil {
		return h.Request, err
	}
	self := program.Parse(args)
	started := append([]string{h.Program, h.Request.App}, h.Request.Aliases...)
	if slices.ContainsFunc(started, func(name string) bool { return name != "" && ident.AppName(name) == self.Name }) {
		return h.Request, nil
	}
	// The tags and the user describe the whole instance, and the rest only its first program.
	nameless := policy.Request{Tags: h.Request.Tags, User: h.Request.User}
	own := nameless
	own.App, own.Aliases = self.Name, self.Aliases
	if slices.Equal(outcomesOf(sel, own), outcomesOf(sel, nameless)) {
		return h.Request, nil
	}
	return own, nil
}

// outcomesOf says of each denial and rule whether it applies, and lists the candidates.
func outcomesOf(sel *selector.Selector, req policy.Request) []string {
	plan, err := sel.Plan(req)
	if err != nil {
		return nil
	}
	var outcomes []string
	explanation := plan.Explain()
	for _, outcome := range slices.Concat(explanation.Deny, explanation.Rules) {
		outcomes = append(outcomes, strconv.FormatBool(outcome.Applies))
	}
	for _, c := range plan.Candidates {
		outcomes = append(outcomes, c.String())
	}
	return outcomes
}
