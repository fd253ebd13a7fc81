package libegl

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// An Attrib is a display attribute. Its value is a pointer to Bytes or to an
// array of Strings if one of them is set, and else Value.
type Attrib struct {
	Name    int32
	Value   int64
	Bytes   []byte
	Strings []string
}

// An attribMemory holds the memory that attributes point to. ANGLE stores the pointers
// and reads them at each eglInitialize, and it never frees a display, so the
// memory is kept for good; equal values share one copy.
type attribMemory struct {
	pinner          runtime.Pinner
	buffers, arrays map[string]uintptr
}

// list returns attributes as EGLAttribs, ending in EGL_NONE.
func (k *attribMemory) list(attribs []Attrib) []int64 {
	if k.buffers == nil {
		k.buffers, k.arrays = map[string]uintptr{}, map[string]uintptr{}
	}
	list := make([]int64, 0, 2*len(attribs)+1)
	for _, a := range attribs {
		switch {
		case a.Bytes != nil:
			a.Value = int64(k.buffer(string(a.Bytes)))
		case a.Strings != nil:
			a.Value = int64(k.array(a.Strings))
		}
		list = append(list, int64(a.Name), a.Value)
	}
	return append(list, eglNone)
}

func (k *attribMemory) buffer(s string) uintptr {
	if k.buffers[s] == 0 {
		k.buffers[s] = k.pin(dl.CString(s))
	}
	return k.buffers[s]
}

func (k *attribMemory) array(all []string) uintptr {
	key := strings.Join(all, "\x00")
	if k.arrays[key] == 0 {
		array := make([]uintptr, len(all)+1)
		for i, s := range all {
			array[i] = k.buffer(s)
		}
		k.arrays[key] = k.pin(unsafe.Pointer(&array[0]))
	}
	return k.arrays[key]
}

func (k *attribMemory) pin(p unsafe.Pointer) uintptr {
	k.pinner.Pin(p)
	return uintptr(p)
}

// Narrow turns EGLAttribs into EGLints. An unsigned 32-bit value keeps its bits.
func Narrow(wide []int64) ([]int32, error) {
	narrow := make([]int32, len(wide))
	for i, v := range wide {
		if v < math.MinInt32 || v > math.MaxUint32 {
			return nil, fmt.Errorf("the value %#x of attribute %#x does not fit an EGLint", v, wide[i&^1])
		}
		narrow[i] = int32(v)
	}
	return narrow, nil
}
