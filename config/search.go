package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/policy"
)

const (
	folderName      = "gpuselect"
	mainName        = "policy"
	fragmentsFolder = "policy.d"
)

func (l Loader) systemDir() string {
	return cmp.Or(l.SystemDir, standardSystemDir(runtime.GOOS, os.Getenv("ProgramData")))
}

func standardSystemDir(goos, programData string) string {
	switch goos {
	case "windows":
		return cmp.Or(programData, `C:\ProgramData`) + `\` + folderName
	case "darwin":
		return "/Library/Application Support/" + folderName
	}
	return "/etc/" + folderName
}

// userDir returns "" for an account that has no folder of its own.
func (l Loader) userDir() string {
	dir := l.UserDir
	if dir == "" {
		base, err := os.UserConfigDir()
		if err != nil || !filepath.IsAbs(base) {
			return ""
		}
		dir = filepath.Join(base, folderName)
	}
	if filepath.Clean(dir) == filepath.Clean(l.systemDir()) {
		return ""
	}
	return dir
}

// A found is a file that a search came across, or a folder that it could not
// list.
type found struct {
	path    string
	layer   policy.Layer
	ignored string // why it is no policy file
	err     error  // why it cannot be used
	// misnamed is set for an ignored file that was most likely meant as the policy.
	misnamed bool
}

// search lists a layer's files, lowest first: the main file, then the fragments in
// policy.d in the order of their names.
func search(dir string, layer policy.Layer) []found {
	if dir == "" {
		return nil
	}
	entries, err := list(dir)
	if err != nil {
		if _, statErr := os.Lstat(dir); layer == policy.LayerUser && statErr != nil {
			return nil // a service that kept another account's HOME has no home
		}
		return []found{{path: dir, layer: layer, err: err}}
	}
	var files, fragments []found
	var first string
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		switch stem, _, _ := strings.Cut(e.Name(), "."); {
		case strings.EqualFold(e.Name(), fragmentsFolder):
			fragments = append(fragments, searchFragments(path, layer)...)
		case strings.EqualFold(stem, mainName):
			f := found{path: path, layer: layer, ignored: passOver(e)}
			switch {
			case f.ignored != "":
			case strings.Count(e.Name(), ".") > 1:
				f.ignored = "only " + mainName + filepath.Ext(path) + " and the files in " + fragmentsFolder + " are read"
			case first != "":
				f.err = fmt.Errorf(
					"a folder has one main file, and there is also %s (remove one, or move it into %s)", first,
					fragmentsFolder)
			default:
				first = path
			}
			files = append(files, f)
		case slices.Contains(firstGuesses, strings.ToLower(stem)) && strings.Count(e.Name(), ".") == 1 && !e.IsDir():
			ending := ".yaml"
			if _, known := document.FormatByName(path); known {
				ending = filepath.Ext(path)
			}
			files = append(files, found{
				path:     path,
				layer:    layer,
				misnamed: true,
				ignored: fmt.Sprintf(
					"the policy's name is %s%s (rename it, or move it into %s)", mainName, ending, fragmentsFolder),
			})
		case mayBeMeantForFragments(e.Name(), stem) && isFolder(path, e):
			files = append(files, otherFolder(path, layer))
		}
	}
	for i, f := range files {
		// As in policy.conf, and in the policy.yaml.txt that Notepad saves.
		if ending := strings.ToLower(filepath.Ext(f.path)); first == "" && (ending == ".txt" || ending == ".conf") {
			files[i].misnamed = true
		}
	}
	return append(files, fragments...)
}

func isFolder(path string, e fs.DirEntry) bool {
	if e.Type() != fs.ModeSymlink {
		return e.IsDir()
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// mayBeMeantForFragments recognises the name of a folder such as conf.d or rules.
func mayBeMeantForFragments(name, stem string) bool {
	return strings.HasSuffix(name, ".d") || slices.Contains(firstGuesses, strings.ToLower(stem))
}

// otherFolder passes over a folder such as conf.d. If it holds policy files, it
// was most likely meant for policy fragments.
func otherFolder(path string, layer policy.Layer) found {
	entries, _ := os.ReadDir(path) // one that cannot be listed is passed over all the same
	return found{
		path: path, layer: layer, ignored: "the folder for policy fragments is " + fragmentsFolder + " (rename it)",
		misnamed: slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return passOver(e) == "" }),
	}
}

// firstGuesses are what people call a policy file before they look its name up.
var firstGuesses = []string{"config", "gpuselect", "policies", "rules", "settings"}

func searchFragments(dir string, layer policy.Layer) []found {
	entries, err := list(dir)
	if err != nil {
		return []found{{path: dir, layer: layer, err: err}}
	}
	var files []found
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), "..") { // how Kubernetes swaps a volume's content
			files = append(files, found{path: filepath.Join(dir, e.Name()), layer: layer, ignored: passOver(e)})
		}
	}
	return files
}

// list returns a folder's entries by name. A missing folder has none.
func list(dir string) ([]fs.DirEntry, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		if info, statErr := os.Stat(dir); statErr == nil && !info.IsDir() {
			return nil, errors.New("is a file, but must be a folder")
		}
		return nil, danglingLink(dir)
	}
	return entries, err
}

// passOver says why an entry is no policy file, or returns "".
func passOver(e fs.DirEntry) string {
	_, known := document.FormatByName(e.Name())
	switch {
	case e.IsDir() && !known:
		return "folders are not searched"
	case !known:
		return "its name does not end in .yaml, .yml, .toml or .json"
	case strings.HasPrefix(e.Name(), "."):
		return "its name starts with a dot"
	}
	return ""
}
