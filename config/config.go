// Package config reads policy files, in YAML, TOML or JSON, into a
// [policy.Policy].
//
// Use [Loader.Load] for the policy that is installed on this machine, and
// [Loader.Watch] to follow its changes. [Read] reads one file, and [Parse] reads
// a policy from memory.
//
// The package checks a file's structure, keys and keywords. It keeps conditions,
// expressions and the values of env and args as they were typed, and package
// rules checks those.
//
// Every error is a [policy.Diagnostics] with all the mistakes that were found.
// It comes with the policy as far as it could be read, so that package rules
// can add its own findings. Such a policy lacks its bad parts, and so may match
// more than its writer meant. Never choose a GPU by it.
package config

import (
	"os"

	"github.com/gpuselect/gpuselect/config/internal/schema"
	"github.com/gpuselect/gpuselect/policy"
)

// variable names a file that is read in place of the standard folders.
const variable = "GPUSELECT_CONFIG"

// A Loader finds and merges the layers of a policy: the built-in default, the
// system's files and the user's. The zero Loader searches the standard folders.
//
// The file that the variable GPUSELECT_CONFIG names is read in place of the
// system's and the user's files, unless the system's layer is locked.
type Loader struct {
	// File is read in place of the system's and the user's files, even if the
	// system's layer is locked. It may be a pipe.
	File string
	// SystemDir and UserDir replace the standard folders. Each holds a
	// main file such as policy.yaml, and policy fragments in policy.d.
	SystemDir, UserDir string
}

// Load reads the policy. The result is never nil.
func (l Loader) Load() (*policy.Policy, error) {
	if l.File != "" {
		return Read(l.File)
	}
	s := newStack()
	s.addFound(search(l.systemDir(), policy.LayerSystem))
	named := os.Getenv(variable)
	switch user, locked := search(l.userDir(), policy.LayerUser), s.locked(); {
	case locked.Value:
		if named != "" {
			user = append(user, found{path: named, layer: policy.LayerExplicit})
		}
		s.ignore(user, "locked at "+locked.Pos.String())
	case named != "":
		// Errors in the system's layer stay: one of them may hide a lock.
		const reason = variable + " stands in for it"
		s.discard(reason)
		s.ignore(user, reason)
		s.addNamed(named)
	default:
		s.addFound(user)
	}
	return s.result()
}

// Read reads one file, which may be a pipe, above the built-in default. The
// result is never nil.
func Read(path string) (*policy.Policy, error) {
	s := newStack()
	s.addNamed(path)
	return s.result()
}

// Parse is like [Read] for a file's content. The ending of name tells the
// format; if it is none of .yaml, .yml, .toml and .json, the content does.
func Parse(name string, data []byte) (*policy.Policy, error) {
	s := newStack()
	s.add(origin{path: name, layer: policy.LayerExplicit}, data)
	return s.result()
}

// Schema returns the JSON Schema of a policy file, for editors.
func Schema() []byte { return schema.JSON() }
