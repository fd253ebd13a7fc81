//go:build !linux

package libegl

// Setenv has nothing to do where there is no Mesa.
func (*Driver) Setenv([]Variable) (restore func()) { return func() {} }
