package learnt

import (
	"strings"
	"time"

	"github.com/gpuselect/gpuselect/hw"
)

// An Attempt is one try at asking a machine's drivers.
type Attempt struct {
	Machine *hw.Machine
	// Library is the EGL library, which may bring a Vulkan loader of its own.
	Library string
	// Timeout is that of the child process that asks. It is zero if this process does.
	Timeout time.Duration
}

// A failure says that an attempt has taught nothing. It is no fact about any GPU.
type failure struct {
	Stamp, Why string
	Timeout    time.Duration
}

func (c *Cache) stampOf(a Attempt) string {
	stamps := []string{systemStamp(c.Root), bootStamp(c.Root), a.Library}
	for i := range a.Machine.GPUs {
		stamps = append(stamps, cardStamp(&a.Machine.GPUs[i]))
	}
	return strings.Join(stamps, "\n")
}

// Failure returns why an attempt like this one has failed since the last boot and
// the last change of drivers, or "". One that would wait longer may yet succeed.
func (c *Cache) Failure(a Attempt) string {
	for _, f := range []*failure{c.failed, load[failure](c.path("failure", a.Machine))} {
		if f != nil && f.Timeout >= a.Timeout && f.Stamp == c.stampOf(a) {
			return f.Why
		}
	}
	return ""
}

// KeepFailure files a failure. Other processes hear only of a child's, since this
// process's own variables and libraries may be to blame for its own.
func (c *Cache) KeepFailure(a Attempt, why string) {
	c.failed = &failure{c.stampOf(a), why, a.Timeout}
	if path := c.path("failure", a.Machine); path != "" && a.Timeout > 0 {
		_ = save(path, c.failed) // the next process tries again
	}
}
