package desktop

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

// draftName is the name of a file until it is completely written. No desktop reads it.
const draftName = ".gpuselect-draft"

// An ownFile is a file as gpuselect writes it.
type ownFile struct {
	kind Kind
	// name is a launcher's name, or an override's ID. The launcher that an
	// override starts with is a part of the override, and has no name.
	name       string
	path, text string
	// launchers holds the paths of those that an override starts with.
	launchers []string
	// isDamaged marks a launcher that has lost its mode, as in a home that was restored.
	isDamaged bool
	// action is what apply must do to the file.
	action Action
}

// An inventory is what is on disk before apply.
type inventory struct {
	// own holds gpuselect's intact files of the scope, by their paths.
	own map[string]ownFile
	// edited holds the launchers that are no longer intact.
	edited []ownFile
	// remembered holds the entries outside the search path that gpuselect's files name as their source.
	remembered []*entryFile
	// entries holds all other desktop entries by their IDs, highest first.
	entries map[string][]*entryFile
	// listed holds the IDs that each folder of entries has, apart from own.
	listed map[string]map[string]bool
	// programFolders are those in which an earlier apply found programs.
	programFolders []string
	// unlisted is the error of the scope's own folders, and warnings are those of others.
	unlisted error
	warnings []string
}

func (s Scope) takeInventory() *inventory {
	v := &inventory{own: map[string]ownFile{}, entries: map[string][]*entryFile{}, listed: map[string]map[string]bool{}}
	for _, folder := range s.search {
		// Under another name for Folder, its overrides would be mistaken for sources.
		if folder == s.Folder || !launcher.SameFile(folder, s.Folder) {
			v.addEntries(s, folder)
		}
	}
	v.addLaunchers(s, s.Bin)
	folders, _ := os.ReadDir(s.store()) // there may be none
	for _, folder := range folders {
		v.addLaunchers(s, filepath.Join(s.store(), folder.Name()))
	}
	v.addRemembered()
	if text, err := readText(s.pathRecord()); err == nil {
		v.own[s.pathRecord()] = ownFile{kind: pathRecordKind, path: s.pathRecord(), text: text}
	}
	return v
}

func (v *inventory) addEntries(s Scope, folder string) {
	files, err := scanEntries(folder, "", nil)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == s.Folder {
		v.unlisted = errors.Join(v.unlisted, err)
	} else if err != nil {
		v.warnings = append(v.warnings, err.Error())
	}
	v.listed[folder] = map[string]bool{}
	for _, f := range files {
		f.folder = folder
		if f.path == s.path(f.id) && !f.isLink && f.isOverride(s.system) {
			v.own[f.path] = ownFile{kind: Override, name: f.id, path: f.path, text: f.String()}
			continue
		}
		v.listed[folder][f.id] = true
		if folder == s.Folder || !f.isOverride(true) { // a user's scope ignores the system's overrides
			v.entries[f.id] = append(v.entries[f.id], f)
		}
	}
}

func (v *inventory) addLaunchers(s Scope, folder string) {
	names, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrPermission) {
		v.unlisted = errors.Join(v.unlisted, err)
	}
	for _, name := range names {
		f := ownFile{kind: Launcher, path: filepath.Join(folder, name.Name())}
		if !name.Type().IsRegular() || name.Name() == draftName || !launcher.Is(f.path) {
			continue
		}
		f.text, _ = readText(f.path) // what cannot be read is not intact
		if folder == s.Bin {
			f.name = name.Name()
		}
		if info, err := name.Info(); err == nil {
			f.isDamaged = info.Mode()&0o100 == 0
		}
		if launcher.IsIntact(f.text, s.identity(f.path)) {
			v.own[f.path] = f
		} else {
			v.edited = append(v.edited, f)
		}
	}
}

// identity returns what a launcher's checksum is for. It leaves out the folder,
// since a home may move.
func (s Scope) identity(path string) string { return fmt.Sprint(filepath.Base(path), "\n", s.system) }

// addRemembered adds the entries and the programs' folders that own files name. A
// service, or a login over SSH, may search fewer folders than the session.
func (v *inventory) addRemembered() {
	for _, path := range slices.Sorted(maps.Keys(v.own)) {
		f := v.own[path]
		if f.kind == Override {
			v.addEntry(unescape(parseKeyFile(f.text).get(mainGroup, sourceKey)), f.name)
			continue
		}
		program, entry := launcher.Origin(f.text)
		if f.name != "" {
			v.programFolders = append(v.programFolders, filepath.Dir(program))
		}
		if _, below, ok := strings.Cut(entry, "/applications/"); ok {
			v.addEntry(entry, strings.ReplaceAll(below, "/", "-"))
		}
	}
}

func (v *inventory) addEntry(path, id string) {
	if v.entries[id] == nil {
		f := readEntry(path, id)
		v.entries[id] = []*entryFile{f}
		v.remembered = append(v.remembered, f)
	}
}

// startedByOthers returns the words in the commands of other people's entries, each
// with the path of such an entry. A menu editor and a panel copy an override, and
// Firefox and Xfce write down the default browser's command.
func (s Scope) startedByOthers(v *inventory) map[string]string {
	var others []*entryFile
	for _, id := range slices.Sorted(maps.Keys(v.entries)) {
		others = append(others, v.entries[id]...)
	}
	folders := []string{filepath.Join(s.data, "xfce4/helpers")}
	if s.home != "" {
		folders = append(folders, s.config+"/autostart", s.config+"/xfce4/panel")
		onDesktop, _ := filepath.Glob(filepath.Join(s.home, "Desktop", "*"+suffix)) // an odd home matches nothing
		for _, path := range onDesktop {
			others = append(others, readEntry(path, ""))
		}
	}
	for _, folder := range folders {
		files, _ := scanEntries(folder, "", nil) // what cannot be read starts nothing
		others = append(others, files...)
	}
	users := map[string]string{}
	for _, f := range others {
		for _, l := range f.keyFile {
			if l.key != "Exec" && l.key != "X-XFCE-Commands" {
				continue
			}
			for _, arg := range arguments(l.value) {
				users[arg] = f.path
			}
		}
	}
	return users
}
