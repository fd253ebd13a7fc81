//go:build !linux

package config

import "io/fs"

// A notifier gives no notices here, which leaves Watch to poll. Watching a
// folder would keep it from being renamed on Windows, and on macOS would hold
// every file in it open.
type notifier struct{ notices chan struct{} }

func newNotifier() *notifier { return &notifier{} }

func (*notifier) watch([]string)          {}
func (*notifier) isWriting([]string) bool { return false }
func (*notifier) close()                  {}

func changeTime(fs.FileInfo) int64 { return 0 }
