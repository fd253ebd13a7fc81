//go:build !linux

package eglfile

// Windows is the one other system that native is built for.
const (
	angleName         = "libEGL.dll"
	relativeToProgram = true
)

// systemPlaces returns none, since only Linux has an EGL of its own.
func systemPlaces(string) []string { return nil }
