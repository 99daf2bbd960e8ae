package systems_test

import (
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

var seeds = flag.Uint64("seeds", 1, "how many random guests each shipped card gets")

// A randomGuest is 32-bit code that works the card in slot 2, whose BAR it keeps in EBX.
type randomGuest struct {
	*rand.Rand
	code []byte
}

func (g *randomGuest) emit(opcode string, operands ...uint32) {
	g.code, _ = binary.Append(append(g.code, opcode...), binary.LittleEndian, operands)
}

func (g *randomGuest) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// value puts in EAX a number, or an address at which a DMA finds something.
func (g *randomGuest) value() {
	switch places := []uint32{0x40000, 0x40ff0, 0xa0000, 0xffff0, 0xfec00000, 0xfee00000, 0xfffffff0}; g.IntN(8) {
	case 0, 1:
		g.emit("\xb8", places[g.IntN(len(places))]+g.Uint32N(20))
	case 2:
		g.emit("\x8d\x83", g.Uint32N(0xa0)) // lea eax, [ebx+n]
	default:
		g.emit("\xb8", g.Uint32()>>[...]int{0, 20, 24, 24, 28}[g.IntN(5)])
	}
}

func (g *randomGuest) selectConfig(register uint32) {
	g.emit("\xb8", 1<<31|2<<11|register)
	g.emit("\xba", 0xcf8)
	g.emit("\xef\xb2\xfc") // out dx, eax; mov dl, 0xfc
}

func (g *randomGuest) enable() {
	g.selectConfig(0x04)
	g.emit("\xb0\x07\xee")
	g.selectConfig(0x10)
	g.emit("\xed\x89\xc3\x89\xc5\x83\xe3\xfc") // in eax, dx; mov ebx, eax; mov ebp, eax; and ebx, -4
}

// access is to memory or to a port, as the BAR in EBP says.
func (g *randomGuest) access() {
	port := g.pick("\xec", "\x66\xed", "\xed", "\xee", "\xee", "\xee", "\x66\xef", "\xef")
	memory := g.pick("\x8a\x02", "\x8b\x02", "\x88\x02", "\x66\x89\x02", "\x89\x02", "\x89\x02", "\x89\x02")
	offset := g.Uint32N(0xa0)&^[...]uint32{0, 3, 7, 7}[g.IntN(4)] | g.Uint32N(2)<<7
	g.value()
	g.emit("\xf7\xc5", 1)                        // test ebp, 1
	g.emit("\x8d\x93", offset)                   // lea edx, [ebx+n]
	g.emit("\x75" + string(rune(len(memory)+2))) // jnz to the port's
	g.emit(memory + "\xeb" + string(rune(6+len(port))))
	g.emit("\x8d\x93", g.Uint32N(8))
	g.emit(port)
}

func randomKernel(seed uint64) []byte {
	g := randomGuest{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.enable()
	for range 1000 {
		switch g.IntN(40) {
		case 0:
			// Not a BAR, which could hide the exit port.
			g.selectConfig([]uint32{0x04, 0x0c, 0x3c, 0x40, 0x44, 0x48, 0x4c}[g.IntN(7)])
			g.value()
			g.emit(g.pick("\xee", "\x66\xef", "\xef"))
		case 1, 2:
			g.enable()
		case 3:
			g.emit("\xb9", g.Uint32N(50000)+1)
			g.emit("\xe2\xfe") // loop
		default:
			g.access()
		}
	}
	return guesttest.Flat(string(g.code) + "\x31\xc0\xe7\xf4")
}

func TestRandomAccessesBreakNoShippedCard(t *testing.T) {
	for _, card := range cosim.ShippedCards() {
		for seed := range *seeds {
			t.Run(fmt.Sprint(card, "/", seed), func(t *testing.T) {
				options := cosim.Options{Kernel: guesttest.File(t, "random", randomKernel(seed)), Cards: []string{card}, Timeout: bus.Second}
				options.Trace = filepath.Join(t.TempDir(), "trace")
				fast, err := cosim.Run(t.Context(), options)
				if _, ownFault := errors.AsType[*bus.Failure](err); !ownFault { // DMA may hit the guest's code
					require.NoError(t, err)
					name, _, _ := strings.Cut(card, "-")
					require.Greater(t, strings.Count(readFile(t, options.Trace), "-> "+name), 300)
				}
				options.Engine, options.Clock = "interp", "every-edge"
				slow, _ := cosim.Run(t.Context(), options)
				require.Equal(t, fast.Digest, slow.Digest)
			})
		}
	}
}
