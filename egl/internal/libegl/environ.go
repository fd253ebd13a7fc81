package libegl

// A Variable is one of the environment. The empty value stands for an unset one.
type Variable struct {
	Name, Value string
	// Only, if it is not nil, limits the change to a present value that it accepts.
	Only func(present string) bool
}
