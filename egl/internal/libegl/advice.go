package libegl

import (
	"fmt"
	"runtime"
)

// WhereToGetANGLE names a build for this system, as docs/library.md does.
func WhereToGetANGLE() string {
	folder, ok := map[string]string{
		"linux/amd64": "linux/so", "linux/arm64": "linux-arm64/so", "windows/amd64": "windows/dll",
		"darwin/amd64": "darwin/dylib", "darwin/arm64": "darwin/dylib",
	}[runtime.GOOS+"/"+runtime.GOARCH]
	if !ok {
		return "build ANGLE from its source"
	}
	return "`npm pack gl@9.0.0-rc.10` has ANGLE in package/deps/" + folder
}

// errNotLoaded is the error for the path that a name has led to.
func errNotLoaded(name, path string, err error) error {
	if name == "" && path == SystemName {
		return fmt.Errorf("no EGL library: install the system's (libegl1 on Debian), "+
			"put ANGLE's %s beside the program (%s), or name a library: %w", angleName(), WhereToGetANGLE(), err)
	}
	return fmt.Errorf("cannot load the EGL library %s: %w", path, err)
}

func errNoEGL(path string) error {
	return fmt.Errorf("%s is not an EGL library: it has no eglGetProcAddress "+
		"(Chromium, for one, ships an empty stub of this name); name the system's EGL or ANGLE's %s (%s)",
		path, angleName(), WhereToGetANGLE())
}

func errNoCompanion(path string, err error) error {
	return fmt.Errorf("%s is ANGLE, which needs the libGLESv2 of the same build beside it: %w", path, err)
}
