// Command libgpuselect is the C library that gpuselect.h describes. It also
// holds the Go half of the drop-in libEGL, so that a process has one Go runtime.
package main

/*
#cgo CFLAGS: -Wall -Werror
#include <stdlib.h>
#include "gpuselect.h"
#include "process.h"

// Cgo writes no const. With these, the functions have the types that api.c passes on.
typedef const char const_char;
typedef const char *const const_string;
typedef const intptr_t const_intptr;
typedef const gpuselect_choice const_choice;
*/
import "C"

import (
	"strings"
	"sync"
	"unsafe"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/native/internal/dropin"
	"github.com/gpuselect/gpuselect/selector"
)

func main() {}

func init() { C.gpuselect_restore_limits() }

// A choice is what a gpuselect_choice stands for. Its pointers are to C's memory.
type choice struct {
	texts      map[C.gpuselect_field]*C.char
	attributes unsafe.Pointer
	display    *egl.Display
}

var (
	// choices maps each open handle to its choice. Any other handle gives noChoice.
	choices  sync.Map
	noChoice = &choice{texts: map[C.gpuselect_field]*C.char{C.GPUSELECT_ERROR: C.CString("the choice is NULL or closed")}}
)

func newChoice(chosen selector.Choice, display *egl.Display, err error) *C.gpuselect_choice {
	c := &choice{display: display}
	if err != nil {
		c.texts = map[C.gpuselect_field]*C.char{C.GPUSELECT_ERROR: C.CString(err.Error())}
	} else {
		candidate := chosen.Candidate
		c.texts = map[C.gpuselect_field]*C.char{
			C.GPUSELECT_GPU:      C.CString(candidate.GPU.ID),
			C.GPUSELECT_NAME:     C.CString(candidate.GPU.Name),
			C.GPUSELECT_BACKEND:  C.CString(string(candidate.Backend)),
			C.GPUSELECT_RULE:     C.CString(candidate.RuleName()),
			C.GPUSELECT_REASON:   C.CString(candidate.Reason()),
			C.GPUSELECT_WARNINGS: C.CString(strings.Join(chosen.Warnings, "\n")),
		}
		list := candidate.Attributes().EGLAttribs()
		c.attributes = C.malloc(C.size_t(len(list)) * C.sizeof_intptr_t)
		copy(unsafe.Slice((*int64)(c.attributes), len(list)), list)
	}
	handle := C.malloc(1)
	choices.Store(uintptr(handle), c)
	return (*C.gpuselect_choice)(handle)
}

func find(handle *C.const_choice) *choice {
	if c, ok := choices.Load(uintptr(unsafe.Pointer(handle))); ok {
		return c.(*choice)
	}
	return noChoice
}

func goStrings(list *C.const_string) []string {
	if list == nil {
		return nil
	}
	return dl.Strings(uintptr(unsafe.Pointer(list)))
}

//export gpuselect_private_plan
func gpuselect_private_plan(options *C.const_string) *C.gpuselect_choice {
	chosen, err := plan(goStrings(options))
	return newChoice(chosen, nil, err)
}

//export gpuselect_private_open
func gpuselect_private_open(options *C.const_string, platform C.uint32_t, native unsafe.Pointer) *C.gpuselect_choice {
	opened, err := open(goStrings(options), egl.Platform(platform), uintptr(native))
	if err != nil {
		return newChoice(selector.Choice{}, nil, err)
	}
	return newChoice(opened.Choice, opened.Display, nil)
}

//export gpuselect_private_text
func gpuselect_private_text(handle *C.const_choice, field C.gpuselect_field) *C.const_char {
	return find(handle).texts[field]
}

//export gpuselect_private_attributes
func gpuselect_private_attributes(handle *C.const_choice) *C.const_intptr {
	return (*C.const_intptr)(find(handle).attributes)
}

//export gpuselect_private_display
func gpuselect_private_display(handle *C.const_choice) unsafe.Pointer {
	if display := find(handle).display; display != nil {
		return unsafe.Pointer(dl.At[byte](display.Handle()))
	}
	return nil
}

//export gpuselect_private_proc_address
func gpuselect_private_proc_address(handle *C.const_choice, name *C.const_char) C.gpuselect_function {
	if display := find(handle).display; display != nil {
		return dl.At[[0]byte](display.ProcAddress(C.GoString(name)))
	}
	return nil
}

//export gpuselect_private_close
func gpuselect_private_close(handle *C.gpuselect_choice) {
	found, ok := choices.LoadAndDelete(uintptr(unsafe.Pointer(handle)))
	if !ok {
		return
	}
	c := found.(*choice)
	if c.display != nil {
		_ = c.display.Close() // the caller could do nothing about it
	}
	for _, text := range c.texts {
		C.free(unsafe.Pointer(text))
	}
	C.free(c.attributes)
	C.free(unsafe.Pointer(handle))
}

//export gpuselect_private_start
func gpuselect_private_start(within C.uintptr_t) C.uintptr_t {
	return C.uintptr_t(dropin.Start(uintptr(within)))
}
