package host_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/edu"
	"github.com/riser-sim/riser/plugins"
)

// role makes the test binary a plugin.
const role = "HOST_TEST_ROLE"

func TestMain(m *testing.M) {
	switch os.Getenv(role) {
	case "":
		os.Exit(m.Run())
	case "chatty":
		fmt.Println("hello from main")
	case "early exit":
		fmt.Fprintln(os.Stderr, "no licence")
		os.Exit(7)
	case "never serves":
		time.Sleep(time.Hour)
	case "bad name":
		plugins.Serve(bus.Model{Name: "My Device"})
	case "edu":
		plugins.Serve(edu.Model())
	case "parrot":
		plugins.Serve(parrotModel())
	case "raw":
		serveMalformed()
	case "host":
		hostForever()
	}
	plugins.Serve(sinkModel())
}

// Commands, written to offset 0 of the sink's BAR 0. testdata/sink.c has those below cmdPanic.
const (
	cmdInterrupt = iota + 1
	cmdMessage
	cmdCopy
	cmdTimer
	cmdLoop
	cmdBridge
	cmdReset
	cmdFail
	cmdPrint
	cmdSegfault
	cmdHang
	cmdPast
	cmdOutside
	cmdDriveInput
	cmdPanic
	cmdStrayPanic
	cmdExit
	cmdStop
	cmdBusy
	cmdSpawn
)

// copySize is more than one message of the shared-memory channel, and than one action.
const copySize = 3<<20 + 5

// A sink uses everything that a socket offers.
type sink struct {
	socket   *bus.Socket
	function *bus.PCIFunction
	link     *bus.Link
	timer    *bus.Timer
	count    *bus.Pin[int32]
	wire     *bus.Pin[bus.Logic]
	state    struct {
		Result, Resets, Edges, ConfigWrites, Lines uint64
		Big                                        []byte
	}
}

func sinkModel() bus.Model {
	return bus.Model{
		Name: "sink",
		Generics: []bus.Generic{
			{Name: "slot", Default: int64(4)}, {Name: "gain", Default: 2.0}, {Name: "delay", Default: bus.Microsecond},
			{Name: "refuse", Default: false}, {Name: "why", Default: "no reason"},
		},
		Ports: []bus.Port{
			{Name: "pci", Kind: bus.PCIBus}, {Name: "level", Kind: bus.Real}, {Name: "scaled", Kind: bus.Real, Mode: bus.Out},
			{Name: "count", Kind: bus.Integer, Mode: bus.Out}, {Name: "wire", Kind: bus.StdLogic, Mode: bus.InOut},
			{Name: "flags", Kind: bus.Boolean, Width: 3},
		},
		New: newSink,
	}
}

func newSink(s *bus.Socket) (_ bus.Component, err error) {
	if bus.GenericOf[bool](s, "refuse") {
		return nil, errors.New(bus.GenericOf[string](s, "why"))
	}
	k := &sink{socket: s, link: s.Link("pci"), count: bus.PinOf[int32](s, "count"), wire: bus.PinOf[bus.Logic](s, "wire")}
	k.timer = s.NewTimer(func() { k.count.Drive(-int32(s.Now() / bus.Nanosecond)) })
	bus.PinOf[float64](s, "level").OnChange(func(v float64) { bus.PinOf[float64](s, "scaled").Drive(v * bus.GenericOf[float64](s, "gain")) })
	k.wire.OnChange(func(bus.Logic) { k.state.Edges++ })
	k.link.OnINTx(func(int, int, bool) { k.state.Lines++ })
	k.link.Respond(func(t *bus.Transaction) bus.Response {
		if t.Space != bus.IO || t.Addr&^3 != 0x80 {
			return bus.Unclaimed
		}
		t.Data = t.Data[:1]
		t.Data[0] = byte(t.Addr)
		return bus.Done
	})
	k.function, err = bus.NewPCIFunction(k.link, bus.PCIHeader{
		Slot: int(bus.GenericOf[int64](s, "slot")), Vendor: 0x1234, Device: 0xbeef, InterruptPin: 1, MSI: true,
		BARs:          []bus.BAR{{Size: 4096, Access: k.access}, {Size: 64, IO: true, Access: k.access}, {Size: 1 << 32, Wide: true, Access: k.access}},
		OnConfigWrite: func(register, _ int) { k.state.ConfigWrites = uint64(register) },
	})
	if err == nil {
		k.function.Define(0x80, 2, 0x1200, 0xff)
	}
	return k, err
}

func (k *sink) Reset() { k.state.Resets++ }

func (k *sink) State() any { return &k.state }

func (k *sink) access(offset uint64, t *bus.Transaction) bus.Response {
	var flags uint64
	for i, pin := range bus.PinsOf[bool](k.socket, "flags") {
		if pin.Get() {
			flags |= 1 << i
		}
	}
	switch s := &k.state; {
	case t.Write:
		k.command(t.Value())
	case offset == 56:
		return bus.Aborted
	case offset > 56:
		t.SetValue(offset)
	default:
		t.SetValue([]uint64{s.Result, s.Resets, s.Edges, s.ConfigWrites, s.Lines, flags, k.function.Config(0x80, 2)}[offset/8])
	}
	return bus.Done
}

func (k *sink) command(command uint64) {
	switch command {
	case cmdInterrupt:
		k.function.SetInterrupt(true)
		k.state.Result = k.state.Lines
	case cmdMessage:
		k.function.SendMSI()
	case cmdCopy:
		k.state.Big = make([]byte, copySize)
		k.function.DMA(false, 1, k.state.Big)
		k.function.DMA(true, 4<<20+2, k.state.Big)
	case cmdTimer:
		k.timer.After(bus.GenericOf[bus.Time](k.socket, "delay"))
		k.state.Result = uint64(k.timer.Due())
	case cmdLoop:
		k.wire.Drive(bus.Logic0)
		k.state.Result = uint64(k.wire.Get())<<8 | k.state.Edges
	case cmdBridge:
		k.state.Result, _ = k.link.Read(bus.Memory, 16<<20-2, 4)
	case cmdReset:
		k.socket.RequestReset()
	case cmdFail:
		k.socket.Fail("expected %d", 42)
	case cmdPrint:
		fmt.Println("printed")
	default:
		k.misbehave(command)
	}
}

func (k *sink) misbehave(command uint64) {
	fmt.Println("last words")
	switch command {
	case cmdSegfault:
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
	case cmdHang:
		time.Sleep(time.Hour)
	case cmdPast:
		k.timer.At(k.socket.Now() - 1)
	case cmdOutside:
		k.function.DMA(true, 1<<40, make([]byte, 8))
	case cmdDriveInput:
		bus.PinOf[float64](k.socket, "level").Drive(1)
	case cmdPanic:
		_ = k.state.Big[1]
	case cmdStrayPanic:
		go panic("astray")
		time.Sleep(time.Hour)
	case cmdExit:
		os.Exit(0)
	case cmdStop:
		_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		time.Sleep(time.Hour)
	case cmdBusy:
		for {
			k.function.BusMaster()
		}
	case cmdSpawn:
		child := exec.Command("sleep", "3600")
		_ = child.Start()
		k.state.Result = uint64(os.Getpid())<<32 | uint64(child.Process.Pid)
	}
}
