package chipset

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/layout"
	"github.com/stretchr/testify/require"
)

func TestSharedPCIInterruptStaysUntilTheLastCardLetsGo(t *testing.T) {
	r := powerOn(t, ISABridge())
	irq5, irq11 := line(t, r, "irq", 5, bus.In), line(t, r, "irq", 11, bus.In)
	r.PCI.SetINTx(2, 0, true)
	r.PCI.SetINTx(5, 1, true) // both are PIRQB
	require.False(t, irq11.Get())

	pirqB := bus.ConfigAddress(1, 0, 0x61)
	r.PCI.Write(bus.Config, pirqB, 1, 11)
	r.PCI.SetINTx(2, 0, false)
	require.True(t, irq11.Get())
	r.PCI.Write(bus.Config, pirqB, 1, 5)
	require.Equal(t, []bool{true, false}, []bool{irq5.Get(), irq11.Get()})
	r.PCI.SetINTx(5, 1, false)
	require.False(t, irq5.Get())
}

func TestOnlyAWholeWordSelectsAConfigurationRegister(t *testing.T) {
	r := powerOn(t, ISABridge(), HostBridge())
	r.IO.Write(bus.IO, 0xcf8, 4, 0xff000803)
	r.Out(0xcfb, 0x01) // how Linux tells mechanism 1 from 2
	address, _ := r.IO.Read(bus.IO, 0xcf8, 4)
	require.EqualValues(t, 0x80000800, address)
	require.EqualValues(t, 0x70, r.In(0xcff))

	r.IO.Write(bus.IO, 0xcf8, 4, 0x00000800)
	require.EqualValues(t, 0xff, r.In(0xcff))
}

func TestPowerTimerRaisesTheSCIWhenItsTopBitChanges(t *testing.T) {
	r := powerOn(t, Power())
	r.PCI.Write(bus.Config, bus.ConfigAddress(1, 3, 0x40), 4, 0x601)
	r.PCI.Write(bus.Config, bus.ConfigAddress(1, 3, 0x80), 1, 1)
	r.Out(layout.APMPort, layout.ACPIEnable)
	r.PCI.Write(bus.IO, 0x602, 2, 1)
	times := edges(t, r, layout.SCI)
	require.NoError(t, r.Pass(3*bus.Second))
	count, _ := r.PCI.Read(bus.IO, 0x608, 4)
	require.EqualValues(t, 3*3579545, count)
	r.PCI.Write(bus.IO, 0x600, 2, 1)
	require.NoError(t, r.Pass(3*bus.Second))
	require.InDeltaSlice(t, []float64{(1 << 23) / 3579545e-12, (1 << 24) / 3579545e-12}, []float64{float64((*times)[0]), float64((*times)[1])}, 1)
}
