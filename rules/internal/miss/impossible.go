package miss

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Impossible says why a fact can hardly have a value anywhere, and what to
// write instead. It returns "" for an ordinary value. The value is in lower case.
func Impossible(fact, value string) string {
	switch fact {
	case "app.name", "app.tags", "app.user", "host.name", "gpu.id", "gpu.name", "gpu.driver", "gpu.outputs":
	default:
		return ""
	}
	if fact == "gpu.name" && !condition.HasWildcard(value) {
		value = strings.Join(strings.Fields(value), " ") // as a name is read
	}
	if why := Unseen(value); why != "" || value == "" {
		return why
	}
	switch isPattern := condition.HasWildcard(value); {
	case isRegexp(fact, value):
		return "this looks like a regular expression, but only * and ? are special " +
			"(write a pattern with those, or an expression with matches)"
	case value[0] == '$' || value[0] == '%' || strings.ContainsAny(value, ";{"):
		return "only * and ? are special, and nothing is expanded (write several values as a list)"
	case fact == "app.user" && value[0] == '@':
		return "a user is matched by name, not by group"
	case fact == "gpu.id" && isPattern && '0' <= value[0] && value[0] <= '9':
		return `an id starts with its bus, as in "pci:0000:01:*"`
	case fact == "gpu.outputs" && isPattern:
		if strings.HasPrefix(value, "displayport") || strings.HasPrefix(value, "xwayland") {
			return xrandr
		}
	case fact == "gpu.outputs" && !ident.IsOutputName(value):
		return xrandr
	case isPattern:
	case strings.HasSuffix(value, ".") && fact != "host.name" && fact != "gpu.name":
		return "it ends in a full stop"
	case fact == "gpu.id":
		return noID(value)
	case fact == "gpu.name":
		return noName(value)
	case fact == "app.user" && len(value) <= len("65534") && strings.Trim(value, "0123456789") == "":
		return "a user is matched by name, not by number"
	case fact == "gpu.driver" && slices.Contains(userDrivers, value):
		return "this is no kernel driver (use the one that `gpuselect list` shows, such as i915 or amdgpu)"
	}
	return ""
}

const xrandr = "connectors have the kernel's names, such as HDMI-A-1 and DP-1, not xrandr's"

// userDrivers are Mesa's and Xorg's.
var userDrivers = []string{
	"mesa", "iris", "crocus", "anv", "radeonsi", "radv", "nvk", "zink", "llvmpipe", "lavapipe", "modesetting",
}

// Unseen names a character of text that is not what it seems, or returns "".
func Unseen(text string) string {
	for _, r := range text {
		switch {
		case ' ' <= r && r <= '~':
		case unicode.IsControl(r):
			return fmt.Sprintf(`it holds the control character %s `+
				`(inside "…" a backslash starts an escape: use '…')`,
				strings.Trim(strconv.QuoteRune(r), "'"))
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			return fmt.Sprintf("it holds the invisible character %U (type the value again)", r)
		case '！' <= r && r <= '～':
			return fmt.Sprintf("it holds the full-width character %c (type the value again)", r)
		case strings.ContainsRune("‐‑–—−", r):
			return fmt.Sprintf("it holds the typographic dash %c (type the value again)", r)
		}
	}
	return ""
}

func isRegexp(fact, value string) bool {
	signs := []string{".+", `\d+`, `\w`, `\.`, "(?i)", "[0-9]", "|"}
	if fact == "gpu.name" {
		signs = append(signs, ".*") // elsewhere, as in org.gnome.*, the dot may be meant
	}
	// The account of a Windows machine ends in "$".
	return strings.HasPrefix(value, "^") || strings.HasPrefix(value, ".*") ||
		strings.HasSuffix(value, "$") && fact != "app.user" ||
		strings.ContainsAny(value, `.\(|[`) &&
			slices.ContainsFunc(signs, func(sign string) bool { return strings.Contains(value, sign) })
}

func noName(value string) string {
	if strings.Contains(value, " ") {
		return ""
	}
	if _, err := ident.ParseAddress(value); err == nil {
		return "this is an address (use the key address)"
	}
	if vendor, _, _ := ident.ParseDevice(value); vendor != 0 {
		return "this is a model's ID (use the key device)"
	}
	// NVIDIA's chips, from GK104 to AD102.
	if len(value) == len("ga102") &&
		slices.Contains([]string{"gk10", "gm10", "gm20", "gp10", "tu10", "tu11", "ga10", "ad10", "gb20"}, value[:4]) {
		return "this is a chip (use the product's name, which lspci puts in brackets)"
	}
	return ""
}

func noID(value string) string {
	_, _, deviceErr := ident.ParseDevice(value)
	_, uuidErr := ident.ParseUUID(value)
	vendor, _, _ := ident.ParseVendor(value)
	scheme, rest, _ := strings.Cut(value, ":")
	address, _, _ := strings.Cut(rest, "#")
	_, addressErr := ident.ParseAddress(address)
	cure := "use one that `gpuselect list` shows, such as pci:0000:01:00.0"
	switch {
	case value == hw.SoftwareID, scheme == "pci" && addressErr == nil:
		return ""
	case deviceErr == nil && len(value) >= len("2204"):
		cure = "for a model, use the key device"
	case uuidErr == nil:
		cure = "use the key uuid"
	case vendor != "":
		cure = "use the key vendor"
	case strings.HasPrefix(value, "/dev/"):
		cure = "compare gpu.render_node or gpu.card_node in an expression"
	case rest != "" && scheme != "pci" && strings.Trim(scheme, "abcdefghijklmnopqrstuvwxyz") == "":
		return ""
	}
	return "this is no GPU's id (" + cure + ")"
}
