package eglfile

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

const (
	angleName         = "libEGL.so"
	relativeToProgram = false
)

// systemPlaces returns each file that the dynamic linker would try for a library
// of the program's. Asked by name, it would give the loaded drop-in again.
func systemPlaces(name string) []string {
	return linkerOrder(cmp.Or(name, "libEGL.so.1"), linkerFolders(), dl.CacheFile)
}

// linkerOrder puts the cache's files before those of the default folders. Glibc
// does not mark these, but they come last, each once, and have well-known names.
func linkerOrder(name string, folders []string, cacheFile string) []string {
	isDefault := regexp.MustCompile(`^(/usr)?/lib(64)?(/\w+-linux-\w+)?$`).MatchString
	first := len(folders)
	for first > 0 && isDefault(folders[first-1]) && !slices.Contains(folders[first:], folders[first-1]) {
		first--
	}
	var paths []string
	for _, folder := range folders {
		paths = append(paths, filepath.Join(folder, name))
	}
	return slices.Insert(paths, first, dl.Cached(name, cacheFile)...)
}

// linkerFolders returns the run paths, LD_LIBRARY_PATH and the default folders.
func linkerFolders() []string {
	const serinfo, serinfoSize = 4, 5 // RTLD_DI_SERINFO and RTLD_DI_SERINFOSIZE
	// A Dl_serinfo is a size and a count, and then a name and flags for each folder.
	type entry struct {
		word   uintptr
		number uint32
	}
	program, err := dl.Open("")
	if err != nil {
		return nil
	}
	dlinfo := program.Func("dlinfo")
	info := make([]entry, 2)
	if int32(dlinfo.Call(uintptr(program), serinfoSize, uintptr(unsafe.Pointer(&info[0])))) != 0 {
		return nil
	}
	// The names go behind the list, so the buffer must be on the heap and stay there.
	info = append(info, make([]entry, info[0].word/unsafe.Sizeof(entry{}))...)
	if int32(dlinfo.Call(uintptr(program), serinfo, uintptr(unsafe.Pointer(&info[0])))) != 0 {
		return nil
	}
	var folders []string
	for i := range info[0].number {
		folders = append(folders, dl.String(info[1+i].word))
	}
	return folders
}
