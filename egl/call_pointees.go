package egl

import "unsafe"

// pointees hold copies of what a call's attributes point to. A fallback reads
// those long after the call, when the app may have freed its own.
type pointees struct {
	uuids [][]byte
	lists [][]*byte
}

// adopt makes each attribute that is a pointer point to a copy. Only Go reads
// the copies, and it does not move what is on its heap.
func (p *pointees) adopt(attribs Attribs) {
	for i, a := range attribs {
		switch copied := copyPointee(a); {
		case copied.Bytes != nil:
			p.uuids = append(p.uuids, copied.Bytes)
			attribs[i].Value = int64(uintptr(unsafe.Pointer(&copied.Bytes[0])))
		case copied.Strings != nil && a.Value != 0:
			list := make([]*byte, len(copied.Strings)+1) // which ends with NULL
			for j, text := range copied.Strings {
				list[j] = &[]byte(text + "\x00")[0]
			}
			p.lists = append(p.lists, list)
			attribs[i].Value = int64(uintptr(unsafe.Pointer(&list[0])))
		}
	}
}
