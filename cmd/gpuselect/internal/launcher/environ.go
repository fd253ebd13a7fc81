package launcher

import (
	"encoding/base64"
	"os"
	"strconv"
	"strings"
)

// environVariable carries a script's environment past its shell.
const environVariable = "GPUSELECT_ENVIRON"

// SaveEnviron returns the environment that a process started with, for
// [RestoreEnviron]. The result is never empty.
func SaveEnviron(pid int) string {
	const (
		unknown = "-"
		longest = 128<<10 - 64 // Linux starts no program with a longer variable
	)
	environ, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/environ")
	saved := "=" + base64.StdEncoding.EncodeToString(environ)
	if err != nil || len(saved) > longest {
		return unknown
	}
	return saved
}

// RestoreEnviron gives this process the environment that its launcher started
// with. If that was not saved, the shell's stays.
func RestoreEnviron() {
	saved, isSaved := strings.CutPrefix(os.Getenv(environVariable), "=")
	environ, err := base64.StdEncoding.DecodeString(saved)
	if isSaved && err == nil {
		os.Clearenv()
		for variable := range strings.SplitSeq(string(environ), "\x00") {
			if name, value, ok := strings.Cut(variable, "="); ok {
				_ = os.Setenv(name, value) // fails only for an empty name, which no program can read
			}
		}
	}
	_ = os.Unsetenv(environVariable) // cannot fail
}
