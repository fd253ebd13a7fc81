//go:build cgo

package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/native/internal/setup"
	"github.com/gpuselect/gpuselect/selector"
)

func plan(options []string) (selector.Choice, error) {
	settings, sel, err := start(options)
	if err != nil {
		return selector.Choice{}, err
	}
	p, err := sel.Plan(settings.Request)
	if err != nil {
		return selector.Choice{}, err
	}
	if len(p.Candidates) == 0 {
		return selector.Choice{}, &selector.NoGPUError{Warnings: p.Warnings()}
	}
	return selector.Choice{Candidate: p.Candidates[0], Warnings: p.Warnings()}, nil
}

func open(options []string, platform egl.Platform, nativeDisplay uintptr) (*selector.Display, error) {
	settings, sel, err := start(options)
	if err != nil {
		return nil, err
	}
	return sel.OpenNative(context.Background(), settings.Request, platform, nativeDisplay)
}

func start(options []string) (*setup.Settings, *selector.Selector, error) {
	setup.FollowEnviron()
	s := new(setup.Settings)
	r := &s.Request
	fields := map[string]*string{
		"app": &r.App, "user": &r.User, "gpu": &r.GPU,
		"power": (*string)(&r.Power), "backend": (*string)(&r.Backend),
		"config": &s.Config, "root": &s.Root, "machine": &s.Machine, "library": &s.Library,
	}
	for pair := range slices.Chunk(options, 2) {
		switch name := pair[0]; {
		case fields[name] == nil && name != "tag":
			return nil, nil, fmt.Errorf("unknown option %.80q (gpuselect.h lists them)", name)
		case len(pair) == 1:
			return nil, nil, fmt.Errorf("the option %q has no value", name)
		case name == "tag":
			r.Tags = append(r.Tags, pair[1])
		default:
			*fields[name] = pair[1]
		}
	}
	sel, err := s.Selector()
	return s, sel, err
}
