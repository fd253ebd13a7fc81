package miss

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// facts has a row for each fact that a literal can nearly match.
var facts = map[string]struct {
	// judge says whether a literal looks meant for the fact.
	judge func(query) verdict
	// assume changes the inputs so that the literal matches.
	assume func(in *inputs, want string)
}{
	"app.name": {nearApp, func(in *inputs, want string) { in.request.Aliases = with(in.request.Aliases, want) }},
	"app.tags": {nearTag, func(in *inputs, want string) { in.request.Tags = with(in.request.Tags, want) }},
	"app.user": {nearUser, func(in *inputs, want string) { in.request.User = want }},
	"host.name": {nearHost, func(in *inputs, want string) {
		in.host.Name, in.host.Names = want, ident.HostNames(want)
	}},
	"gpu.id":        {nearID, func(in *inputs, want string) { in.gpu.ID = want }},
	"gpu.outputs":   {nearOutput, func(in *inputs, want string) { in.gpu.Outputs = with(in.gpu.Outputs, want) }},
	"gpu.name":      {nearName, func(in *inputs, want string) { in.gpu.Name = want }},
	"gpu.driver":    {nearDriver, func(in *inputs, want string) { in.gpu.Driver = want }},
	"gpu.address":   {nearAddress, func(in *inputs, want string) { in.gpu.Address = want }},
	"gpu.device_id": {nearDevice, func(in *inputs, _ string) { in.gpu.DeviceID = in.gpu.VendorID }},
	"gpu.vendor":    {nearVendor, func(in *inputs, _ string) { in.gpu.VendorID = in.gpu.DeviceID }},
	"gpu.vram":      {nearMemory, func(in *inputs, want string) { in.gpu.VRAM = size(want) }},
}

// A query asks whether a wanted value looks meant for the request, the host or one GPU.
type query struct {
	*Finder
	gpu  *hw.GPU
	seen *condition.GPU
	want string
	// impossible is set for a value that can match nowhere.
	impossible bool
}

type verdict struct {
	near, sibling bool
	here          string
}

// inputs are a copy of all that a condition reads, which can be changed to try a value.
type inputs struct {
	request policy.Request
	host    condition.Host
	gpu     hw.GPU
}

func with(texts []string, text string) []string { return append(slices.Clip(texts), text) }

func size(text string) uint64 {
	bytes, _ := ident.ParseSize(text) // it has compiled
	return bytes
}

// nearIf describes the actual value only if it is near, since most literals are not.
func nearIf(near bool, format string, args ...any) verdict {
	if !near {
		return verdict{}
	}
	return verdict{near: true, here: fmt.Sprintf(format, args...)}
}

// among looks for a text that is near, or that an impossible value was meant for.
func (q query) among(subject string, near func(want, have string) bool, texts ...string) verdict {
	for _, have := range texts {
		if have != "" && have != q.want && (near(q.want, have) || q.impossible && Related(q.want, have)) {
			return verdict{near: true, sibling: !q.impossible, here: fmt.Sprintf("%s is %.80q", subject, have)}
		}
	}
	return verdict{}
}

func nearApp(q query) verdict { return q.among("the app", App, q.App.Names...) }

func nearTag(q query) verdict { return q.among("a tag", Tag, q.App.Tags...) }

func nearHost(q query) verdict { return q.among("this machine", Host, q.Host.Name) }

func nearUser(q query) verdict {
	// A number, a group or a variable may stand for anybody.
	anybody := q.impossible && strings.ContainsAny(q.want[:1], "0123456789%@$")
	return q.among("the user", func(want, have string) bool { return anybody || User(want, have) }, q.App.Account)
}

func nearID(q query) verdict {
	v := nearIf(otherFunction(q.want, q.gpu.ID), "that card's GPU is %s", q.gpu.ID)
	v.near = v.near || q.impossible
	return v
}

func nearOutput(q query) verdict { return verdict{near: q.impossible} }

func nearName(q query) verdict {
	near, sibling := Product(q.want, q.seen.Name, q.seen.Vendor)
	// Drivers give every integrated GPU that has no number the name of its brand.
	if vendor := brandOnly(q.want); vendor != "" {
		near, sibling = vendor == q.seen.Vendor && q.gpu.Kind == hw.KindIntegrated && q.gpu.Name != "", false
	}
	v := nearIf(near || q.impossible && Related(q.want, q.seen.Name), "%s is named %.80q", q.gpu.ID, q.gpu.Name)
	v.near, v.sibling = near || q.impossible, sibling
	return v
}

// brandOnly returns the vendor in a name such as "AMD Radeon Graphics (RADV RENOIR)", or "".
func brandOnly(name string) string {
	name, _, _ = strings.Cut(ident.WithoutTrademarks(name), " (")
	switch strings.TrimPrefix(name, "mesa ") {
	case "amd radeon graphics", "radeon graphics":
		return "amd"
	case "intel graphics":
		return "intel"
	}
	return ""
}

func nearDriver(q query) verdict {
	differs := q.gpu.Driver != "" && q.want != q.seen.Driver
	near := differs && (q.impossible || Driver(q.want, q.seen.Driver, q.seen.Vendor))
	return nearIf(near, "the driver of %s is %.80s", q.gpu.ID, q.gpu.Driver)
}

func nearAddress(q query) verdict {
	return nearIf(otherFunction(q.want, q.gpu.Address), "that card's GPU is at %s", q.gpu.Address)
}

// otherFunction reports whether two addresses are of one card, as its GPU's and its sound's are.
func otherFunction(a, b string) bool {
	function := len(a) - 1
	return a != b && len(a) == len(b) && function > 0 && a[function-1] == '.' && a[:function] == b[:function]
}

func nearDevice(q query) verdict {
	near := q.want == q.seen.VendorID && q.gpu.DeviceID != 0
	return nearIf(near, "that is the vendor of %s, whose device is %04x", q.gpu.ID, uint32(q.gpu.DeviceID))
}

func nearVendor(q query) verdict {
	near := q.want == q.seen.DeviceID && q.gpu.VendorID != 0
	return nearIf(near, "that is the device of %s (use the key device)", q.gpu.ID)
}

func nearMemory(q query) verdict {
	if wanted := size(q.want); q.gpu.VRAM >= wanted || q.gpu.VRAM < wanted/100*93 {
		return verdict{}
	}
	return nearIf(true, "%s reports %s, a little less than its box says", q.gpu.ID, ident.FormatSize(q.gpu.VRAM))
}
