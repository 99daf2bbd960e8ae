package cosim_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

func injecting(t testing.TB, options cosim.Options, faults ...string) cosim.Options {
	for _, text := range faults {
		var fault cosim.Fault
		require.NoError(t, fault.UnmarshalText([]byte(text)))
		options.Faults = append(options.Faults, fault)
	}
	return options
}

// onBothEdus runs steps on the VHDL card and on its native twin, with memory and mastering enabled.
func onBothEdus(t *testing.T, steps string) {
	for _, card := range []string{"edu", "edu-native"} {
		t.Run(card, func(t *testing.T) {
			passes(t, settings(t, "card: "+card+"\nsteps:\n  - write: {config: 4, size: 2, value: 6}"+steps))
		})
	}
}

func TestSignalsAreFlippedAndHeld(t *testing.T) {
	const steps = `
card: ../testdata/cards/timer.vhd
steps:
  - write: {bar: 0, offset: 12, value: 0xf0}
  - wait: 1us
  - inject: {signal: timer.scratch(4), flip: true}
  - wait: 1ms
  - read: {bar: 0, offset: 12, value: 0xe0}
  - inject: {signal: timer.scratch, flip: true}
  - read: {bar: 0, offset: 12, value: 0xffffff1f}
  - inject: {signal: timer.scratch(0), stuck: 1, for: 10us}
  - write: {bar: 0, offset: 12, value: 4}
  - read: {bar: 0, offset: 12, value: 5}
  - wait: 10us
  - write: {bar: 0, offset: 12, value: 2}
  - read: {bar: 0, offset: 12, value: 2}
  - inject: {signal: timer.scratch(7), flip: true, at: 2ms}
  - read: {bar: 0, offset: 12, value: 2}
  - at: 2.001ms
  - read: {bar: 0, offset: 12, value: 0x82}`
	options := settings(t, steps)
	want := passes(t, options)
	options.Engine, options.Clock = "interp", "every-edge"
	assert.Equal(t, want.Digest, passes(t, options).Digest)
}

func TestAFlippedNumberStaysInItsRange(t *testing.T) {
	card := alteredTimer(t, "begin\n  counter", `  signal digit : integer range 0 to 9 := 7;
  signal small : integer range -4 to 3 := 1;
begin
  process (digit, small) begin end process;
  counter`)
	passes(t, settings(t, "card: "+card+`
steps:
  - inject: {signal: timer.digit, flip: true, bit: 1}
  - check: {signal: timer.digit, value: 5}
  - inject: {signal: timer.digit, flip: true, bit: 3}
  - check: {signal: timer.digit, value: 3}
  - inject: {signal: timer.small, flip: true, bit: 2}
  - check: {signal: timer.small, value: -3}`))
}

func TestMemoryIsFlippedAndHeld(t *testing.T) {
	onBothEdus(t, `
  - write: {memory: 0x200000, value: 0x10}
  - inject: {memory: 0x200000, bit: 9, flip: true}
  - read: {memory: 0x200000, value: 0x210}
  - inject: {memory: 0x200000, bit: 4, stuck: 0}
  - write: {memory: 0x200000, value: 0xff}
  - read: {memory: 0x200000, value: 0xef}`)
}

func TestARegisterIsHitAtTheSameInstructionOnBothEngines(t *testing.T) {
	const waitForEBX = "\x31\xdb\x85\xdb\x74\xfc\x89\xd8\xe6\xf4" // xor ebx, ebx; 1: test ebx, ebx; jz 1b; mov eax, ebx; out 0xf4, al
	for _, how := range []string{"flip", "stuck=1"} {
		options := injecting(t, flat(t, waitForEBX), "register=EBX bit=3 at=1.234567ms "+how)
		want := fails(t, options, cosim.Failed, "it wrote result 8", "at 1.2345")
		options.Engine = "interp"
		assert.Equal(t, want.Digest, run(t, options).Digest)
	}
}

func TestAnAbortedAccessDoesNotReachTheCard(t *testing.T) {
	onBothEdus(t, `
  - write: {bar: 0, offset: 4, value: 1}
  - inject: {pci: master-abort}
  - read: {bar: 0, offset: 4, value: 0xffffffff}
  - read: {bar: 0, offset: 4, value: 0xfffffffe}
  - inject: {pci: target-abort, address: 0xfeb00004}
  - read: {bar: 0, offset: 0, value: 0x010000ed}
  - read: {bar: 0, offset: 4, value: 0xffffffff}
  - read: {bar: 0, offset: 4, value: 0xfffffffe}`)
}

func TestAnAbortedDMAShowsInTheCardsStatus(t *testing.T) {
	for kind, status := range map[string]int{"master-abort": 0x2000, "target-abort": 0x1000} {
		onBothEdus(t, fmt.Sprintf(`
  - inject: {pci: %s, dma: true}
  - write: {bar: 0, offset: 0x80, value: 0x200000}
  - write: {bar: 0, offset: 0x88, value: 0x40000}
  - write: {bar: 0, offset: 0x90, value: 64}
  - read: {config: 6, size: 2, mask: 0x3000, value: 0}
  - write: {bar: 0, offset: 0x98, value: 1}
  - poll: {config: 6, size: 2, mask: 0x3000, value: %d}
    within: 1ms`, kind, status))
	}
}

