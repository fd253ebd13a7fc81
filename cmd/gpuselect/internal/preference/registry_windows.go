package preference

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"golang.org/x/sys/windows/registry"

	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
)

// recordsKey is below HKEY_CURRENT_USER, and names its values as gpupref.Key does.
const (
	productKey = `Software\gpuselect`
	recordsKey = productKey + `\Replaced`
)

// Remembered returns the programs of earlier calls to [Program.Commit], with Wanted empty.
func Remembered() ([]*Program, error) {
	key, err := registry.OpenKey(registry.CURRENT_USER, recordsKey, registry.QUERY_VALUE)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf(`HKCU\%s: %w`, recordsKey, err)
	}
	defer key.Close() //nolint:errcheck // it was only read
	paths, err := key.ReadValueNames(0)
	slices.Sort(paths)
	var programs []*Program
	for _, path := range paths {
		var r record
		text, _, err := key.GetStringValue(path)
		err = cmp.Or(err, json.Unmarshal([]byte(text), &r))
		if err != nil {
			return nil, fmt.Errorf(`HKCU\%s, value %s: %w (delete that value)`, recordsKey, path, err)
		}
		programs = append(programs, &Program{Path: path, Given: r.Given, record: &r})
	}
	return programs, err
}

// Plan returns the step from the program's current preference.
func (p *Program) Plan() (Step, error) {
	current, err := gpupref.Read(p.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return p.step(nil), nil
	}
	return p.step(&current), err
}

// Commit takes a step. A record is written before its change and removed after
// it, so that an interruption loses no old value.
func (p *Program) Commit(s Step) (err error) {
	if s.record != nil {
		err = remember(p.Path, s.record)
	}
	switch {
	case err != nil || s.Action == "":
	case s.Action == "remove":
		err = gpupref.Delete(p.Path)
	default:
		err = gpupref.Write(p.Path, s.Value)
	}
	if err == nil && s.record == nil && p.record != nil {
		return forget(p.Path)
	}
	return err
}

func remember(path string, r *record) error {
	text, _ := json.Marshal(r) // text and a boolean always encode
	key, _, err := registry.CreateKey(registry.CURRENT_USER, recordsKey, registry.SET_VALUE)
	if err != nil {
		return err
	}
	return cmp.Or(key.SetStringValue(path, string(text)), key.Close())
}

// forget removes a record, and the keys with the last one.
func forget(path string) error {
	key, err := registry.OpenKey(registry.CURRENT_USER, recordsKey, registry.SET_VALUE)
	if err != nil {
		return err
	}
	if err := cmp.Or(key.DeleteValue(path), key.Close()); err != nil {
		return err
	}
	for _, name := range []string{recordsKey, productKey} {
		if isEmpty(name) {
			err = cmp.Or(err, registry.DeleteKey(registry.CURRENT_USER, name))
		}
	}
	return err
}

func isEmpty(name string) bool {
	key, err := registry.OpenKey(registry.CURRENT_USER, name, registry.QUERY_VALUE)
	if err != nil {
		return false
	}
	info, err := key.Stat()
	return cmp.Or(err, key.Close()) == nil && info.ValueCount == 0 && info.SubKeyCount == 0
}
