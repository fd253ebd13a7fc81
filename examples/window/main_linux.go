// Command window shows an SDL2 window on the GPU that the policy names. SDL
// makes its own context, so the process is steered before SDL starts.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"runtime"
	"time"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func main() {
	selector.ServeProbe()
	root := flag.String("root", "/", "read sys, proc, run and dev below this folder")
	stay := flag.Duration("stay", 3*time.Second, "how long the window stays")
	flag.Parse()

	// With isolation, drivers are queried in a child process, so that none is loaded here before Steer.
	sel, err := selector.New(selector.WithRoot(*root), selector.WithIsolation(selector.Isolation{}))
	if err != nil {
		log.Fatal(err)
	}
	launch, err := sel.Steer(context.Background(), policy.Request{App: "window"})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range launch.Warnings {
		log.Print(warning)
	}
	if err := show(*stay); err != nil {
		log.Fatal(err)
	}
}

func init() { runtime.LockOSThread() } // SDL wants the main thread

// show is what any SDL2 program does. It knows nothing of gpuselect.
func show(stay time.Duration) error {
	sdl, err := purego.Dlopen("libSDL2-2.0.so.0", purego.RTLD_NOW)
	if err != nil {
		return err
	}
	var (
		createWindow         func(title string, x, y, width, height int32, flags uint32) uintptr
		createRenderer       func(window uintptr, index int32, flags uint32) uintptr
		setColour            func(renderer uintptr, r, g, b, a uint8)
		renderClear, present func(renderer uintptr)
		getError             func() string
		quit                 func()
	)
	purego.RegisterLibFunc(&createWindow, sdl, "SDL_CreateWindow")
	purego.RegisterLibFunc(&createRenderer, sdl, "SDL_CreateRenderer")
	purego.RegisterLibFunc(&setColour, sdl, "SDL_SetRenderDrawColor")
	purego.RegisterLibFunc(&renderClear, sdl, "SDL_RenderClear")
	purego.RegisterLibFunc(&present, sdl, "SDL_RenderPresent")
	purego.RegisterLibFunc(&getError, sdl, "SDL_GetError")
	purego.RegisterLibFunc(&quit, sdl, "SDL_Quit")
	defer quit()

	const anywhere, accelerated = 0x1fff0000, 2
	window := createWindow("gpuselect", anywhere, anywhere, 320, 240, 0)
	if window == 0 {
		return errors.New(getError())
	}
	renderer := createRenderer(window, -1, accelerated)
	if renderer == 0 {
		return errors.New(getError())
	}
	setColour(renderer, 0, 128, 255, 255)
	renderClear(renderer)
	present(renderer)
	time.Sleep(stay)
	return nil
}
