package cplugin

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/wires"
)

// An instance is a component whose callbacks are in C.
type instance struct {
	libc   libc
	model  bus.Model
	table  *cModel
	socket *bus.Socket
	c      *cSocket

	generics  []uint64
	pins      [][]wires.Wire // by port
	links     []*bus.Link    // by port
	timers    []*bus.Timer
	functions []*bus.PCIFunction
	i2c       []*bus.I2CMaster // nil for a target

	refusal error  // why create fails
	saved   []byte // what save has handed over
}

func (in *instance) create() error {
	in.c.name, in.c.state = in.libc.string(in.socket.Name()), allocate[byte](in.libc, in.table.stateSize)
	for _, g := range in.model.Generics {
		value := wires.Generic(in.socket, g)
		if text, ok := value.(string); ok {
			in.generics = append(in.generics, uint64(addressOf(in.libc.string(text))))
		} else {
			in.generics = append(in.generics, wires.Bits(value))
		}
	}
	in.pins, in.links = make([][]wires.Wire, len(in.model.Ports)), make([]*bus.Link, len(in.model.Ports))
	for i, p := range in.model.Ports {
		if p.Kind.IsBus() {
			in.links[i] = in.socket.Link(p.Name)
		} else {
			in.pins[i] = wires.Of(in.socket, p)
		}
	}
	err := errorOf(in.call(in.table.create))
	return cmp.Or(in.refusal, err)
}

func errorOf(message uintptr) error {
	if message == 0 {
		return nil
	}
	return errors.New(goString(at[byte](uint64(message))))
}

// call runs a callback, if the model has it.
func (in *instance) call(callback uintptr, arguments ...uintptr) uintptr {
	if callback == 0 {
		return 0
	}
	in.c.now = int64(in.socket.Now())
	var all [5]uintptr
	all[0] = addressOf(in.c)
	result, _, _ := purego.SyscallN(callback, all[:1+copy(all[1:], arguments)]...)
	return result
}

// transact runs a callback whose last argument is a transaction.
func (in *instance) transact(callback uintptr, t *bus.Transaction, arguments ...uintptr) bus.Response {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	c := &cTransaction{space: int32(t.Space), write: int32(wires.Bit(t.Write)), address: t.Addr, size: uint64(len(t.Data))}
	if pinner.Pin(c); len(t.Data) > 0 {
		c.data = &t.Data[0]
		pinner.Pin(c.data)
	}
	response := uint32(in.call(callback, append(arguments, addressOf(c))...))
	if response > uint32(bus.Aborted) || c.size > uint64(len(t.Data)) {
		in.socket.Fault("it answered a transaction of %d bytes with %d and a size of %d", len(t.Data), int32(response), c.size)
		return bus.Aborted
	}
	t.Data = t.Data[:c.size]
	return bus.Response(response)
}

func (in *instance) Reset() { in.call(in.table.reset) }

func (in *instance) Close() error {
	err := errorOf(in.call(in.table.close))
	purego.SyscallN(in.libc.flush, 0)
	return err
}

func (in *instance) State() any { return &state{in} }

// state is the model's block of memory, and then whatever its save callback adds.
type state struct{ instance *instance }

func (s *state) block() []byte { return unsafe.Slice(s.instance.c.state, s.instance.table.stateSize) }

func (s *state) GobEncode() ([]byte, error) {
	in := s.instance
	in.saved = slices.Clone(s.block())
	in.call(in.table.save)
	return in.saved, nil
}

func (s *state) GobDecode(data []byte) error {
	in, block := s.instance, s.block()
	if len(data) < len(block) || len(data) > len(block) && in.table.restore == 0 {
		return fmt.Errorf("the saved state has %d bytes, and the model's has %d", len(data), len(block))
	}
	rest := append(slices.Clone(data[copy(block, data):]), 0)
	var pinner runtime.Pinner
	defer pinner.Unpin()
	pinner.Pin(&rest[0])
	in.call(in.table.restore, addressOf(&rest[0]), uintptr(len(rest)-1))
	return nil
}
