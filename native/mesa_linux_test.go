package native

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/mesa"
)

// onTwoCards runs a test on each version of real Mesa. The desktop is on the first card.
func onTwoCards(t *testing.T, prefix string, cards []mesa.Card, test func(t *testing.T, m *mesa.Machine)) {
	t.Helper()
	r := mesa.New(t, prefix)
	for _, version := range mesa.Versions {
		t.Run(fmt.Sprint("Mesa ", version), func(t *testing.T) {
			m := r.Machine(t, version, cards)
			m.Desktop(cards[0])
			test(t, m)
		})
	}
}

// steer gives a machine a policy, and returns the variables for its desktop and the
// drop-in. Those that `run` sets for Mesa are not among them.
func steer(m *mesa.Machine, policy string) []string {
	m.Write("/tmp/policy.yaml", policy)
	return []string{mesa.X11, mesa.Wayland, "GPUSELECT_CONFIG=/tmp/policy.yaml", "LD_LIBRARY_PATH=/opt/lib/gpuselect/egl"}
}

func ruleFor(card mesa.Card) string { return `rules: [{gpu: {address: "` + card.Address + `"}}]` }

func wantDrew(t *testing.T, what string, r mesa.Result, ids ...string) {
	t.Helper()
	if r.Err != nil || !slices.Equal(r.Drew, ids) || strings.Contains(r.Stderr, "gpuselect:") {
		t.Errorf("%s: want %v and no warning, but it %v", what, ids, r)
	}
}

func TestDropInMovesRealMesaToThePolicysGPU(t *testing.T) {
	prefix := rig.Install(t, "linux")
	programs := []string{
		"window x11", "window wayland", "offscreen default", "offscreen surfaceless", "offscreen device",
	}
	machines := map[string][]mesa.Card{"laptop": mesa.Laptop, "twins": mesa.Twins, "nouveau": mesa.Nouveau}
	for name, cards := range machines {
		t.Run(name, func(t *testing.T) {
			onTwoCards(t, prefix, cards, func(t *testing.T, m *mesa.Machine) {
				for _, program := range programs {
					args := strings.Fields(program)
					if args[0] == "window" {
						wantDrew(t, program+" alone", m.Run([]string{mesa.X11, mesa.Wayland}, args...), cards[0].ID())
					}
					for _, card := range cards {
						wantDrew(t, program, m.Run(steer(m, ruleFor(card)), args...), card.ID())
					}
					wantDrew(t, program+" in software", m.Run(steer(m, onSoftware), args...))
				}
			})
		})
	}
}

func TestOnRealMesaARuleOutranksTheVariablesAndNoWishDoesNot(t *testing.T) {
	home, card := mesa.Laptop[0], mesa.Laptop[1]
	onTwoCards(t, rig.Install(t, "linux"), mesa.Laptop, func(t *testing.T, m *mesa.Machine) {
		for _, program := range []string{"window x11", "window wayland", "offscreen surfaceless"} {
			for _, variable := range []string{"DRI_PRIME=1", "LIBGL_ALWAYS_SOFTWARE=1"} {
				r := m.Run(append(steer(m, ruleFor(home)), variable), strings.Fields(program)...)
				wantDrew(t, variable+" "+program, r, home.ID())
			}
		}
		wantDrew(t, "no wish", m.Run(append(steer(m, ""), "DRI_PRIME=1"), "window", "x11"), card.ID())
	})
}

func TestOnRealMesaAWarningNamesTheRealCause(t *testing.T) {
	home, card := mesa.Laptop[0], mesa.Laptop[1]
	prefix := rig.Install(t, "linux")
	own := rig.BuildC(t, "linux", "testdata/own.c", "-lEGL", "-lgbm")
	onTwoCards(t, prefix, mesa.Laptop, func(t *testing.T, m *mesa.Machine) {
		m.Copy("/tmp/own", own)
		for _, way := range []string{"device", "gbm"} {
			r := m.Run(steer(m, ruleFor(card)), "/tmp/own", way)
			said := strings.Contains(r.Stderr, "the program has chosen "+home.ID())
			if r.Err != nil || !said || strings.Count(r.Stderr, "gpuselect:") != 1 {
				t.Errorf("%s: %v", way, r)
			}
		}
	})
}

func TestAFailureOnMesaIsNotBlamedOnVulkan(t *testing.T) {
	m := newMachine(t, intel) // which Mesa does not have
	rig.Mesa(t)
	m.env = append(m.env, rig.Xvfb(t))
	r := m.runEGL(t, "", onIntel, eglProgram(t), "draw")
	r.wantOutput(t, "llvmpipe")
	cause := "pci:" + intel.Address + " on opengl failed: wrong GPU: cannot reach"
	if !strings.Contains(r.stderr, cause) || strings.Contains(r.stderr, "VULKAN") {
		t.Error(r)
	}
}

func TestOpenNativeMovesAWindowOnRealMesa(t *testing.T) {
	prefix := rig.Install(t, "linux")
	program := rig.BuildC(t, "linux", "testdata/native.c",
		"-I"+prefix+"/include", "-L"+prefix+"/lib", "-lgpuselect", "-lX11", "-lwayland-client")
	onTwoCards(t, prefix, mesa.Twins, func(t *testing.T, m *mesa.Machine) {
		m.Copy("/tmp/native", program)
		for _, server := range []string{"x11", "wayland"} {
			for _, card := range mesa.Twins {
				r := m.Run(append(steer(m, ruleFor(card)), "LD_LIBRARY_PATH=/opt/lib"), "/tmp/native", server)
				wantDrew(t, server, r, card.ID())
				if r.Stdout != card.ID()+"; DRI_PRIME is unset\n" {
					t.Error(r)
				}
			}
		}
	})
}
