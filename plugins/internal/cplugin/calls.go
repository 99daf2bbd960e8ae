package cplugin

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/plugins/internal/wires"
)

// A misuse is the panic of a call whose arguments name nothing.
type misuse string

func pick[T any](items []T, number uint64, what string) T {
	if number >= uint64(len(items)) {
		panic(misuse(fmt.Sprintf("it has no %s %d", what, int64(number))))
	}
	return items[number]
}

// buffer returns memory that C has named.
func buffer(start *byte, size uint64) []byte {
	const addressSpace = 1 << 47
	if start == nil && size > 0 || size >= addressSpace {
		panic(misuse(fmt.Sprintf("it gave a buffer of %d bytes at %p", int64(size), start)))
	}
	return unsafe.Slice(start, size)
}

func (in *instance) port(number uint64) []wires.Wire {
	elements := pick(in.pins, number, "port")
	if elements == nil {
		panic(misuse(fmt.Sprintf("its port %q is a bus, not a signal", in.model.Ports[number].Name)))
	}
	return elements
}

// bits returns the lowest elements of a std_logic port.
func (in *instance) bits(number, count uint64) []wires.Wire {
	elements := in.port(number)
	if port := in.model.Ports[number]; port.Kind != bus.StdLogic || count > uint64(min(len(elements), 64)) {
		panic(misuse(fmt.Sprintf("its port %q cannot be taken as a number of %d bits", port.Name, int64(count))))
	}
	return elements[:count]
}

func (in *instance) link(number uint64) *bus.Link {
	link := pick(in.links, number, "port")
	if link == nil {
		panic(misuse(fmt.Sprintf("its port %q is a signal, not a bus", in.model.Ports[number].Name)))
	}
	return link
}

func (in *instance) function(number uint64) *bus.PCIFunction {
	return pick(in.functions, number, "PCI function")
}

// serve does what C asks through riser_socket.call. No panic may unwind into C.
func (in *instance) serve(what uint64, arguments [5]uint64) (result uint64) {
	defer crash.Recover(func(p *crash.Panic) {
		if mistake, ok := p.Value.(misuse); !ok {
			in.socket.Fault("%s", p.Detail())
		} else if in.refusal == nil {
			in.socket.Fault("%s", mistake)
		}
	})
	result = in.do(what, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4])
	in.c.now = int64(in.socket.Now())
	return result
}

func (in *instance) do(what, a, b, c, d, e uint64) uint64 {
	switch what {
	case callGeneric:
		return pick(in.generics, a, "generic")
	case callGet:
		return pick(in.port(a), b, "element").Get()
	case callDrive:
		pick(in.port(a), b, "element").Drive(c)
	case callGetBits:
		var value uint64
		for i, wire := range in.bits(a, b) {
			value |= wires.Bit(bus.Logic(wire.Get()).High()) << i
		}
		return value
	case callDriveBits:
		for i, wire := range in.bits(a, b) {
			wire.Drive(uint64(bus.Logic0) + c>>i&1)
		}
	case callWatch:
		for element, wire := range in.port(a) {
			wire.OnChange(func() { in.call(in.table.pinChanged, uintptr(a), uintptr(element)) })
		}
	case callNewTimer:
		number := uintptr(len(in.timers))
		in.timers = append(in.timers, in.socket.NewTimer(func() { in.call(in.table.timer, number) }))
		return uint64(number)
	case callSetTimer:
		pick(in.timers, a, "timer").At(bus.Time(b))
	case callGetTimer:
		return uint64(pick(in.timers, a, "timer").Due())
	case callNewFunction:
		return in.newFunction(in.link(a), at[cHeader](b))
	case callDefine:
		in.function(a).Define(int(b), int(c), d, e)
	case callConfig:
		return in.function(a).Config(int(b), int(c))
	case callSetInterrupt:
		in.function(a).SetInterrupt(b != 0)
	case callSendMSI:
		in.function(a).SendMSI()
	case callDMA:
		return uint64(in.function(a).DMA(b != 0, c, buffer(at[byte](d), e)))
	case callI2CTarget, callI2CMaster:
		return in.newI2C(what == callI2CMaster, pick(in.model.Ports, a, "port").Name, pick(in.model.Ports, b, "port").Name, bus.Time(c))
	case callI2CStep:
		if master := pick(in.i2c, a, "I2C end"); master == nil || !wires.StepI2C(master, b, c) {
			panic(misuse(fmt.Sprintf("its I2C end %d cannot begin step %d", a, int64(b))))
		}
	default:
		return in.doBridge(what, a, b, c, d)
	}
	return 0
}

