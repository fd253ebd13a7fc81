package fakesys

import (
	"embed"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

//go:embed machines/*.txtar
var machines embed.FS

// Names returns the names of the fixtures in the folder "machines".
func Names() []string {
	entries, _ := machines.ReadDir("machines") // it is embedded
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".txtar")
	}
	return names
}

// Unpack writes the named fixture into a temporary folder and returns that.
func Unpack(tb testing.TB, name string) string {
	tb.Helper()
	data, err := machines.ReadFile("machines/" + name + ".txtar")
	check(tb, err)
	return UnpackText(tb, string(data))
}

// UnpackText is like [Unpack] for a txtar archive's text. In its file names,
// "pci/" and "platform/" are short for sys/bus/pci/devices/ and its sibling.
func UnpackText(tb testing.TB, archive string) string {
	tb.Helper()
	dir := tb.TempDir()
	for _, file := range txtar.Parse([]byte(archive)).Files {
		name := file.Name
		if bus, rest, _ := strings.Cut(name, "/"); bus == "pci" || bus == "platform" {
			name = "sys/bus/" + bus + "/devices/" + rest
		}
		Write(tb, dir, name, string(file.Data))
	}
	return dir
}
