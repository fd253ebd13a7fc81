package policy

// A Request is what an app says about itself and its wishes. Every field is
// optional.
type Request struct {
	// App is the program's name. A folder and an ".exe" ending are ignored.
	App string
	// Tags tell instances of one program apart, such as "left" and "right".
	Tags []string
	// User is the account that runs the program.
	User string
	// Power orders the GPUs where no rule sets a power.
	Power Power
	// Backend is tried first where no rule sets the backends.
	Backend Backend
	// GPU names a GPU to put first: an id, a PCI address, "vendor:device" or
	// a LUID.
	GPU string
}
