package processor

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/riser-sim/riser/vm/internal/x86"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// endOfPages follows the last page, in place of an address.
const endOfPages uint64 = math.MaxUint64

// State implements [bus.Component]. Memory is left to SaveBulk.
func (p *Processor) State() any {
	p.state.Core, p.state.Stuck = p.core.State(), p.core.Stuck()
	return &p.state
}

// Digest implements [bus.Processor]. A digest's writer does not fail.
func (p *Processor) Digest(w io.Writer) {
	_ = binary.Write(w, binary.LittleEndian, p.core.State())
	_ = p.writePages(w)
}

func (p *Processor) writePages(w io.Writer) error {
	var number [8]byte
	for address, data := range p.ram.Pages() {
		binary.LittleEndian.PutUint64(number[:], address)
		_, _ = w.Write(number[:]) // the next write fails too
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}

// SaveBulk writes the pages of memory that are not all zero, after their census.
func (p *Processor) SaveBulk(w io.Writer) error {
	if err := binary.Write(w, binary.LittleEndian, p.ram.Census()); err != nil {
		return err
	}
	if err := p.writePages(w); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, endOfPages)
}

// RestoreBulk reads the memory, once State and the pins have been restored.
func (p *Processor) RestoreBulk(r *bufio.Reader) error {
	p.routeShadow(p.shadow.Get())
	p.core.SetStuck(x86.Stuck{})
	p.ram.Clear()
	census := p.ram.Census()
	if err := binary.Read(r, binary.LittleEndian, census); err != nil {
		return err
	}
	p.ram.Expect(census)
	var page [arch.PageSize]byte
	for {
		var address uint64
		if err := binary.Read(r, binary.LittleEndian, &address); err != nil || address == endOfPages {
			p.core.SetState(p.state.Core)
			p.core.SetStuck(p.state.Stuck)
			return err
		}
		if _, err := io.ReadFull(r, page[:]); err != nil {
			return err
		}
		if !p.ram.Write(address, page[:]) {
			return fmt.Errorf("it has memory at %#x, and this machine has none there", address)
		}
	}
}
