package vm_test

import (
	"math/rand/v2"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/stretchr/testify/require"
)

// The expected outputs are QEMU's.
func TestGuestsGiveOneRunOnBothEnginesHoweverItIsCut(t *testing.T) {
	for _, name := range []string{"board", "edu", "msi"} {
		t.Run(name, func(t *testing.T) {
			kernel := save(t, shipped(t, "built/"+name+".elf"))
			whole := build(t, vm.Config{Kernel: kernel}, vm.EduNative())
			ended, result := whole.Run(5 * bus.Second)
			require.NoError(t, result)
			require.True(t, ended)
			require.Equal(t, string(shipped(t, "src/"+name+".expected")), whole.console.String())

			cut, random := build(t, vm.Config{Kernel: kernel, Interpret: true}, vm.EduNative()), rand.New(rand.NewPCG(1, 2))
			for ended = false; !ended && cut.Now() <= whole.Now(); {
				ended, _ = cut.Run(cut.Now() + 1 + bus.Time(random.Int64N(5000+int64(cut.Now())/10_000)))
			}
			require.Equal(t, whole.digest(), cut.digest())
		})
	}
}

func TestDemoSaysWhetherTheCardWorks(t *testing.T) {
	config := vm.Config{Kernel: save(t, shipped(t, "built/demo.elf"))}
	with := build(t, config, vm.EduNative())
	require.NoError(t, with.Pass(bus.Millisecond))
	require.Contains(t, with.console.String(), "The card works.")

	without := build(t, config)
	require.ErrorContains(t, without.Pass(bus.Millisecond), "it wrote result 1")
	require.Contains(t, without.console.String(), "There is no edu card")
}

func TestFailedRunsSayWhereAndWhen(t *testing.T) {
	for code, want := range map[string]string{
		"\xb0\x2a\xe6\xf4": `^at \d+ ns, the guest failed: it wrote result 42 \(0x2a\) to port 0xf4`,    // mov al, 42; out 0xf4, al
		"\x90\x0f\x0b":     `^at \d+ ns, the guest had a triple fault: invalid opcode at 0008:00100021`, // nop; ud2
		"\xf4":             `the guest halted for good at 0x100021, since \d+ ns: interrupts are disabled`,

		"\xb0\xff\xe6\x21\xfb\xf4": `halted for good at 0x100026, since \d+ ns: it waits for an interrupt`, // mask all; sti; hlt
	} {
		_, result := build(t, vm.Config{Kernel: save(t, guesttest.Flat(code))}).Run(bus.Never)
		var failure *bus.Failure
		require.ErrorAs(t, result, &failure)
		require.Regexp(t, want, result.Error())
	}
	require.ErrorContains(t, build(t, vm.Config{}).Pass(bus.Second), "--kernel")
}

func TestInstructionsTakeTheirSetTime(t *testing.T) {
	p := build(t, vm.Config{Kernel: save(t, guesttest.Flat("\xeb\xfe"))})
	require.NoError(t, p.Pass(bus.Millisecond))
	rig.Find[vm.Pacer](p.Rig).SetInstructionTime(10 * bus.Nanosecond)
	require.NoError(t, p.Pass(bus.Millisecond))
	instructions, address := p.Processor().Progress()
	require.EqualValues(t, 1_100_000, instructions)
	require.EqualValues(t, guesttest.Entry, address)
}

func TestCardsReachRAMOnBothSidesOfTheHole(t *testing.T) {
	const gib = 1 << 30
	p := build(t, vm.Config{Memory: 4 * gib})
	require.NoError(t, p.Pass(0))
	for address, isRAM := range map[uint64]bool{
		0x9fff8: true, 0xa0000: false, 3*gib - 8: true, 3 * gib: false, 4 * gib: true, 5*gib - 8: true, 5 * gib: false,
	} {
		p.PCI.Write(bus.Memory, address, 8, address)
		value, _ := p.PCI.Read(bus.Memory, address, 8)
		require.Equal(t, isRAM, value == address, "%#x", address)
	}
}
