package condition

import (
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// A product is a GPU's name in every way that tools print it. Those are worked
// out on first use, since most policies never ask.
type product struct{ *spellings }

type spellings struct {
	name, vendor string
	once         sync.Once
	// texts are what a pattern is tried on, and keys what a whole name is.
	texts, keys []string
}

func productOf(name, vendor string) product {
	if name == "" {
		return product{}
	}
	return product{&spellings{name: name, vendor: vendor}}
}

func (p product) spell() (texts, keys []string) {
	if p.spellings == nil {
		return nil, nil
	}
	p.once.Do(func() {
		bare := strings.TrimPrefix(ident.WithoutTrademarks(p.name), p.vendor+" ")
		p.texts = []string{p.name, bare, strings.TrimSpace(p.vendor + " " + bare)}
		p.keys = append(p.keys, p.texts...)
		for _, form := range ident.Forms(p.name, p.vendor) {
			text := strings.Join(form.Words(), " ")
			p.texts, p.keys = append(p.texts, text), append(p.keys, form.Key())
			if p.vendor == "nvidia" && strings.Contains(text, "mobile") {
				p.texts = append(p.texts, strings.Replace(text, "mobile", "laptop gpu", 1))
			}
		}
	})
	return p.texts, p.keys
}

// productKeys returns the keys of the GPUs that a name stands for.
func productKeys(text string) set {
	keys := set{ident.WithoutTrademarks(text): true}
	for _, p := range ident.ParseProducts(text) {
		keys[p.Key()] = true
	}
	// Where a chip has no product's name, pci.ids has its code name, and Mesa puts
	// that in brackets: "AMD Radeon Graphics (RADV RAPHAEL_MENDOCINO)".
	if _, details, ok := strings.Cut(ident.WithoutTrademarks(text), "radeon graphics ("); ok {
		for word := range strings.FieldsFuncSeq(details, func(r rune) bool { return strings.ContainsRune(" _,)", r) }) {
			keys[word] = true
		}
	}
	return keys
}
