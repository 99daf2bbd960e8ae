package bus

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

// Registers and bits of a type 0 header (PCI 2.3, 6.1 and 6.2) and of the MSI
// capability with a 64-bit address (6.8.1).
const (
	regCommand       = 0x04
	regStatus        = 0x06
	regClass         = 0x08
	regCacheLine     = 0x0c
	regLatency       = 0x0d
	regHeaderType    = 0x0e
	regBAR           = 0x10
	regSubsystem     = 0x2c
	regCapabilities  = 0x34
	regInterruptLine = 0x3c
	regInterruptPin  = 0x3d
	regMSI           = 0x40
	regMSIControl    = regMSI + 2
	regMSIAddress    = regMSI + 4
	regMSIData       = regMSI + 12

	commandIO          = 1 << 0
	commandMemory      = 1 << 1
	commandMaster      = 1 << 2
	commandParity      = 1 << 6
	commandSERR        = 1 << 8
	commandINTxDisable = 1 << 10

	statusInterrupt    = 1 << 3
	statusCapabilities = 1 << 4
	statusTargetAbort  = 1 << 12
	statusMasterAbort  = 1 << 13
	statusErrors       = 0xf900 // cleared by writing ones

	capabilityMSI = 0x05
	msiEnable     = 1 << 0
	msiWide       = 1 << 7
)

// PCIHeader describes a PCI function.
type PCIHeader struct {
	Slot, Function int
	MultiFunction  bool

	Vendor, Device             uint16
	SubsystemVendor, Subsystem uint16
	Class                      uint32 // base class, subclass and interface, as in 0x070002
	Revision                   uint8

	BARs         []BAR // in register order; a Wide one takes two registers
	InterruptPin int   // 0 for none, 1 for INTA#
	MSI          bool  // one message, as a capability at 0x40 to 0x4d

	// MasterAborts says that DMA which nobody claims is the guest's mistake, to be
	// shown in the status register only. Otherwise it ends the run as a fault of
	// the component, which is what it mostly is while a device is being written.
	MasterAborts bool

	// OnConfigWrite, if set, follows each configuration write.
	OnConfigWrite func(register, size int)
}

// A BAR is a window of I/O or memory space. One of size 0 is an unused register.
type BAR struct {
	Size         uint64 // a power of two: at least 4 for I/O, 16 for memory
	IO           bool
	Wide         bool // a 64-bit address
	Prefetchable bool

	// Access serves a transaction that lies wholly in the window, at an offset from its base.
	Access func(offset uint64, t *Transaction) Response
}

// A PCIFunction is the configuration space, address decoding, interrupt and bus
// master of a native PCI device. The board resets it and keeps its state.
type PCIFunction struct {
	link    *Link
	header  PCIHeader
	windows []window
	number  int // among its component's functions

	config, initial, writable [256]byte
}

type window struct {
	BAR
	register int
}

// NewPCIFunction adds a function to the bus that a link is on.
func NewPCIFunction(link *Link, h PCIHeader) (*PCIFunction, error) {
	switch {
	case h.Slot < 0 || h.Slot > 31 || h.Function < 0 || h.Function > 7:
		return nil, fmt.Errorf("slot %d, function %d: PCI has slots 0 to 31 and functions 0 to 7", h.Slot, h.Function)
	case h.InterruptPin < 0 || h.InterruptPin > 4:
		return nil, fmt.Errorf("interrupt pin %d: it is 0 for none, or 1 to 4 for INTA# to INTD#", h.InterruptPin)
	}
	for _, other := range link.bus.functions {
		if other.header.Slot == h.Slot && other.header.Function == h.Function {
			return nil, fmt.Errorf("slot %d, function %d is taken by %s", h.Slot, h.Function, other.link.socket.name)
		}
	}
	f := &PCIFunction{link: link.bus.join(link.socket), header: h, number: len(link.socket.functions)}
	if r := link.remote(); r != nil {
		if err := r.NewFunction(link.port, h); err != nil {
			return nil, err
		}
		link.socket.functions = append(link.socket.functions, f)
		return f, nil
	}
	f.defineHeader()
	if err := f.defineBARs(); err != nil {
		return nil, err
	}
	f.config = f.initial
	f.link.Respond(f.respond)
	link.bus.functions = append(link.bus.functions, f)
	link.socket.functions = append(link.socket.functions, f)
	return f, nil
}

