package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/config/internal/route"
	"github.com/gpuselect/gpuselect/policy"
)

// A survey is the state of every file that a load may read, taken without
// opening one: on Windows an open file cannot be replaced.
type survey []fileState

type fileState struct {
	path              string
	mode              fs.FileMode
	size              int64
	modified, changed int64
}

func (s survey) equal(other survey) bool { return slices.Equal(s, other) }

// survey takes the state of the files, and asks for notices from each folder
// in which a change would matter.
func (w watcher) survey() survey {
	var state survey
	var folders []string
	follow := func(path string, isFile bool) {
		steps, err := route.Follow(path)
		for i, step := range steps {
			last := i == len(steps)-1
			if step.IsLink() || last {
				folders = append(folders, filepath.Dir(step.Path))
			}
			if last && step.Info.IsDir() {
				folders = append(folders, step.Path)
			}
			if isFile {
				state = append(state, fileState{path: step.Path, mode: step.Info.Mode()})
			}
		}
		if info, statErr := os.Stat(path); isFile && err == nil && statErr == nil && info.Mode().IsRegular() {
			state = append(state,
				fileState{path, info.Mode(), info.Size(), info.ModTime().UnixNano(), changeTime(info)})
		}
	}

	if named := w.namedFile(); named != "" && !isStream(named) {
		follow(named, true)
	}
	for _, dir := range []string{w.systemDir(), w.userDir()} {
		if w.File != "" || dir == "" {
			continue
		}
		follow(dir, false)
		follow(filepath.Join(dir, dropInName), false)
		for _, f := range search(dir, policy.LayerSystem) {
			if f.ignored == "" {
				follow(f.path, true)
			}
		}
	}
	slices.Sort(folders)
	w.notifier.watch(slices.Compact(folders))
	return state
}
