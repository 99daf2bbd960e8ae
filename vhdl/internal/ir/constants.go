package ir

import "math/bits"

// Constants gives each constant of a function one [Ref]. Unlike a map, it can be
// emptied in time that does not depend on how large it has been.
type Constants struct {
	Values []int64
	table  []Ref // open addressing, at most half full
}

// Reset starts from values, which are distinct.
func (c *Constants) Reset(values []int64) {
	c.Values, c.table = values, Zeroed(c.table, 4<<bits.Len(uint(len(values)|7)))
	for i, n := range values {
		*c.slot(n) = ^Ref(i)
	}
}

func (c *Constants) slot(n int64) *Ref {
	for i := int(uint64(n) * 0x9e3779b97f4a7c15 >> 32); ; i++ {
		if slot := &c.table[i&(len(c.table)-1)]; *slot == 0 || c.Values[^*slot] == n {
			return slot
		}
	}
}

// Ref returns the operand for n, adding it if need be.
func (c *Constants) Ref(n int64) Ref {
	slot := c.slot(n)
	if *slot != 0 {
		return *slot
	}
	r := ^Ref(len(c.Values))
	*slot, c.Values = r, append(c.Values, n)
	if 2*len(c.Values) > len(c.table) {
		c.Reset(c.Values)
	}
	return r
}
