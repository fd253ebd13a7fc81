//go:build unix

package libegl

// A wakeup has nothing to do here: the thread can wait on its channel.
type wakeup struct{}

func newWakeup() wakeup { return wakeup{} }
func (wakeup) signal()  {}
func (wakeup) wait()    {}
