package condition

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
)

// Env is what an expression sees. All its text is in lower case, as are the
// literals of a compiled expression, which is how every comparison ignores case.
//
// In [GPU], [Host] and [App], a field with a plain tag is a fact that a policy may
// name. A tag that ends in "?" or "*" cannot be typed in an expression, and only
// the code that the compiler generates reads it:
//
//   - "boot?" says whether the fact "boot" is known. Every true-or-false fact
//     needs one. For other facts, "" or 0 means unknown.
//   - "name*" holds every spelling of the fact "name" that a value may match.
type Env struct {
	GPU  *GPU   `expr:"gpu"`
	GPUs []*GPU `expr:"gpus"`
	Host *Host  `expr:"host"`
	App  App    `expr:"app"`
}

// GPU holds the facts of a GPU in plain types, since expr cannot compare a
// named string type with a literal.
type GPU struct {
	ID            string   `expr:"id"`
	Name          string   `expr:"name"`
	Product       product  `expr:"name*"`
	Vendor        string   `expr:"vendor"`
	VendorID      string   `expr:"vendor_id"`
	DeviceID      string   `expr:"device_id"`
	Kind          string   `expr:"kind"`
	Address       string   `expr:"address"`
	Driver        string   `expr:"driver"`
	DriverVersion string   `expr:"driver_version"`
	Versions      versions `expr:"driver_version*"`
	VRAM          int      `expr:"vram"`
	External      bool     `expr:"external"`
	ExternalKnown bool     `expr:"external?"`
	Boot          bool     `expr:"boot"`
	BootKnown     bool     `expr:"boot?"`
	Outputs       []string `expr:"outputs"`
	RenderNode    string   `expr:"render_node"`
	CardNode      string   `expr:"card_node"`
	LUID          string   `expr:"luid"`
	RegistryID    string   `expr:"registry_id"`
	UUID          string   `expr:"uuid"`
	Vulkan        bool     `expr:"vulkan"`
	VulkanKnown   bool     `expr:"vulkan?"`
	Unusable      string   `expr:"unusable"`
}

// versions are a driver's version and, for NVIDIA on Windows, its release number.
type versions struct{ driver, release ident.Version }

// Host holds the facts of a host.
type Host struct {
	OS             string   `expr:"os"`
	Arch           string   `expr:"arch"`
	Name           string   `expr:"name"`
	Names          []string `expr:"name*"`
	OnBattery      bool     `expr:"on_battery"`
	OnBatteryKnown bool     `expr:"on_battery?"`
}

// App holds the facts of a request.
type App struct {
	Name  string   `expr:"name"`
	Names []string `expr:"name*"`
	Tags  []string `expr:"tags"`
	User  string   `expr:"user"`
	Users []string `expr:"user*"`
	// Account is the user with any domain, the first of Users.
	Account string `expr:"account*"`
	Power   string `expr:"power"`
	Backend string `expr:"backend"`
}

// GPUOf returns the facts of g on a machine that runs os.
func GPUOf(g *hw.GPU, os hw.OS) GPU {
	f := GPU{
		ID:            strings.ToLower(g.ID),
		Name:          strings.ToLower(g.Name),
		Vendor:        strings.ToLower(g.Vendor),
		VendorID:      known(g.VendorID),
		DeviceID:      known(g.DeviceID),
		Kind:          string(g.Kind),
		Address:       strings.ToLower(g.Address),
		Driver:        strings.ToLower(g.Driver),
		DriverVersion: strings.ToLower(g.DriverVersion),
		Versions:      versions{driver: ident.ParseVersion(g.DriverVersion)},
		VRAM:          int(min(g.VRAM, 1<<62)),
		External:      g.External == hw.Yes,
		ExternalKnown: g.External != hw.Unknown,
		Boot:          g.Boot == hw.Yes,
		BootKnown:     g.Boot != hw.Unknown,
		Outputs:       canonical(g.Outputs),
		RenderNode:    strings.ToLower(g.RenderNode),
		CardNode:      strings.ToLower(g.CardNode),
		LUID:          known(g.LUID),
		RegistryID:    known(g.RegistryID),
		UUID:          known(g.UUID),
		Vulkan:        g.Vulkan == hw.Yes,
		VulkanKnown:   g.Vulkan != hw.Unknown,
		Unusable:      strings.ToLower(g.Unusable),
	}
	if f.Kind == "" {
		f.Kind = string(hw.KindUnknown)
	}
	if f.Vendor == "" {
		f.Vendor = ident.VendorName(uint32(g.VendorID))
	}
	if os == hw.Windows && f.Vendor == "nvidia" {
		f.Versions.release = ident.ParseVersion(ident.NVIDIARelease(f.Versions.driver))
	}
	f.Product = productOf(f.Name, f.Vendor)
	return f
}

