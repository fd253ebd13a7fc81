package main

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/installed"
	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/preference"
)

// A windowsProgram is a program whose preference may have to change.
type windowsProgram struct {
	*preference.Program
	// aliases are the paths of its stubs, and of the programs that it is the stub of.
	// A rule that names any of them applies to all of them.
	aliases []string
}

// windowsPrograms is a list that has each path once.
type windowsPrograms []*windowsProgram

// get returns the program at path, and adds it to the list if it is new.
func (all *windowsPrograms) get(path string) *windowsProgram {
	i := slices.IndexFunc(*all, func(p *windowsProgram) bool { return strings.EqualFold(p.Path, path) })
	if i < 0 {
		i = len(*all)
		*all = append(*all, &windowsProgram{Program: &preference.Program{Path: path}})
	}
	return (*all)[i]
}

// findPrograms returns the remembered programs, the installed ones, those that the
// user names, and those that any of them is a stub for.
func findPrograms(remembered []*preference.Program, names []string, r *applyResult) (windowsPrograms, error) {
	var all windowsPrograms
	for _, p := range remembered {
		all = append(all, &windowsProgram{Program: p})
	}
	found, err := installed.Programs()
	if err != nil {
		r.warn(err.Error())
	}
	for _, path := range found {
		all.get(path)
	}
	for _, name := range names {
		paths, err := installed.Find(name, found)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			all.get(path).Given = true
		}
	}
	for _, stub := range slices.Clone(all) {
		for _, path := range installed.Behind(stub.Path) {
			program := all.get(path)
			program.aliases = append(program.aliases, stub.Path)
			stub.aliases = append(stub.aliases, path)
			program.Given = program.Given || stub.Given
		}
	}
	return all, nil
}

// isAmong reports whether a program has one of some names, or is started by a stub that has.
func isAmong(path string, remembered []*preference.Program, names []string) bool {
	isNamed := func(path string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return installed.IsNamed(path, name) })
	}
	return isNamed(path) || slices.ContainsFunc(remembered, func(stub *preference.Program) bool {
		return isNamed(stub.Path) && slices.Contains(installed.Behind(stub.Path), path)
	})
}
