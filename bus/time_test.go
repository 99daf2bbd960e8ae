package bus_test

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]bus.Time{
		"2s": 2e12, "1.5 ms": 1.5e9, " 30NS ": 30e3, ".5us": 5e5, "3 µs": 3e6, "1min": 60e12, "2 hr": 7200e12, "0ps": 0, "010ns": 10e3,
	} {
		got, err := bus.ParseTime(text)
		require.NoError(t, err, text)
		require.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{
		"": "not a time", "10": "not a time", "-1s": "not a time", "1 year": "not a time",
		"0.5ps": "whole number", "3000h": "end of simulated time",
	} {
		_, err := bus.ParseTime(text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestTimeIsPrintedExactly(t *testing.T) {
	require.Equal(t, "1.204 ms", (1204 * bus.Microsecond).String())
	require.Equal(t, "-30 ns", (-30 * bus.Nanosecond).String())
	rapid.Check(t, func(t *rapid.T) {
		want := bus.Time(rapid.Int64Range(0, int64(bus.Never-1)).Draw(t, "time"))
		got, err := bus.ParseTime(want.String())
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}
