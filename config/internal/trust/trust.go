// Package trust refuses a file whose content any account could choose. A policy
// names a library and sets variables, so whoever writes it runs code.
package trust

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/config/internal/route"
)

// A role is what a step is to the file.
type role int

const (
	// theFile holds the content.
	theFile role = iota
	// itsFolder is searched: a file that is added to it is read.
	itsFolder
	// onTheWay is another folder or link that leads to the file.
	onTheWay
)

// Check returns an error, with its cure, if anyone may write the file at path,
// or replace it or one of the folders and links that lead to it.
func Check(path string) error {
	steps, err := route.Follow(path)
	if err != nil {
		return err
	}
	folder := filepath.Dir(steps[len(steps)-1].Path)
	if slices.ContainsFunc(steps, route.Step.IsLink) { // the searched folder need not be the target's
		folder, err = realFolder(path)
		if err != nil {
			return err
		}
	}
	for i, step := range slices.Backward(steps) {
		r := onTheWay
		if i == len(steps)-1 {
			r = theFile
		} else if step.Path == folder {
			r = itsFolder
		}
		if err := checkStep(steps, i, r); err != nil {
			return err
		}
	}
	return nil
}

func realFolder(path string) (string, error) {
	steps, err := route.Follow(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	return steps[len(steps)-1].Path, nil
}

func refusal(cause, cure string) error {
	return fmt.Errorf("refused, since a policy can run code and %s (%s)", cause, cure)
}
