//go:build !linux

package desktop

func isNoExec(string) bool { return false }
