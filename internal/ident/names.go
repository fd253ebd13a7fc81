package ident

import (
	"slices"
	"strings"
)

// AppStem returns a name that [AppName] gave without ".app" and ".desktop".
func AppStem(name string) string {
	for {
		stem := strings.TrimSuffix(strings.TrimSuffix(name, ".desktop"), ".app")
		if stem == name || stem == "" {
			return name
		}
		name = stem
	}
}

// HostNames returns a host's name, then each shorter one that it answers to:
// "ws-01.corp.example", "ws-01.corp", "ws-01". An IP address has no shorter one.
func HostNames(name string) []string {
	if strings.Trim(name, "0123456789.") == "" {
		return []string{name}
	}
	return shorten(name, 0)
}

// UserNames is like [HostNames] for an account: "al@corp.example", "al@corp",
// "al". `corp\al` counts as "al@corp".
func UserNames(name string) []string {
	if i := strings.LastIndexByte(name, '\\'); i >= 0 {
		domain := name[:i]
		name = name[i+1:]
		if strings.Trim(domain, ".") != "" && !strings.Contains(name, "@") {
			name += "@" + domain
		}
	}
	at := strings.IndexByte(name, '@')
	if at <= 0 {
		return []string{name}
	}
	return append(shorten(name, at), name[:at])
}

// shorten cuts name at each dot after an index, the last dot first.
func shorten(name string, after int) []string {
	names := []string{name}
	for i := len(name) - 1; i > after; i-- {
		if name[i] == '.' {
			names = append(names, name[:i])
		}
	}
	return names
}

// OutputName returns a connector's name without what sysfs and Windows put
// around it, as in "card1-dp-1" and `\\.\display1`. The text is in lower case.
func OutputName(text string) string {
	name := strings.TrimPrefix(text, "/sys/class/drm/")
	card, rest, _ := strings.Cut(name, "-")
	if rest != "" && strings.HasPrefix(card, "card") && isDecimal(card[len("card"):]) {
		return rest
	}
	if rest, ok := strings.CutPrefix(strings.TrimLeft(name, `\`), `.\`); ok && rest != "" {
		name, _, _ = strings.Cut(rest, `\monitor`)
	}
	return name
}

// connectorTypes are those of Linux's drm_connector.c, and the Mac's "display".
var connectorTypes = []string{
	"unknown", "vga", "dvi-i", "dvi-d", "dvi-a", "composite", "svideo", "lvds", "component", "din", "dp",
	"hdmi-a", "hdmi-b", "tv", "edp", "virtual", "dsi", "dpi", "writeback", "spi", "usb", "display",
}

// IsOutputName reports whether any system names a connector so.
func IsOutputName(name string) bool {
	kind := strings.TrimRight(name, "0123456789")
	if kind == name {
		return name == "built-in"
	}
	linuxKind, dashed := strings.CutSuffix(kind, "-")
	return kind == "display" ||
		dashed && slices.Contains(connectorTypes, linuxKind) && (name[len(kind)] != '0' || linuxKind == "display")
}
