package main

import (
	"testing"

	"github.com/riser-sim/riser/plugins/plugintest"
)

func TestItSumsABufferAndInterrupts(t *testing.T) {
	bench := plugintest.New(t, Model(), nil)
	copy(bench.Memory[0x1000:], []byte{1, 2, 3, 250})
	bench.Write(0, regAddress, 4, 0x1000)
	bench.Write(0, regLength, 4, 4)
	if bench.Interrupt() {
		t.Error("it interrupts before its work is done")
	}

	bench.Wait(4 * timePerByte)
	if sum := bench.Read(0, regSum, 4); sum != 256 || !bench.Interrupt() {
		t.Errorf("the sum is %d and the interrupt is %t, want 256 and true", sum, bench.Interrupt())
	}

	bench.Write(0, regDone, 4, 0)
	if bench.Interrupt() {
		t.Error("it still interrupts")
	}
}
