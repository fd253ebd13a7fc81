package ident

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// ParseLUID reads a Windows adapter LUID: one hex number, two hex halves as in
// "0x0_0x1A2B3", or Chromium's decimal "high,low".
func ParseLUID(text string) (uint64, error) { return ParseBootID("LUID", text) }

// ParseBootID is [ParseLUID] for any 64-bit ID. What names it in messages.
func ParseBootID(what, text string) (uint64, error) {
	s := strings.TrimLeft(strings.TrimPrefix(normal(text), "luid"), "_=: ")
	s, _, _ = strings.Cut(strings.Trim(s, "{}"), "_phys") // performance counters add the node
	bad := func() error {
		return fmt.Errorf(
			"%s %.80q is not a hex number such as 0x1a2b3, two halves such as 0x0_0x1A2B3, or "+
				"Chromium's decimal high,low",
			what, text)
	}

	var luid uint64
	var decimal uint64 // the other reading, if there is one
	if i := strings.IndexAny(s, ",_:"); i >= 0 {
		high, low := strings.TrimSpace(s[:i]), strings.TrimSpace(s[i+1:])
		var ok bool
		luid, ok = joinHalves(high, low, s[i] == ',')
		if !ok {
			return 0, bad()
		}
		if mayBeDecimal(high) && mayBeDecimal(low) {
			decimal, _ = joinHalves(high, low, true)
		}
	} else {
		var err error
		luid, err = strconv.ParseUint(strings.TrimPrefix(s, "0x"), 16, 64)
		if err != nil {
			return 0, bad()
		}
		if mayBeDecimal(s) && len(s) < 16 {
			decimal, _ = strconv.ParseUint(s, 10, 64) // it is short enough
		}
	}
	if decimal != 0 && decimal != luid {
		return 0, fmt.Errorf(
			"%s %.80q is ambiguous: write 0x%x if it is decimal, or 0x%x if it is hexadecimal", what, text, decimal,
			luid)
	}
	if luid == 0 {
		return 0, errZero(what, text)
	}
	return luid, nil
}

// mayBeDecimal knows that nobody pads a decimal number with zeros.
func mayBeDecimal(s string) bool { return s == "0" || isDecimal(s) && s[0] != '0' }

// joinHalves reads two 32-bit numbers. One with "0x" is hexadecimal in any case.
func joinHalves(high, low string, decimal bool) (luid uint64, ok bool) {
	for _, half := range []string{high, low} {
		base := 10
		if !decimal || hasHexPrefix(half) {
			half, ok = hexDigits(half)
			if !ok {
				return 0, false
			}
			base = 16
		}
		// HighPart is a signed LONG, so Chromium may print a minus sign.
		n, err := strconv.ParseInt(half, base, 64)
		if err != nil || n < -1<<31 || n >= 1<<32 {
			return 0, false
		}
		luid = luid<<32 | uint64(uint32(n))
	}
	return luid, true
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
