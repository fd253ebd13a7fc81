package ident

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseSize reads an amount of memory. GB means GiB and MB means MiB, as they
// do on the box of every GPU.
func ParseSize(text string) (uint64, error) {
	s := normal(text)
	unit := strings.TrimSpace(strings.TrimLeft(s, "0123456789.,_ "))
	number := strings.ReplaceAll(strings.ReplaceAll(strings.TrimSuffix(s, unit), " ", ""), "_", "")
	bad := fmt.Errorf("size %.80q is not an amount of memory such as 4GiB or 512MiB", text)

	shift := 0
	if unit != "" && unit != "b" && unit != "bytes" {
		shift = 10 * (strings.IndexByte("kmgt", unit[0]) + 1)
		if rest := unit[1:]; shift == 0 || rest != "" && rest != "b" && rest != "ib" && rest != "i" {
			return 0, bad
		}
	}
	// One separator before three digits groups thousands in some countries and
	// starts a fraction in others. Nobody has thousands of GiB.
	i := strings.IndexAny(number, ".,")
	if i > 0 && i == len(number)-4 && i <= 3 && number[0] != '0' && shift < 30 {
		return 0, fmt.Errorf(
			"size %.80q is ambiguous: write %s if the mark groups thousands, or %s if it starts a fraction", text,
			strings.TrimSpace(number[:i]+number[i+1:]+" "+strings.ToUpper(unit)),
			strings.TrimSpace(number[:i]+"."+number[i+1:]+"0 "+strings.ToUpper(unit)))
	}
	if strings.Count(number, ",") > 1 {
		number = strings.ReplaceAll(number, ",", "")
	}
	n, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	size := math.Ldexp(n, shift)
	if err != nil || size >= 1<<62 {
		return 0, bad
	}
	if unit == "" && 0 < size && size < 1<<20 {
		return 0, fmt.Errorf("size %.80q is ambiguous: write %sMiB or %sGiB", text, number, number)
	}
	return uint64(size), nil
}

// FormatSize writes an amount of memory for people, to one decimal.
func FormatSize(size uint64) string {
	if size < 1<<30 {
		return strconv.FormatUint(size>>20, 10) + " MiB"
	}
	return strconv.FormatFloat(math.Floor(float64(size)/(1<<30)*10)/10, 'f', -1, 64) + " GiB"
}
