//go:build !unix

package launcher

// IsExecutable is false on a system that has no launchers.
func IsExecutable(string) bool { return false }
