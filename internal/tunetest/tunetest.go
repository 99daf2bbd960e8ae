// Package tunetest measures the notes in a WAV file, and holds them against the
// tune of the guest "sound".
package tunetest

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A Note is a stretch of sound between two silences.
type Note struct {
	Start, Length time.Duration
	Hertz         float64
	Peak          float64 // in its second half, as a part of full scale
}

// Check fails the test unless the file has the tune, with each note within two
// cents of equal temperament and within the tolerance of its length and its place.
func Check(t testing.TB, path string, tolerance time.Duration) []Note {
	t.Helper()
	return CheckRounds(t, path, 1, tolerance)
}

// CheckRounds is [Check] for a tune that is played a number of times.
func CheckRounds(t testing.TB, path string, rounds int, tolerance time.Duration) []Note {
	t.Helper()
	const c, d, e, f, g = 3, 5, 7, 8, 10 // semitones above the A of 440 Hz
	const unit, gap = 10 * time.Millisecond, 20 * time.Millisecond
	pitches := slices.Repeat([]float64{e, e, f, g, g, f, e, d, c, c, d, e, e, d, d}, rounds)
	lengths := slices.Repeat([]time.Duration{14, 14, 14, 14, 14, 14, 14, 14, 14, 14, 14, 14, 22, 6, 30}, rounds)
	notes := Notes(t, path)
	require.Len(t, notes, len(pitches))
	start := notes[0].Start
	for i, note := range notes {
		assert.InDelta(t, 100*pitches[i], 1200*math.Log2(note.Hertz/440), 2, "the pitch of note %d, in cents", i)
		assert.InDelta(t, lengths[i]*unit, note.Length, float64(tolerance), "the length of note %d", i)
		assert.InDelta(t, start, note.Start, float64(tolerance), "the start of note %d", i)
		start += lengths[i]*unit + gap
	}
	return notes
}

// Samples reads a file of 16-bit mono PCM, as parts of full scale.
func Samples(t testing.TB, path string) (samples []float64, rate int) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.GreaterOrEqual(t, len(data), 44)
	word := func(at int) int { return int(binary.LittleEndian.Uint32(data[at:])) }
	require.Equal(t, "RIFF WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00 \x02\x00\x10\x00data",
		string(data[:4])+" "+string(data[8:24])+" "+string(data[32:40]))
	require.Equal(t, []int{len(data) - 8, 2 * word(24), len(data) - 44}, []int{word(4), word(28), word(40)})
	for at := 44; at < len(data); at += 2 {
		samples = append(samples, float64(int16(binary.LittleEndian.Uint16(data[at:])))/math.MaxInt16)
	}
	return samples, word(24)
}

// Notes returns those of a file.
func Notes(t testing.TB, path string) (notes []Note) {
	t.Helper()
	const audible = 0.02
	samples, rate := Samples(t, path)
	first, last, silence := -1, 0, rate/200
	for i, sample := range append(samples, make([]float64, silence+1)...) {
		switch {
		case math.Abs(sample) > audible && first < 0:
			first, last = i, i
		case math.Abs(sample) > audible:
			last = i
		case first >= 0 && i-last > silence:
			note := measure(samples[first:last+1], float64(rate))
			note.Start = time.Duration(first) * time.Second / time.Duration(rate)
			notes, first = append(notes, note), -1
		}
	}
	return notes
}

// measure takes the pitch from the times at which the wave rises through zero,
// leaving out both ends, where a filter settles.
func measure(samples []float64, rate float64) Note {
	note := Note{Length: time.Duration(float64(len(samples)) / rate * float64(time.Second))}
	var rises []float64
	for i := len(samples)/8 + 1; i < len(samples)*7/8; i++ {
		if before, after := samples[i-1], samples[i]; before < 0 && after >= 0 {
			rises = append(rises, float64(i)-after/(after-before))
		}
		if i > len(samples)/2 {
			note.Peak = max(note.Peak, math.Abs(samples[i]))
		}
	}
	if n := len(rises) - 1; n > 0 {
		note.Hertz = rate * float64(n) / (rises[n] - rises[0])
	}
	return note
}
