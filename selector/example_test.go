package selector_test

import (
	"context"
	"fmt"
	"log"
	"os/exec"
	"time"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func Example() {
	ctx := context.Background()

	sel, err := selector.New()
	if err != nil {
		log.Fatal(err)
	}
	dpy, err := sel.Open(ctx, policy.Request{App: "cad", Power: policy.PowerHigh})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(dpy.Candidate.GPU.ID, "on", dpy.Candidate.Backend)
	for _, warning := range dpy.Warnings {
		fmt.Println("warning:", warning)
	}
	if ok, why := dpy.Verified(); !ok {
		fmt.Println("not verified:", why)
	}
	// Hand dpy.Handle() and dpy.ProcAddress to any GL binding, and at the end:
	if err := dpy.Close(); err != nil {
		log.Fatal(err)
	}
}

// workstation returns a selector for one of the example policies and machines.
func workstation() *selector.Selector {
	m, err := hw.ReadSnapshot("../examples/machines/workstation.json")
	if err != nil {
		log.Fatal(err)
	}
	sel, err := selector.New(selector.WithMachine(m), selector.WithConfig(config.Loader{File: "../examples/policies/workstation.yaml"}))
	if err != nil {
		log.Fatal(err)
	}
	return sel
}

func ExampleSelector_Plan() {
	sel := workstation()

	plan, err := sel.Plan(policy.Request{App: "blender"})
	if err != nil || len(plan.Candidates) == 0 {
		log.Fatal("no plan: ", err)
	}
	first := plan.Candidates[0]
	fmt.Println(first.GPU.Name, first.Backend, first.RuleName())
	fmt.Printf("%#x\n", first.Attributes().EGLAttribs())
	// Output:
	// GeForce RTX 3090 vulkan cad
	// [0x3203 0x3450 0x34d6 0x10de 0x34d7 0x2204 0x3038]
}

func ExampleSelector_Prepare() {
	ctx, sel := context.Background(), workstation()

	cmd := exec.Command("chromium", "--kiosk")
	launch, err := sel.Prepare(ctx, cmd, policy.Request{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(launch.Candidate.GPU.ID, cmd.Args[:3]) // and then cmd.Run()
	// Output: pci:0000:00:02.0 [chromium --kiosk --enable-gpu]
}

// follow sends a new display whenever another candidate has become the best that opens.
func follow(ctx context.Context, sel *selector.Selector, req policy.Request, current string, moves chan<- *selector.Display) error {
	return sel.Watch(ctx, func() {
		next, err := sel.Open(ctx, req)
		if err != nil {
			log.Print(err)
			return
		}
		if next.Candidate.String() != current {
			select {
			case moves <- next: // the render loop moves to it, and closes the old one
				current = next.Candidate.String()
				return
			case <-ctx.Done():
			}
		}
		_ = next.Close()
	})
}

func ExampleSelector_Watch() {
	ctx, req := context.Background(), policy.Request{App: "player"}

	sel, err := selector.New()
	if err != nil {
		log.Fatal(err)
	}
	dpy, err := sel.Open(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	moves, first := make(chan *selector.Display), dpy.Candidate.String()
	go func() { log.Print(follow(ctx, sel, req, first, moves)) }()
	for {
		select {
		case next := <-moves:
			if err := dpy.Close(); err != nil {
				log.Print(err)
			}
			dpy = next // and make a context on it, through its own ProcAddress
		default:
			log.Print("drawing a frame on ", dpy.Candidate)
		}
	}
}

func ExampleWithIsolation() {
	ctx := context.Background()

	selector.ServeProbe() // first in main
	sel, err := selector.New(selector.WithIsolation(selector.Isolation{Timeout: 5 * time.Second}))
	if err != nil {
		log.Fatal(err)
	}
	report, err := sel.Probe(ctx, policy.Request{App: "player"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Renderer, report.Attempts)
}
