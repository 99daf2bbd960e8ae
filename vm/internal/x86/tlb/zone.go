package tlb

import "math/bits"

// A Zone is a run of addresses that map to themselves and all allow one kind of
// access, with no side effect. It takes one comparison, however many pages it has.
type Zone struct {
	Start uint64

	// Room holds, for accesses of up to 1, 2, 4 and so on bytes, the first
	// offset from Start at which they do not fit.
	Room [sizeClasses]uint64
}

const sizeClasses = 9

// ZonesOfAKind is how many zones there are for each privilege and kind of access.
const ZonesOfAKind = 8

// Zones are indexed by whether they are the user's and whether they are for writing.
type Zones [2][2][ZonesOfAKind]Zone

// SizeClass returns the index in Room for up to 256 bytes.
func SizeClass(size uint64) int { return bits.Len64(size - 1) }

// End returns the first address past the zone.
func (z *Zone) End() uint64 { return z.Start + z.Room[0] }

// Holds reports whether translated code finds an access inside the zone.
func (z *Zone) Holds(linear, size uint64) bool { return linear-z.Start < z.Room[SizeClass(size)] }

// Set makes the zone the addresses from start up to end.
func (z *Zone) Set(start, end uint64) {
	z.Start = start
	for class := range z.Room {
		z.Room[class] = end - start - min(end-start, 1<<class-1)
	}
}
