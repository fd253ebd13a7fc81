package setup

import (
	"os"
	"slices"
	"strings"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// FollowEnviron shows Go the variables that the C program has set or removed. Go
// would otherwise see only those with which the process began.
func FollowEnviron() {
	dl.EnvironLock.Lock()
	defer dl.EnvironLock.Unlock()
	var current []string
	if list := *dl.At[uintptr](uintptr(dl.Library(purego.RTLD_DEFAULT).Func("environ"))); list != 0 {
		current = dl.Strings(list)
	}
	// Go hands each change on to C, where it changes nothing.
	values := map[string]string{}
	for _, variable := range slices.Backward(current) { // of two with one name, getenv finds the first
		name, value, _ := strings.Cut(variable, "=")
		values[name] = value
	}
	for _, variable := range os.Environ() {
		name, seen, _ := strings.Cut(variable, "=")
		if value, ok := values[name]; !ok {
			_ = os.Unsetenv(name) // fails only on Windows
		} else if value == seen {
			delete(values, name)
		}
	}
	for name, value := range values {
		_ = os.Setenv(name, value) // fails only for an empty name
	}
}