// HostOf returns the facts of h.
func HostOf(h hw.Host) Host {
	return Host{
		OS:             string(h.OS),
		Arch:           archOf(h),
		Name:           strings.ToLower(h.Name),
		Names:          ident.HostNames(strings.ToLower(h.Name)),
		OnBattery:      h.OnBattery == hw.Yes,
		OnBatteryKnown: h.OnBattery != hw.Unknown,
	}
}

// archOf spells the architecture as conditions do. A snapshot that was written by hand
// may have uname's name for it, or one that has no keyword.
func archOf(h hw.Host) string {
	if h.Arch == "" {
		return ""
	}
	if name, err := keyword.Arch.Parse(h.Arch); err == nil {
		return name
	}
	return strings.ToLower(h.Arch)
}

// AppOf returns the facts of r.
func AppOf(r policy.Request) App {
	names := append([]string{r.App}, r.Aliases...)
	for i := range names {
		names[i] = ident.AppName(names[i])
		if stem := ident.AppStem(names[i]); stem != names[i] {
			names = append(names, stem)
		}
	}
	users := ident.UserNames(strings.ToLower(r.User))
	return App{
		Name:    names[0],
		Names:   names,
		Tags:    canonical(r.Tags),
		User:    strings.ToLower(r.User[strings.LastIndexByte(r.User, '\\')+1:]),
		Users:   users,
		Account: users[0],
		Power:   string(r.Power),
		Backend: string(r.Backend),
	}
}

func known[T interface {
	comparable
	String() string
}](v T) string {
	var zero T
	if v == zero {
		return ""
	}
	return v.String()
}

// canonical trims texts as a policy's values are, so that "left, right" holds two tags.
func canonical(texts []string) []string {
	texts = slices.Clone(texts)
	for i, s := range texts {
		texts[i] = strings.ToLower(strings.TrimSpace(s))
	}
	return texts
}

// A fact is one field that an expression may name.
type fact struct {
	owner, field string
	kind         reflect.Kind
}

func (f fact) String() string { return f.owner + "." + f.field }

// mayBeUnknown tells facts from values whose zero has a meaning of its own.
func (f fact) mayBeUnknown() bool {
	return f.owner != "app" && f.kind != reflect.Slice && f.field != "kind" && f.field != "unusable"
}

var allFacts = sync.OnceValue(func() []fact {
	var facts []fact
	for _, t := range []reflect.Type{reflect.TypeFor[GPU](), reflect.TypeFor[Host](), reflect.TypeFor[App]()} {
		for field := range t.Fields() {
			if name := field.Tag.Get("expr"); !strings.ContainsAny(name, "?*") {
				facts = append(facts, fact{strings.ToLower(t.Name()), name, field.Type.Kind()})
			}
		}
	}
	return facts
})

// findFact looks a field up. An empty owner stands for any, GPUs first.
func findFact(owner, field string) (fact, bool) {
	for _, f := range allFacts() {
		if f.field == field && (owner == "" || f.owner == owner) {
			return f, true
		}
	}
	return fact{}, false
}

// Fields lists the fields of "gpu", "host" or "app".
func Fields(owner string) []string {
	var names []string
	for _, f := range allFacts() {
		if f.owner == owner {
			names = append(names, f.field)
		}
	}
	return names
}
