package sysfs

import (
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
)

// files is a Tree in memory, without links. It holds each file's text by its name.
type files map[string]string

func (f files) fs() fs.FS {
	all := fstest.MapFS{}
	for name, text := range f {
		all[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return all
}

func (f files) Read(name string) string { return f[name] }

func (f files) Link(string) string { return "" }

func (f files) List(name string) (names []string) {
	entries, _ := fs.ReadDir(f.fs(), name) // a missing folder is empty
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func (f files) Exists(name string) bool {
	_, err := fs.Stat(f.fs(), name)
	return err == nil
}

func (f files) Node(name string) Node {
	if f.Exists(name) {
		return Node{Path: "/" + name, Access: Granted}
	}
	return Node{Path: "/" + name}
}

const radeon = pciDevices + "/0000:03:00.0"

// radeonMachine has a Radeon with one screen, and the card's sound function.
func radeonMachine() files {
	return files{
		radeon + "/class":                              "0x030000\n",
		radeon + "/uevent":                             "DRIVER=amdgpu\nPCI_ID=1002:73BF\nPCI_SLOT_NAME=0000:03:00.0\n",
		radeon + "/mem_info_vram_total":                "17163091968\n",
		radeon + "/drm/renderD128/dev":                 "226:128\n",
		radeon + "/drm/card1/card1-DP-1/status":        "connected\n",
		radeon + "/drm/card1/card1-DP-1/modes":         "1920x1080\n",
		radeon + "/drm/card1/card1-DP-2/status":        "disconnected\n",
		radeon + "/drm/card1/card1-eDP-1/status":       "connected\n",
		radeon + "/drm/card1/card1-eDP-1/modes":        "",
		radeon + "/drm/card1/card1-Writeback-1/status": "connected\n",
		pciDevices + "/0000:03:00.1/class":             "0x040300\n",
		"dev/dri/renderD128":                           "",
	}
}

func TestDevicesReadsACardAndOnlyItsRealScreens(t *testing.T) {
	devices := Devices(radeonMachine())
	if len(devices) != 1 {
		t.Fatalf("got %d devices, want only the GPU", len(devices))
	}
	d := devices[0]
	if d.Address != "0000:03:00.0" || d.VendorID != 0x1002 || d.DeviceID != 0x73bf || d.Driver != "amdgpu" {
		t.Errorf("the identity is wrong: %+v", d)
	}
	if d.VRAM != 17163091968 || d.Card != "/dev/dri/card1" || d.Render != (Node{"/dev/dri/renderD128", Granted, ""}) {
		t.Errorf("the memory or the nodes are wrong: %+v", d)
	}
	if !slices.Equal(d.Outputs, []string{"DP-1"}) {
		t.Errorf("got the outputs %v, want DP-1", d.Outputs)
	}
}

func TestASleepingCardIsNotSwitchedOff(t *testing.T) {
	for _, c := range []struct {
		runtimeStatus, powerState string
		want                      bool
	}{{"active", "D0", false}, {"suspended", "D3cold", false}, {"active", "D3hot", true}} {
		tree := radeonMachine()
		tree[radeon+"/power/runtime_status"], tree[radeon+"/power_state"] = c.runtimeStatus, c.powerState
		if got := SwitchedOff(tree, Devices(tree)[0]); got != c.want {
			t.Errorf("%s in %s: got %t", c.runtimeStatus, c.powerState, got)
		}
	}
}

func TestOnBattery(t *testing.T) {
	for _, c := range []struct {
		name             string
		supplies         files
		onBattery, known bool
	}{
		{"no sysfs", files{}, false, false},
		{"a desktop with a mouse", files{"mouse/type": "Battery", "mouse/scope": "Device", "mouse/status": "Discharging"}, false, true},
		{"plugged in", files{"BAT0/type": "Battery", "BAT0/status": "Discharging", "AC/type": "Mains", "AC/online": "1"}, false, true},
		{"unplugged", files{"BAT0/type": "Battery", "AC/type": "Mains", "AC/online": "0"}, true, true},
		{"no adapter", files{"BAT0/type": "Battery", "BAT0/status": "Discharging"}, true, true},
		{"a battery that does not say", files{"BAT0/type": "Battery", "BAT0/status": "Unknown"}, false, false},
	} {
		tree := files{}
		for name, text := range c.supplies {
			tree["sys/class/power_supply/"+name] = text + "\n"
		}
		if onBattery, known := OnBattery(tree); onBattery != c.onBattery || known != c.known {
			t.Errorf("%s: got %t, known: %t", c.name, onBattery, known)
		}
	}
}
