package trust

import "io/fs"

// unixFacts describe a file, folder or link on Unix.
type unixFacts struct {
	path string
	mode fs.FileMode
	// foreign means that neither root nor this process's user owns it.
	foreign bool
	// inShared means that its folder is one like /tmp, where anyone may add
	// files but not replace those of others.
	inShared bool
}

func isShared(mode fs.FileMode) bool { return mode&0o002 != 0 && mode&fs.ModeSticky != 0 }

func (f unixFacts) check(r role) error {
	switch {
	case f.inShared && f.foreign:
		return refusal("another user put "+f.path+" into a folder that anyone may write", "keep the policy elsewhere")
	case f.mode&0o002 == 0, f.mode&fs.ModeSymlink != 0, r == onTheWay && isShared(f.mode):
		return nil
	case r == theFile:
		return refusal("anyone may write this file", "run: chmod o-w "+f.path)
	}
	return refusal("anyone may write the folder "+f.path, "run: chmod o-w "+f.path)
}