// Define gives a configuration register of 1 to 8 bytes its value at reset and
// its writable bits. It is for the registers that a device adds or alters.
func (f *PCIFunction) Define(register, size int, value, writable uint64) {
	if r := f.link.remote(); r != nil {
		r.Define(f.number, register, size, value, writable)
		return
	}
	for i := range size {
		at := uint8(register + i)
		f.initial[at], f.writable[at] = byte(value>>(8*i)), byte(writable>>(8*i))
		f.config[at] = f.initial[at]
	}
}

func (f *PCIFunction) defineHeader() {
	h := f.header
	f.Define(0, 4, uint64(h.Device)<<16|uint64(h.Vendor), 0)
	f.Define(regCommand, 2, 0, commandIO|commandMemory|commandMaster|commandParity|commandSERR|commandINTxDisable)
	f.Define(regClass, 4, uint64(h.Class)<<8|uint64(h.Revision), 0)
	f.Define(regCacheLine, 1, 0, 0xff)
	f.Define(regLatency, 1, 0, 0xff)
	f.Define(regHeaderType, 1, toBits(h.MultiFunction)<<7, 0)
	f.Define(regSubsystem, 4, uint64(h.Subsystem)<<16|uint64(h.SubsystemVendor), 0)
	f.Define(regInterruptLine, 1, 0, 0xff)
	f.Define(regInterruptPin, 1, uint64(h.InterruptPin), 0)
	if h.MSI {
		f.Define(regStatus, 2, statusCapabilities, 0)
		f.Define(regCapabilities, 1, regMSI, 0)
		f.Define(regMSI, 2, capabilityMSI, 0)
		f.Define(regMSIControl, 2, msiWide, msiEnable)
		f.Define(regMSIAddress, 8, 0, ^uint64(3))
		f.Define(regMSIData, 2, 0, 0xffff)
	}
}

func (f *PCIFunction) defineBARs() error {
	register := regBAR
	for i, bar := range f.header.BARs {
		size, least, most := 4, uint64(16), uint64(1)<<31
		flags := toBits(bar.Prefetchable) << 3
		switch {
		case bar.IO:
			least, most, flags = 4, 256, 1
		case bar.Wide:
			size, most, flags = 8, 1<<63, flags|4
		}
		switch {
		case register+size > regBAR+6*4:
			return fmt.Errorf("BAR %d does not fit in the six base address registers", i)
		case bar.Size == 0:
		case bits.OnesCount64(bar.Size) != 1 || bar.Size < least || bar.Size > most:
			return fmt.Errorf("BAR %d has size %d: it must be a power of two from %d to %d", i, bar.Size, least, most)
		case bar.Access == nil:
			return fmt.Errorf("BAR %d has no Access function", i)
		default:
			f.Define(register, size, flags, -bar.Size)
			f.windows = append(f.windows, window{bar, register})
		}
		register += size
	}
	return nil
}

// Config returns the value of a configuration register of 1 to 8 bytes.
func (f *PCIFunction) Config(register, size int) uint64 {
	if r := f.link.remote(); r != nil {
		return r.Config(f.number, register, size)
	}
	var word [8]byte
	copy(word[:min(size, 8)], f.config[uint8(register):])
	return binary.LittleEndian.Uint64(word[:])
}

func (f *PCIFunction) reset() {
	f.config = f.initial
	f.driveINTx()
}

