package ident

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// A Product is one name of a GPU, less what depends on who printed it.
type Product struct {
	// Vendor is a short name, and Brand a word such as "geforce". Like Memory,
	// as in "12gb", they may be empty.
	Vendor, Brand, Memory string
	// Model holds the other words, as in "rtx", "3060", "mobile".
	Model []string
}

var (
	brands = []string{"geforce", "quadro", "tesla", "radeon", "instinct", "iris", "arc"}
	// idleWords are in a name as one tool prints it, and not as another does.
	idleWords = []string{
		"mesa", "graphics", "gpu", "series", "generation", "with", "design", "oem", "lhr", "gddr6x", "refresh",
	}
)

// ParseProducts reads a GPU's name as the box, lspci, nvidia-smi, vulkaninfo,
// glxinfo or Device Manager gives it. There are several results for a name that
// joins several with slashes, such as "Radeon RX 6400/6500 XT".
func ParseProducts(text string) []Product {
	var all []Product
	var last Product
	for part := range strings.SplitSeq(productPart(WithoutTrademarks(normal(text))), "/") {
		p := parseProduct(part)
		if len(all) > 0 {
			p.inherit(last)
		}
		last = p
		if p.Brand != "" || len(p.Model) > 0 {
			all = append(all, p)
		}
	}
	return all
}

// productPart drops the chip, the IDs and the driver that tools print around a name.
func productPart(s string) string {
	s, _, _ = strings.Cut(s, " (")
	s, _, _ = strings.Cut(s, "/pcie/")
	if _, rest, ok := strings.Cut(s, ": "); ok { // lspci's address and class
		s = rest
	}
	if open := strings.LastIndex(s, " ["); open >= 0 && len(s)-open == len(" [10de:2204]") && s[open+6] == ':' {
		s = s[:open]
	}
	open := strings.LastIndex(s, " [")
	if open >= 0 && strings.HasSuffix(s, "]") && !strings.HasPrefix(s[open:], " [rev") {
		return s[open+2 : len(s)-1]
	}
	return strings.Replace(s, "[amd/ati]", "", 1)
}

func parseProduct(s string) (p Product) {
	s, _, _ = strings.Cut(s, " rev. ")
	synonyms := [][2]string{{"max-q", "maxq"}, {"laptop", "mobile"}, {"lite hash rate", "lhr"}, {" gb", "gb"}}
	for _, same := range synonyms {
		s = strings.Replace(s, same[0], same[1], 1)
	}
	words := slices.DeleteFunc(strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(" -_,", r) }),
		func(w string) bool { return w == "mesa" })
	const longestCompany = 5
	for n := min(len(words)-1, longestCompany); n > 0; n-- {
		if name := companyName(strings.Join(words[:n], " ")); name != "" && words[0] != "radeon" {
			p.Vendor, words = name, words[n:]
			break
		}
	}
	for _, w := range words {
		switch size, isSize := strings.CutSuffix(w, "gb"); {
		case w == p.Vendor || slices.Contains(idleWords, w):
		case isSize && isDecimal(size):
			p.Memory = w
		case p.Brand == "" && slices.Contains(brands, w):
			p.Brand = w
		default:
			p.Model = append(p.Model, w)
		}
	}
	return p
}

// inherit completes a name that follows a slash from the one before it.
func (p *Product) inherit(last Product) {
	p.Vendor = cmp.Or(p.Vendor, last.Vendor)
	if p.Brand != "" {
		return
	}
	p.Brand = last.Brand
	keep, lastNumber := 0, slices.IndexFunc(last.Model, isModelNumber)
	switch number := slices.IndexFunc(p.Model, isModelNumber); {
	case len(p.Model) == 0: // "8GB/16GB"
		keep = len(last.Model)
	case number == 0: // "RX 6400/6500"
		keep = lastNumber
	case number < 0: // "3060 Mobile / Max-Q"
		keep = max(len(last.Model)-1, lastNumber+1)
	}
	p.Model = slices.Concat(last.Model[:max(keep, 0)], p.Model)
}

// isModelNumber tells "3090" and "a770" from a series such as "r7".
func isModelNumber(word string) bool {
	return strings.IndexFunc(word, unicode.IsDigit) != strings.LastIndexFunc(word, unicode.IsDigit)
}

// Words returns the words of the name, in order.
func (p Product) Words() []string {
	return slices.DeleteFunc(
		slices.Concat([]string{p.Vendor, p.Brand}, p.Model, []string{p.Memory}),
		func(w string) bool { return w == "" })
}

// Key is the same for names that differ only in their spaces.
func (p Product) Key() string { return strings.Join(p.Words(), "") }

// Forms returns the names that a GPU answers to, given its own name and vendor:
// each of its products, with and without the vendor, the brand and the memory.
func Forms(name, vendor string) []Product {
	var forms []Product
	for _, p := range ParseProducts(name) {
		models := [][]string{p.Model}
		if model := p.desktopModel(); model != nil {
			models = append(models, model)
		}
		for _, model := range models {
			for _, vendor := range slices.Compact([]string{cmp.Or(p.Vendor, vendor), vendor, ""}) {
				for _, brand := range slices.Compact([]string{p.Brand, ""}) {
					for _, memory := range slices.Compact([]string{p.Memory, ""}) {
						if brand != "" || len(model) > 0 {
							forms = append(forms, Product{vendor, brand, memory, model})
						}
					}
				}
			}
		}
	}
	return forms
}

// desktopModel returns the model without "mobile" for a laptop chip that NVIDIA's
// driver names like the desktop card, as it did before the RTX 30 series. It
// returns nil for any other product.
func (p Product) desktopModel() []string {
	i := slices.Index(p.Model, "mobile")
	if i <= 0 {
		return nil
	}
	isRTX20 := p.Brand == "geforce" && strings.HasPrefix(p.Model[1], "20")
	if p.Brand == "quadro" || p.Model[0] == "gtx" || isRTX20 {
		return p.Model[:i]
	}
	return nil
}

// WithoutTrademarks drops "(r)", "(tm)" and their signs from text in lower case.
func WithoutTrademarks(name string) string {
	if !strings.ContainsAny(name, "(®™") {
		return name
	}
	for _, sign := range []string{"(r)", "(tm)", "®", "™"} {
		name = strings.ReplaceAll(name, sign, " ")
	}
	return strings.Join(strings.Fields(name), " ")
}
