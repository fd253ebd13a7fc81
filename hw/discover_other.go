//go:build !linux && !windows && !darwin

package hw

import (
	"errors"
	"fmt"
	"runtime"
)

func discover() (*Machine, error) {
	return nil, fmt.Errorf("finding GPUs on %s: %w", runtime.GOOS, errors.ErrUnsupported)
}
