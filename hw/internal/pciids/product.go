package pciids

import "strings"

// Product returns the part of a device's name that people know: "GeForce RTX
// 3090" for "GA102 [GeForce RTX 3090]". The chip's name stays where the
// brackets hold no product, as in "Mobile 4 Series [rev 2]".
func Product(name string) string {
	_, rest, _ := strings.Cut(name, "[")
	product, _, closed := strings.Cut(rest, "]")
	product = strings.TrimSpace(product)
	if !closed || product == "" || strings.HasPrefix(product, "rev") {
		return name
	}
	return product
}
