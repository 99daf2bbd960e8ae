package x86

import (
	"slices"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// The host takes long to clear a huge page when it is first touched. What is
// here moves that wait to another thread, and changes nothing that RAM holds.

// regionSize is that of the host's huge pages.
const regionSize = 2 << 20

// Census returns for each 2 MiB of RAM how many pages Pages yields there.
func (r *RAM) Census() []uint16 {
	counts := make([]uint16, (r.Size()+regionSize-1)/regionSize)
	for addr := range r.Pages() {
		counts[addr/regionSize]++
	}
	return counts
}

// Expect has the host back the memory that is about to be written in rising order,
// given its Census.
func (r *RAM) Expect(census []uint16) {
	const sparse = regionSize / arch.PageSize / 4
	var dense [][]byte
	for i, count := range census {
		switch region := r.region(i); {
		case count >= sparse:
			dense = append(dense, region)
		case count > 0:
			avoidHugePages(region)
		}
	}
	r.helpers.Go(func() {
		for _, region := range slices.Backward(dense) { // to meet the writer half way
			populate(region)
		}
	})
}

func (r *RAM) region(i int) []byte { return r.data[i*regionSize : min((i+1)*regionSize, len(r.data))] }

type regionUse uint8

const (
	untouched regionUse = iota
	expected
	touched
)

// anticipate is told of stores. Once they have reached two regions in a row, it has the next backed.
func (r *RAM) anticipate(addr uint64) {
	at := int(addr / regionSize)
	if r.regions[at] == touched {
		return
	}
	r.regions[at] = touched
	use := func(i int) regionUse {
		if i < 0 || i >= len(r.regions) {
			return expected
		}
		return r.regions[i]
	}
	for _, step := range [...]int{1, -1} {
		if use(at-step) == touched && use(at+step) == untouched {
			r.regions[at+step] = expected
			next := r.region(at + step)
			r.helpers.Go(func() { populate(next) })
		}
	}
}