func (in *instance) doBridge(what, a, b, c, d uint64) uint64 {
	switch what {
	case callRespond:
		in.link(a).Respond(func(t *bus.Transaction) bus.Response { return in.transact(in.table.offer, t, uintptr(a)) })
	case callTransfer, callForward:
		given := at[cTransaction](b)
		t := bus.Transaction{Space: bus.Space(given.space), Write: given.write != 0, Addr: given.address, Data: buffer(given.data, given.size)}
		if what == callTransfer {
			return uint64(in.link(a).Transfer(t.Space, t.Write, t.Addr, t.Data))
		}
		response := in.link(a).Forward(&t)
		given.size = uint64(len(t.Data))
		return uint64(response)
	case callForget:
		in.link(a).Forget()
	case callSetINTx:
		in.link(a).SetINTx(int(b), int(c), d != 0)
	case callGetINTx:
		return wires.Bit(in.link(a).INTx(int(b), int(c)))
	case callWatchINTx:
		in.link(a).OnINTx(func(slot, pin int, asserted bool) {
			in.call(in.table.intxChanged, uintptr(a), uintptr(slot), uintptr(pin), uintptr(wires.Bit(asserted)))
		})
	default:
		in.doRun(what, a, b)
	}
	return 0
}

func (in *instance) doRun(what, a, b uint64) {
	switch what {
	case callLog:
		in.socket.Log("%s", goString(at[byte](a)))
	case callNote:
		in.socket.Note(goString(at[byte](a)), b)
	case callFinish:
		in.socket.Finish()
	case callFail:
		in.socket.Fail("%s", goString(at[byte](a)))
	case callFault:
		in.socket.Fault("%s", goString(at[byte](a)))
	case callReset:
		in.socket.RequestReset()
	case callSave:
		in.saved = append(in.saved, buffer(at[byte](a), b)...)
	default:
		panic(misuse(fmt.Sprintf("it made call %d, which this riser does not have", what)))
	}
}

func (in *instance) newI2C(isMaster bool, scl, sda string, period bus.Time) uint64 {
	number := uintptr(len(in.i2c))
	if in.i2c = append(in.i2c, nil); isMaster {
		in.i2c[number] = bus.NewI2CMaster(in.socket, scl, sda, period, func(data byte, acknowledged bool) {
			in.call(in.table.i2cDone, number, uintptr(data), uintptr(wires.Bit(acknowledged)))
		})
	} else {
		bus.ServeI2C(in.socket, scl, sda, wires.I2CTarget(func(step, data uint64) uint64 {
			return uint64(uint32(in.call(in.table.i2c, number, uintptr(step), uintptr(data))))
		}))
	}
	return uint64(number)
}

func (in *instance) newFunction(link *bus.Link, c *cHeader) uint64 {
	number := uintptr(len(in.functions))
	header := bus.PCIHeader{
		Slot: int(c.slot), Function: int(c.function), MultiFunction: c.multiFunction != 0,
		Vendor: c.vendor, Device: c.device, SubsystemVendor: c.subsystemVendor, Subsystem: c.subsystem, Class: c.class, Revision: c.revision,
		InterruptPin: int(c.interruptPin), MSI: c.msi != 0, MasterAborts: c.masterAborts != 0,
	}
	used := 0
	for i, bar := range c.bars {
		header.BARs = append(header.BARs, bus.BAR{Size: bar.size, IO: bar.io != 0, Wide: bar.wide != 0, Prefetchable: bar.prefetchable != 0})
		if bar.size != 0 {
			used = i + 1
		}
		if in.table.access != 0 {
			header.BARs[i].Access = func(offset uint64, t *bus.Transaction) bus.Response {
				return in.transact(in.table.access, t, number, uintptr(i), uintptr(offset))
			}
		}
	}
	if header.BARs = header.BARs[:used]; in.table.configWritten != 0 {
		header.OnConfigWrite = func(register, size int) { in.call(in.table.configWritten, number, uintptr(register), uintptr(size)) }
	}
	function, err := bus.NewPCIFunction(link, header)
	if in.refusal = cmp.Or(in.refusal, err); err == nil {
		in.functions = append(in.functions, function)
	}
	return uint64(number)
}
