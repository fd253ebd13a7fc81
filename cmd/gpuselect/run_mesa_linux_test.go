package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/mesa"
	"github.com/gpuselect/gpuselect/selector"
)

// A mesaPolicy is a policy, and the card that it wants. That is "" for software.
type mesaPolicy struct{ name, text, card string }

func mesaPolicies(cards []mesa.Card) []mesaPolicy {
	policies := []mesaPolicy{
		{"software", "rules: [{gpu: {kind: software}}]", ""},
		{"software through the drop-in", "rules: [{gpu: {kind: software}, family: egl}]", ""},
	}
	for i, card := range cards {
		gpu := fmt.Sprintf("gpu: {address: %q}", card.Address)
		policies = append(policies,
			mesaPolicy{"a rule for " + card.Address, "rules: [{" + gpu + "}]", card.ID()},
			mesaPolicy{"the drop-in for " + card.Address, "rules: [{" + gpu + ", family: egl}]", card.ID()},
			mesaPolicy{"a denial of " + card.Address, "deny: [{" + gpu + "}]", cards[1-i].ID()},
		)
	}
	return policies
}

// A mesaProgram is one of the rig's, with the variable that leads to its display server.
type mesaProgram struct {
	command, server string
	window          bool
}

func (p mesaProgram) run(m *mesa.Machine, before ...string) mesa.Result {
	return m.Run(strings.Fields(p.server), append(before, strings.Fields(p.command)...)...)
}

var (
	onADesktop = []mesaProgram{
		{"glx", mesa.X11, true},
		{"window x11", mesa.X11, true},
		{"window wayland", mesa.Wayland, true},
		{"offscreen default", mesa.X11, false},
		{"offscreen next-device", mesa.Wayland, false},
		{"vulkan", mesa.X11 + " " + mesa.Wayland, false},
	}
	withNoServer = []mesaProgram{
		{command: "offscreen surfaceless"},
		{command: "offscreen device"},
		{command: "offscreen next-device"},
		{command: "gbm"},
		{command: "vulkan"},
		{command: "vulkan 1.0"},
	}
)

// claims are those of a dry run.
type claims struct {
	Pinned         bool
	OpenGL, Vulkan selector.Pin
	Warnings       []string
}

// A mesaStart is what was claimed of a start, and what became of it.
type mesaStart struct {
	claims
	mesa.Result
}

func startOnMesa(t *testing.T, m *mesa.Machine, policy string, p mesaProgram) mesaStart {
	t.Helper()
	m.Write("/tmp/policy.yaml", policy)
	run := []string{"gpuselect", "run", "--config", "/tmp/policy.yaml"}
	var s mesaStart
	preview := p.run(m, append(slices.Clip(run), "--dry-run", "--json", "--")...)
	if err := json.Unmarshal([]byte(preview.Stdout), &s.claims); err != nil {
		t.Fatalf("%v: %v", err, preview)
	}
	s.Result = p.run(m, append(run, "--")...)
	return s
}

// landsOn reports whether a program has drawn on one card alone, or with card "" in software.
func (s mesaStart) landsOn(card string) bool {
	if card == "" {
		return len(s.Drew) == 0 && strings.Contains(s.Stdout, "llvmpipe")
	}
	return slices.Equal(s.Drew, []string{card})
}

// checkTable starts each program alone, and then under each policy.
func checkTable(t *testing.T, m *mesa.Machine, cards []mesa.Card, programs []mesaProgram) {
	t.Helper()
	starts, pinned, moved := 0, 0, 0
	for _, program := range programs {
		alone := program.run(m)
		if alone.Err != nil {
			t.Fatalf("%s fails alone: %v", program.command, alone)
		}
		for _, policy := range mesaPolicies(cards) {
			s := startOnMesa(t, m, policy.text, program)
			pin, isVulkan, hasDropIn := s.OpenGL, strings.HasPrefix(program.command, "vulkan"), strings.Contains(policy.text, "egl")
			if isVulkan {
				pin = s.Vulkan
			}
			switch about := program.command + " under " + policy.name; {
			case s.Err != nil:
				t.Errorf("%s fails, and works alone: %v", about, s.Result)
			case hasDropIn && strings.HasSuffix(program.command, "next-device") && strings.Contains(s.Stderr, "the program has chosen"):
				// The drop-in lists the policy's GPU first. It leaves a program that picks another there, and says so.
			case pin.Pinned && !s.landsOn(policy.card):
				t.Errorf("%s is called pinned: %v", about, s.Result)
			case !pin.Pinned && (program.window || isVulkan != hasDropIn && program.command != "gbm"):
				t.Errorf("%s is not pinned: %s", about, pin.Reason)
			case !pin.Pinned && !isVulkan && (s.Pinned || !strings.Contains(s.Stderr, "family: egl")):
				t.Errorf("%s does not name the cure: %v", about, s.Result)
			}
			starts++
			if pin.Pinned {
				pinned++
			}
			if pin.Pinned && !slices.Equal(s.Drew, alone.Drew) {
				moved++
			}
		}
	}
	if moved == 0 {
		t.Error("no program has drawn elsewhere than it does alone")
	}
	t.Logf("%d starts, %d pinned, %d of them moved", starts, pinned, moved)
}

