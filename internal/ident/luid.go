package ident

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// ParseLUID reads a Windows adapter LUID: one hex number, two hex halves as in
// "0x0_0x1A2B3", or Chromium's decimal "high,low".
func ParseLUID(text string) (uint64, error) {
	s := strings.TrimLeft(strings.TrimPrefix(normal(text), "luid"), "_=: ")
	s, _, _ = strings.Cut(strings.Trim(s, "{}"), "_phys") // performance counters add the node
	bad := fmt.Errorf("LUID %.80q is not a hex number such as 0x1a2b3, two halves such as 0x0_0x1A2B3, or Chromium's decimal high,low", text)

	var luid uint64
	if i := strings.IndexAny(s, ",_:"); i >= 0 {
		for _, half := range []string{s[:i], s[i+1:]} {
			half, base := strings.TrimSpace(half), 16
			if s[i] == ',' && !hasHexPrefix(half) {
				base = 10
			}
			// HighPart is a signed LONG, so Chromium may print a minus sign.
			n, err := strconv.ParseInt(strings.TrimPrefix(half, "0x"), base, 64)
			if err != nil || n < -1<<31 || n >= 1<<32 {
				return 0, bad
			}
			luid = luid<<32 | uint64(uint32(n))
		}
	} else {
		var err error
		if luid, err = strconv.ParseUint(strings.TrimPrefix(s, "0x"), 16, 64); err != nil {
			return 0, bad
		}
		// Nobody pads a decimal number, so a leading zero settles it.
		if decimal, err := strconv.ParseUint(s, 10, 64); err == nil && s[0] != '0' && len(s) < 16 && decimal != luid {
			return 0, fmt.Errorf("LUID %.80q is ambiguous: write 0x%x if it is decimal, or 0x%x if it is hexadecimal", text, decimal, luid)
		}
	}
	if luid == 0 {
		return 0, fmt.Errorf("LUID %.80q is zero, which no adapter has", text)
	}
	return luid, nil
}

// ParseUUID reads a device UUID, with or without dashes, braces or
// nvidia-smi's "GPU-".
func ParseUUID(text string) (uuid [16]byte, err error) {
	s := strings.TrimPrefix(strings.Trim(normal(text), "{}"), "gpu-")
	raw, err := hex.DecodeString(strings.ReplaceAll(s, "-", ""))
	if err != nil || len(raw) != len(uuid) {
		return uuid, fmt.Errorf("UUID %.80q is not 32 hex digits, with or without dashes", text)
	}
	return [16]byte(raw), nil
}
