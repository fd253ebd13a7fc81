//go:build !linux && !windows

package libegl

// threadID takes all threads for one where there is no drop-in, whose app would differ.
func threadID() uint64 { return 0 }
