package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/config/internal/route"
	"github.com/gpuselect/gpuselect/policy"
)

// fileStates describe every file that a load may read. They are taken without
// opening a file, because on Windows an open file cannot be replaced.
type fileStates []fileState

type fileState struct {
	path              string
	mode              fs.FileMode
	size              int64
	modified, changed int64
}

func (s fileStates) equal(other fileStates) bool { return slices.Equal(s, other) }

// scanFiles returns the state of the files, and asks for notifications from each
// folder in which a change would matter.
func (w watcher) scanFiles() fileStates {
	var scan fileScan
	if named := w.namedFile(); named != "" && !isStream(named) {
		scan.addFile(named)
	}
	for _, dir := range []string{w.systemDir(), w.userDir()} {
		if w.File == "" && dir != "" {
			scan.addLayer(dir)
		}
	}
	slices.Sort(scan.folders)
	w.notifier.watch(slices.Compact(scan.folders))
	return scan.files
}

// A fileScan collects the states of files, and the folders to watch for them.
type fileScan struct {
	files   fileStates
	folders []string
}

// addLayer adds a layer's folder, its policy.d, and the policy files in both.
func (s *fileScan) addLayer(dir string) {
	for _, folder := range []string{dir, filepath.Join(dir, fragmentsFolder)} {
		steps, _ := route.Follow(folder) // for a missing folder, the last one that exists is watched
		s.addFolders(steps)
	}
	for _, f := range search(dir, policy.LayerSystem) {
		if f.ignored == "" {
			s.addFile(f.path)
		}
	}
}

// addFile records a file's size and times, and the mode of all that leads to it.
func (s *fileScan) addFile(path string) {
	steps, err := route.Follow(path)
	s.addFolders(steps)
	for _, step := range steps {
		s.files = append(s.files, fileState{path: step.Path, mode: step.Info.Mode()})
	}
	if err != nil {
		return
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		s.files = append(s.files, fileState{path, info.Mode(), info.Size(), info.ModTime().UnixNano(), changeTime(info)})
	}
}

// addFolders watches the folder of each link on a route and of its last step,
// and that step itself if it is a folder.
func (s *fileScan) addFolders(steps []route.Step) {
	for i, step := range steps {
		last := i == len(steps)-1
		if step.IsLink() || last {
			s.folders = append(s.folders, filepath.Dir(step.Path))
		}
		if last && step.Info.IsDir() {
			s.folders = append(s.folders, step.Path)
		}
	}
}
