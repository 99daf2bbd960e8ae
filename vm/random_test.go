package vm_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/vm"
	"github.com/stretchr/testify/require"
)

// A window is where a device's registers are.
type window struct {
	space      bus.Space
	base, size uint64
}

var windows = []window{
	{bus.IO, 0x20, 2}, {bus.IO, 0xa0, 2}, {bus.IO, 0x4d0, 2}, {bus.IO, 0x40, 4}, {bus.IO, 0x60, 5}, {bus.IO, 0x70, 2},
	{bus.IO, 0xb2, 2}, {bus.IO, 0x170, 8}, {bus.IO, 0x1f0, 8}, {bus.IO, 0x376, 1}, {bus.IO, 0x3b0, 0x30}, {bus.IO, 0x3f6, 10},
	{bus.IO, 0x600, 64}, {bus.IO, 0xcf00, 0x100}, {bus.IO, 0xcfc, 4}, {bus.IO, 0, 0x10000},
	{bus.Memory, 0xa0000, 0x20000}, {bus.Memory, 0xfeb00000, 0xa0}, {bus.Memory, 0xfec00000, 0x50}, {bus.Memory, 0xfee00000, 0x400},
}

func randomValue(random *rand.Rand) uint32 {
	return random.Uint32() >> [...]int{0, 0, 14, 24, 26, 28}[random.IntN(6)]
}

// randomAccesses is 32-bit code that reads and writes devices, and then passes.
func randomAccesses(random *rand.Rand, count int) string {
	var code []byte
	emit := func(opcode string, operand uint32) { code = little.AppendUint32(append(code, opcode...), operand) }
	favourites := []window{windows[random.IntN(len(windows))], windows[random.IntN(len(windows))], windows[random.IntN(len(windows))]}
	for range count {
		w := favourites[random.IntN(len(favourites))]
		address := uint32(w.base + random.Uint64N(w.size))
		if w.space == bus.Memory && random.IntN(8) != 0 {
			address &^= [...]uint32{3, 15}[random.IntN(2)]
		}
		if w.base == 0xcfc {
			emit("\xb8", 1<<31|uint32(bus.ConfigAddress(random.IntN(3), random.IntN(4), random.IntN(0xa0))))
			emit("\xba", 0xcf8)
			code = append(code, 0xef)
		}
		emit("\xb8", randomValue(random)) // mov eax
		emit("\xba", address)             // mov edx
		// in and out, or mov from and to [edx], in each size
		accesses := []string{"\xec", "\x66\xed", "\xed", "\xee", "\xee", "\xee", "\xee", "\x66\xef", "\xef"}
		if w.space == bus.Memory {
			accesses = []string{"\x8a\x02", "\x8b\x02", "\x88\x02", "\x66\x89\x02", "\x89\x02", "\x89\x02", "\x89\x02"}
		}
		code = append(code, accesses[random.IntN(len(accesses))]...)
	}
	return string(code) + "\x31\xc0\xe7\xf4"
}

// survive runs a kernel on both engines. It may pass or fail, but only as a test does, and in one way.
func survive(t *testing.T, code string) (passed bool) {
	kernel, disk := save(t, guesttest.Flat(code)), save(t, make([]byte, 1<<16))
	var digests [2]string
	for i := range digests {
		p := build(t, vm.Config{Kernel: kernel, Disk: disk, CDROM: disk, Memory: 4 << 20, Interpret: i == 1}, vm.EduNative())
		// A slow processor lets the devices' timers fire between accesses.
		p.Processor().(vm.Pacer).SetInstructionTime(bus.Microsecond)
		ended, result := p.Run(20 * bus.Millisecond)
		if _, failed := errors.AsType[*bus.Failure](result); !failed {
			require.NoError(t, result)
		}
		t.Log(result)
		passed, digests[i] = ended && result == nil, p.digest()
	}
	require.Equal(t, digests[0], digests[1])
	return passed
}

func TestRandomDeviceAccessesBreakNothing(t *testing.T) {
	const runs = 100
	finished := 0
	for seed := range uint64(runs) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if survive(t, randomAccesses(rand.New(rand.NewPCG(seed, 0)), 3000)) {
				finished++
			}
		})
	}
	require.Greater(t, finished, runs/2, "most runs must make all their accesses")
}

// onward is code that sends every exception one byte further into what follows it.
func onward() string {
	const next, table, handler, after = 0x2000, 0x3000, guesttest.Entry + 0x40, guesttest.Entry + 0x60
	var code []byte
	emit := func(opcode string, operands ...uint32) {
		code = append(code, opcode...)
		for _, operand := range operands {
			code = little.AppendUint32(code, operand)
		}
	}
	emit("\xbf", table)                           // mov edi
	emit("\xb9", 256)                             // mov ecx
	emit("\xb8", 8<<16|handler&0xffff)            // mov eax
	emit("\xab\xb8", handler&^0xffff|0x8e00)      // stosd; mov eax
	emit("\xab\xe2\xf2\x68", table>>16)           // stosd; loop; push
	emit("\x68", table<<16|0x7ff)                 // push
	emit("\x0f\x01\x1c\x24\xc7\x05", next, after) // lidt [esp]; mov [next]
	emit(strings.Repeat("\x90", handler-guesttest.Entry-len(code)))
	emit("\xbc", 0x9000)       // mov esp
	emit("\x36\xff\x05", next) // inc ss:[next]
	emit("\x36\xff\x25", next) // jmp ss:[next]
	return string(code) + strings.Repeat("\x90", after-guesttest.Entry-len(code))
}

func TestRandomCodeBreaksNothing(t *testing.T) {
	for seed := range uint8(50) {
		code := make([]byte, 4096)
		_, _ = rand.NewChaCha8([32]byte{seed}).Read(code)
		t.Run(fmt.Sprint(seed), func(t *testing.T) { survive(t, onward()+string(code)) })
	}
}