func TestAParityErrorIsSeenByTheCard(t *testing.T) {
	// A target may leave an address with wrong parity unclaimed, and ours does (PCI 2.3, 3.7.3).
	for kind, access := range map[string]string{
		"data-parity": "write: {memory: 0xfeb00004, value: 1}", "address-parity": "read: {memory: 0xfeb00004, value: 0xffffffff}",
	} {
		passes(t, settings(t, `
card: edu
steps:
  - write: {config: 4, size: 2, value: 0x42}
  - write: {memory: 0xfeb00004, value: 1}
  - read: {config: 6, size: 2, mask: 0x8000, value: 0}
  - inject: {pci: `+kind+`}
  - `+access+`
  - read: {config: 6, size: 2, mask: 0x8000, value: 0x8000}`))
	}
}

func TestAGuestWaitsInVainForALostInterrupt(t *testing.T) {
	for _, card := range []string{"edu", "edu-native"} {
		for _, name := range []string{"edu", "msi"} {
			options := injecting(t, guest(t, name, card), "interrupt=lost")
			options.Timeout = 20 * bus.Millisecond
			o := fails(t, options, cosim.Failed)
			assert.Less(t, len(o.console), len(passes(t, guest(t, name, card)).console), "%s on %s", name, card)
		}
	}
}

func TestASpuriousInterruptComesAsTheCardsOwnWould(t *testing.T) {
	// The level of IRQ 10 shows in the second 8259's request register.
	onBothEdus(t, `
  - read: {io: 0xa0, size: 1, mask: 4, value: 0}
  - inject: {interrupt: spurious, for: 20us}
  - read: {io: 0xa0, size: 1, mask: 4, value: 4}
  - wait: 20us
  - read: {io: 0xa0, size: 1, mask: 4, value: 0}
  - write: {config: 0x44, size: 8, value: 0x200000}
  - write: {config: 0x4c, size: 2, value: 0x4321}
  - write: {config: 0x42, size: 2, value: 1}
  - inject: {interrupt: spurious}
  - read: {memory: 0x200000, value: 0x4321}`)
}

func TestABadSectorCannotBeRead(t *testing.T) {
	read := func(sector, status int) string {
		return fmt.Sprintf(`
  - write: {io: 0x1f2, size: 1, value: 1}
  - write: {io: 0x1f3, size: 1, value: %d}
  - write: {io: 0x1f6, size: 1, value: 0xe0}
  - write: {io: 0x1f7, size: 1, value: 0x20}
  - read: {io: 0x1f7, size: 1, mask: 9, value: %d}`, sector, status)
	}
	const hasData, failed = 8, 1
	options := withGuest(t, flat(t, "\xeb\xfe"), " - inject: {sector: 5, count: 2}"+read(4, hasData)+read(7, hasData)+read(6, failed)+`
  - read: {io: 0x1f1, size: 1, value: 0x40}
  - read: {io: 0x1f3, size: 1, value: 6}
  - reset`+read(5, failed)+"\n  - finish")
	options.Disk = guesttest.File(t, "disk.img", make([]byte, 1<<16))
	passes(t, options)
}

func TestAWrongFaultIsRefusedWithTheReason(t *testing.T) {
	for fault, message := range map[string]string{
		"flip":                               "a fault needs one of",
		"signal=edu.irq":                     `either "stuck"`,
		"signal=edu.irk flip":                "edu.irq",
		"signal=edu.factorial flip bit=3":    `"edu.factorial(3)"`,
		"signal=edu.dma_state flip bit=7":    "bits, which count from 0",
		"signal=edu.irq memory=4 flip":       `"memory" does not go with "signal"`,
		"register=eax flip":                  `give the "bit"`,
		"register=eax bit=32 flip":           "eax has bits 0 to 31",
		"register=foo bit=1 flip":            "foo",
		"memory=0x90000000 bit=1 stuck=1":    "there is no RAM at 0x90000000",
		"memory=0x100000 bit=1 stuck=X":      "stuck at 0 or at 1",
		"sector=1":                           "no such drive",
		"interrupt=lost card=eda":            `did you mean "edu"?`,
		"pci=target-abort card=edu":          `give "dma"`,
		"pci=data-parity address=0xfeb00000": "takes no other key",
	} {
		fails(t, injecting(t, flat(t, pass, "edu"), fault), cosim.BadInput, message)
	}
	assert.ErrorContains(t, new(cosim.Fault).UnmarshalText([]byte("singal=a")), `did you mean "signal"?`)
}

func TestAFaultThatComesTooLateIsPointedOut(t *testing.T) {
	o := passes(t, injecting(t, flat(t, pass), "register=eax bit=0 flip at=1s"))
	assert.Contains(t, o.log, `the run ends before the fault "register=eax bit=0 flip at=1s"`)
}

func TestAFaultIsWrittenAsItIsRead(t *testing.T) {
	for _, text := range []string{"signal=a.b(1,2) bit=0 flip at=1.5us", "memory=0x0 bit=7 stuck=0", "pci=master-abort dma card=edu", "sector=0 count=2 cdrom"} {
		assert.Equal(t, text, injecting(t, cosim.Options{}, text).Faults[0].String())
	}
}

func TestFaultsOutlastASnapshotAndAreNotInjectedTwice(t *testing.T) {
	options := injecting(t, guest(t, "edu", "edu"), "signal=edu.inverted(0) stuck=0 at=1us", "memory=0x300000 bit=1 flip at=30us", "signal=edu.irq_status(30) stuck=1 at=90us for=1ms")
	whole := passes(t, options)
	assert.Contains(t, whole.console, "invert edcba986")
	assert.Equal(t, 3, strings.Count(whole.log, "injects"))
	restoresAtRandom(t, options, 4)
}
