package libegl

import "runtime"

// A thread is the OS thread on which a driver initialises, probes and terminates.
// The caller's own will not do. It may have the app's context current, which
// these calls would replace; and D3D9 makes a window that belongs to the
// initialising thread, while a goroutine is soon on another.
type thread struct {
	work   chan func()
	wakeup wakeup
}

// run waits for work to be done on the thread, which starts on first use.
func (t *thread) run(work func() error) error {
	if t.work == nil {
		t.work, t.wakeup = make(chan func(), 1), newWakeup()
		go t.serve()
	}
	done := make(chan error, 1)
	t.work <- func() { done <- work() }
	t.wakeup.signal()
	return <-done
}

func (t *thread) serve() {
	runtime.LockOSThread()
	nameThread()
	for {
		t.wakeup.wait()
		(<-t.work)()
	}
}
