// Command triangle draws to a PNG file, on the GPU that the policy names.
//
//	go run ./examples/triangle out.png
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"image/png"
	"log"
	"os"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func main() {
	log.SetFlags(0)
	library := flag.String("library", "", "the EGL library, if not the policy's or the system's")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: triangle [-library PATH] OUT.png")
	}
	if err := run(context.Background(), *library, flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, library, path string) error {
	sel, err := selector.New(selector.WithLibrary(library))
	if err != nil {
		return err
	}
	dpy, err := sel.Open(ctx, policy.Request{App: "triangle"})
	if err != nil {
		return err
	}
	defer dpy.Close() //nolint:errcheck // the picture is saved by then
	fmt.Println("drawing with", dpy.Candidate)

	img, err := draw(dpy.Handle(), dpy.ProcAddress)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}
