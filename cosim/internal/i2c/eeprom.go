// Package i2c has the built-in components of an I²C bus: an EEPROM, and the native
// twin of the controller in systems/cards/i2c.
package i2c

import (
	"bytes"
	"fmt"
	"io"
	"math/bits"
	"os"

	"github.com/riser-sim/riser/bus"
)

// Models returns the components.
func Models() []bus.Model { return []bus.Model{eepromModel(), controllerModel()} }

var lines = []bus.Port{{Name: "scl", Kind: bus.StdLogic, Mode: bus.InOut}, {Name: "sda", Kind: bus.StdLogic, Mode: bus.InOut}}

const (
	minSize, maxSize = 128, 64 << 10

	// A larger chip has two bytes of word address. Up to this size, the bits above
	// the first eight take the place of the lowest of the bus address.
	maxOneByte = 2048
)

type eeprom struct {
	socket      *bus.Socket
	address     uint8
	blocks      uint8 // a mask of the bus address
	page        int
	wordAddress int // in bytes
	writeTime   bus.Time

	state struct {
		Cells     []byte
		Pointer   int
		Expected  int    // bytes of word address
		Partial   int    // the word address so far
		Page      []byte // as it will be after the stop condition, or nil
		BusyUntil bus.Time
	}
}

func eepromModel() bus.Model {
	return bus.Model{
		Name: "i2c_eeprom",
		Doc:  "A serial EEPROM of the 24C01 to 24C512 family.",
		Generics: []bus.Generic{
			{Name: "address", Default: int64(0x50)},
			{Name: "size", Doc: "In bytes.", Default: int64(256)},
			{Name: "page", Doc: "A write wraps round within this many bytes.", Default: int64(8)},
			{Name: "write_time", Doc: "It does not answer for this long after a write.", Default: 5 * bus.Millisecond},
			{Name: "image", Doc: "A file with its first bytes, which is only read. The rest are 0xff.", Default: ""},
		},
		Ports: lines,
		New:   newEEPROM,
	}
}

func newEEPROM(s *bus.Socket) (_ bus.Component, err error) {
	address, size, page := bus.GenericOf[int64](s, "address"), bus.GenericOf[int64](s, "size"), bus.GenericOf[int64](s, "page")
	e := &eeprom{socket: s, address: uint8(address), page: int(page), wordAddress: 2, writeTime: bus.GenericOf[bus.Time](s, "write_time")}
	if size <= maxOneByte {
		e.wordAddress, e.blocks = 1, uint8((size-1)>>8)
	}
	switch {
	case size < minSize || size > maxSize || bits.OnesCount64(uint64(size)) != 1:
		return nil, fmt.Errorf("its size is %d, and must be a power of two from %d to %d", size, minSize, maxSize)
	case page < 1 || page > size || size%page != 0:
		return nil, fmt.Errorf("its page is %d, and must be a power of two up to its size", page)
	case address < 0x08 || address > 0x77:
		return nil, fmt.Errorf("its address is %#x, and must have 7 bits, from 0x08 to 0x77, with no R/W bit", address)
	case e.address&e.blocks != 0:
		return nil, fmt.Errorf("its address is %#x, and at a size of %d must be a multiple of %d", address, size, e.blocks+1)
	case e.writeTime < 0 || e.writeTime > bus.Second:
		return nil, fmt.Errorf("its write_time is %v, and must be from 0 to 1 s", e.writeTime)
	}
	bus.ServeI2C(s, "scl", "sda", e)
	e.state.Cells = bytes.Repeat([]byte{0xff}, int(size))
	return e, e.load(bus.GenericOf[string](s, "image"))
}

func (e *eeprom) load(path string) error {
	if path == "" {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("its image: %w", err)
	}
	defer func() { _ = file.Close() }()
	image, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if copy(e.state.Cells, image) < len(image) {
		return fmt.Errorf("its image %s is larger than its size of %d bytes", path, len(e.state.Cells))
	}
	return err
}

// Reset does nothing, since the chip has no pin for it.
func (e *eeprom) Reset() {}

func (e *eeprom) State() any { return &e.state }

func (e *eeprom) Start(address uint8, _ bool) bool {
	s := &e.state
	s.Page, s.Partial, s.Expected = nil, int(address&e.blocks), e.wordAddress
	return address&^e.blocks == e.address && e.socket.Now() >= s.BusyUntil
}

// cellsOfPage returns the page that the pointer is in.
func (e *eeprom) cellsOfPage() []byte { return e.state.Cells[e.state.Pointer/e.page*e.page:][:e.page] }

func (e *eeprom) Write(data byte) bool {
	s := &e.state
	if s.Expected > 0 {
		if s.Partial, s.Expected = s.Partial<<8|int(data), s.Expected-1; s.Expected == 0 {
			s.Pointer = s.Partial % len(s.Cells)
		}
		return true
	}
	if s.Page == nil {
		s.Page = bytes.Clone(e.cellsOfPage())
	}
	within := s.Pointer % e.page
	s.Page[within] = data
	s.Pointer += (within+1)%e.page - within
	return true
}

func (e *eeprom) Read() byte {
	s := &e.state
	data := s.Cells[s.Pointer]
	s.Pointer = (s.Pointer + 1) % len(s.Cells)
	return data
}

func (e *eeprom) Stop() {
	if s := &e.state; s.Page != nil {
		copy(e.cellsOfPage(), s.Page)
		s.Page, s.BusyUntil = nil, e.socket.Now()+e.writeTime
	}
}
