package chipset

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/layout"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/stretchr/testify/require"
)

func cmos(r *rig.Rig, registers ...byte) (values []byte) {
	for _, register := range registers {
		r.Out(0x70, register)
		values = append(values, r.In(0x71))
	}
	return values
}

func setCMOS(r *rig.Rig, register, value byte) {
	r.Out(0x70, register)
	r.Out(0x71, value)
}

func TestClockStartsOnAFixedDateAndFollowsSimulatedTime(t *testing.T) {
	r := powerOn(t, RTC(256*layout.MiB))
	date := []byte{rtcCentury, rtcYear, rtcMonth, rtcDay, rtcWeekday, rtcHour, rtcMinute, rtcSecond}
	require.Equal(t, []byte{0x20, 0x26, 1, 1, 5, 0, 0, 0}, cmos(r, date...)) // a Thursday
	require.NoError(t, r.Pass((3*24*3600+13*3600+14*60+15)*bus.Second))
	require.Equal(t, []byte{0x20, 0x26, 1, 4, 1, 0x13, 0x14, 0x15}, cmos(r, date...))
	setCMOS(r, rtcB, rtcBinary)
	require.Equal(t, []byte{20, 26, 1, 4, 1, 0x81, 14, 15}, cmos(r, date...))
}

func TestClockAnnouncesAnUpdate244MicrosecondsAhead(t *testing.T) {
	r := powerOn(t, RTC(256*layout.MiB))
	require.NoError(t, r.Pass(bus.Second-245*bus.Microsecond))
	require.Equal(t, []byte{0x26, 0}, cmos(r, rtcA, rtcSecond))
	require.NoError(t, r.Pass(bus.Microsecond))
	require.Equal(t, []byte{0xa6, 0}, cmos(r, rtcA, rtcSecond))
	require.NoError(t, r.Pass(244*bus.Microsecond))
	require.Equal(t, []byte{0x26, 1}, cmos(r, rtcA, rtcSecond))
}

func TestClockInterruptsAgainOnlyAfterRegisterCIsRead(t *testing.T) {
	r := powerOn(t, RTC(256*layout.MiB))
	times := edges(t, r, 8)
	setCMOS(r, rtcA, rtcCrystal|13) // 8 Hz
	setCMOS(r, rtcB, rtcPeriodic|rtc24Hours)
	require.NoError(t, r.Pass(400*bus.Millisecond))
	require.Equal(t, []byte{0xc0, 0}, cmos(r, rtcC, rtcC))
	require.NoError(t, r.Pass(400*bus.Millisecond))
	require.Equal(t, []bus.Time{125 * bus.Millisecond, 500 * bus.Millisecond}, *times)
}