func (f *PCIFunction) respond(t *Transaction) Response {
	if t.Space == Config {
		return f.configure(t)
	}
	command := f.Config(regCommand, 2)
	for _, w := range f.windows {
		space, enable, size := Memory, uint64(commandMemory), 4
		if w.IO {
			space, enable = IO, commandIO
		} else if w.Wide {
			size = 8
		}
		offset := t.Addr - f.Config(w.register, size)&-w.Size
		if t.Space == space && command&enable != 0 && offset < w.Size {
			if len(t.Data) == 0 {
				return Done
			}
			t.Data = t.Data[:min(uint64(len(t.Data)), w.Size-offset)]
			if response, intercepted := f.link.bus.intercept(t, f.link.socket.name, true); intercepted {
				return response
			}
			return w.Access(offset, t)
		}
	}
	return Unclaimed
}

func (f *PCIFunction) configure(t *Transaction) Response {
	if t.Addr&^0xff != ConfigAddress(f.header.Slot, f.header.Function, 0) {
		return Unclaimed
	}
	register := int(t.Addr & 0xff)
	t.Data = t.Data[:min(len(t.Data), len(f.config)-register)]
	if !t.Write {
		copy(t.Data, f.config[register:])
		return Done
	}
	for i, value := range t.Data {
		at := register + i
		f.config[at] = f.config[at]&^f.writable[at] | value&f.writable[at]
		if at == regStatus+1 {
			f.config[at] &^= value & (statusErrors >> 8)
		}
	}
	f.driveINTx()
	if f.header.OnConfigWrite != nil {
		f.header.OnConfigWrite(register, len(t.Data))
	}
	return Done
}

// SetInterrupt sets the function's interrupt condition. Its INTx pin follows,
// unless the command register disables the pin or MSI is enabled.
func (f *PCIFunction) SetInterrupt(pending bool) {
	if r := f.link.remote(); r != nil {
		r.SetInterrupt(f.number, pending)
		return
	}
	if f.config[regStatus] &^= statusInterrupt; pending {
		f.config[regStatus] |= statusInterrupt
	}
	f.driveINTx()
}

func (f *PCIFunction) driveINTx() {
	if pin := f.header.InterruptPin; pin != 0 {
		enabled := f.Config(regCommand, 2)&commandINTxDisable == 0 && !f.MSIEnabled()
		f.link.SetINTx(f.header.Slot, pin-1, enabled && f.config[regStatus]&statusInterrupt != 0)
	}
}

// MSIEnabled reports whether the guest has chosen messages over INTx.
func (f *PCIFunction) MSIEnabled() bool {
	return f.header.MSI && f.Config(regMSIControl, 1)&msiEnable != 0
}

// SendMSI sends the function's message, if MSI and bus mastering are enabled.
func (f *PCIFunction) SendMSI() {
	if r := f.link.remote(); r != nil {
		r.SendMSI(f.number)
		return
	}
	if f.MSIEnabled() {
		f.master(true, f.Config(regMSIAddress, 8), binary.LittleEndian.AppendUint32(nil, uint32(f.Config(regMSIData, 2))))
	}
}

// BusMaster reports whether the guest allows the function to start transactions.
func (f *PCIFunction) BusMaster() bool { return f.Config(regCommand, 1)&commandMaster != 0 }

// DMA reads or writes any length of memory space, and records an abort in the
// status register. Without bus mastering it does nothing and returns Unclaimed.
func (f *PCIFunction) DMA(write bool, addr uint64, data []byte) Response {
	if r := f.link.remote(); r != nil {
		return r.DMA(f.number, write, addr, data)
	}
	before := f.link.bus.interceptions
	response := f.master(write, addr, data)
	if response == Unclaimed && f.link.bus.interceptions == before && !f.header.MasterAborts && f.BusMaster() {
		f.link.socket.Fault("its DMA of %d bytes at %#x reaches outside memory", len(data), addr)
	}
	return response
}

func (f *PCIFunction) master(write bool, addr uint64, data []byte) Response {
	if !f.BusMaster() {
		return Unclaimed
	}
	response := f.link.Transfer(Memory, write, addr, data)
	switch response {
	case Unclaimed:
		f.config[regStatus+1] |= statusMasterAbort >> 8
	case Aborted:
		f.config[regStatus+1] |= statusTargetAbort >> 8
	}
	return response
}