func TestPinnedIsTrueOnRealMesa(t *testing.T) {
	r := mesa.New(t, rig.Install(t, "linux"))
	machines := map[string][]mesa.Card{"laptop": mesa.Laptop, "swapped": mesa.Swapped, "twins": mesa.Twins, "nouveau": mesa.Nouveau}
	for _, version := range mesa.Versions {
		for name, cards := range machines {
			t.Run(fmt.Sprintf("%d/%s/no server", version, name), func(t *testing.T) {
				t.Parallel()
				checkTable(t, r.Machine(t, version, cards), cards, withNoServer)
			})
			for i, card := range cards {
				t.Run(fmt.Sprintf("%d/%s/compositor on card%d", version, name, i), func(t *testing.T) {
					t.Parallel()
					m := r.Machine(t, version, cards)
					m.Desktop(card)
					checkTable(t, m, cards, onADesktop)
				})
			}
		}
	}
}

// Our layer is out of reach for a 32-bit program, and after a script that resets XDG_DATA_DIRS.
func TestMesasLayerHoldsWhereOursIsLost(t *testing.T) {
	r := mesa.New(t, rig.Install(t, "linux"))
	for _, version := range mesa.Versions {
		for name, cards := range map[string][]mesa.Card{"laptop": mesa.Laptop, "twins": mesa.Twins} {
			m := r.Machine(t, version, cards)
			m.Write("/tmp/script", "#!/bin/sh\nunset XDG_DATA_DIRS\nexec vulkan\n")
			for _, card := range cards {
				policy := fmt.Sprintf("rules: [{gpu: {address: %q}}]", card.Address)
				if s := startOnMesa(t, m, policy, mesaProgram{command: "/tmp/script"}); !s.landsOn(card.ID()) || !strings.Contains(s.Stdout, "devices: 1") {
					t.Errorf("Mesa %d, %s, %s: %v", version, name, card.Address, s.Result)
				}
			}
		}
	}
}

func TestTwinsAreNotCalledPinnedByMesasLayerAlone(t *testing.T) {
	m := mesa.New(t, rig.Install(t, "linux")).Machine(t, 26, mesa.Twins)
	landed := 0
	for _, card := range mesa.Twins {
		policy := fmt.Sprintf("rules: [{gpu: {address: %q}, fallback: none}]", card.Address)
		s := startOnMesa(t, m, policy, mesaProgram{command: "env XDG_DATA_DIRS=/usr/share vulkan 1.0"})
		if s.Err != nil || s.Vulkan.Pinned {
			t.Errorf("%s: %+v", card.Address, s)
		}
		if s.landsOn(card.ID()) {
			landed++
		}
	}
	if landed != 1 {
		t.Errorf("a program for Vulkan 1.0 has landed on %d of the two, so the doubt is out of date", landed)
	}
}

func TestACompositorInSoftwareIsNotCalledPinned(t *testing.T) {
	m := mesa.New(t, rig.Install(t, "linux")).Machine(t, 25, mesa.Laptop)
	m.Desktop(mesa.Card{})
	for _, program := range onADesktop[:3] {
		s := startOnMesa(t, m, "rules: [{power: high}]", program)
		if s.Err != nil || !s.landsOn("") || s.Pinned || !strings.Contains(s.Stderr, "has no GPU") {
			t.Errorf("%s: %+v", program.command, s)
		}
	}
}

func TestVulkanDoesNotOpenACardWhoseDriverIsNotNeeded(t *testing.T) {
	tower := slices.Clone(mesa.Nouveau)
	tower[0].Screen, tower[1].Screen = "", "DP-1"
	m := mesa.New(t, rig.Install(t, "linux")).Machine(t, 25, tower)
	program, radeon := mesaProgram{command: "vulkan"}, tower[0].ID()
	alone, s := program.run(m), startOnMesa(t, m, "rules: [{gpu: {vendor: nvidia}}]", program)
	if !slices.Contains(alone.Opened, radeon) || slices.Contains(s.Opened, radeon) || s.Err != nil {
		t.Errorf("alone it opens %v, and steered %v: %v", alone.Opened, s.Opened, s.Result)
	}
}
