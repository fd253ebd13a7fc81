package learnt

import (
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"path/filepath"

	"github.com/gpuselect/gpuselect/hw"
)

// path has the host's name in it, since machines may share a home folder.
func (c *Cache) path(kind string, m *hw.Machine) string {
	dir, err := os.UserCacheDir()
	if err != nil || c.Root == "" {
		return ""
	}
	return filepath.Join(dir, "gpuselect", kind+"-"+url.QueryEscape(m.Host.Name)+".json")
}

func load[T record | failure](path string) *T {
	const largest = 1 << 20
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return nil
	}
	var r T
	if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, &r) != nil {
		return nil
	}
	return &r
}

// save replaces the file at once, so that no reader sees a part of it.
func save[T record | failure](path string, r *T) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".facts-")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name()) //nolint:errcheck // it is gone if all went well
	if err := errors.Join(json.NewEncoder(f).Encode(r), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
