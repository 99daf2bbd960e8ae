package cosim_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/internal/tunetest"
)

var soundCards = []string{"sound", "sound-native"}

// recording gives options a sound card at a level, and returns the path of its WAV file.
func recording(t testing.TB, options *cosim.Options, card, level string) string {
	wav := filepath.Join(t.TempDir(), "tune.wav")
	options.Cards, options.Generics = []string{card}, map[string]string{"level": level, "wav": wav}
	return wav
}

func playsTheTune(t *testing.T, card, level string, plugins ...string) {
	options := guest(t, "sound")
	options.Plugins = plugins
	wav := recording(t, &options, card, level)
	assert.Equal(t, guesttest.Expected(t, "sound"), passes(t, options).console)
	for _, note := range tunetest.Check(t, wav, 100*time.Microsecond) {
		assert.InDelta(t, 0.5, note.Peak, 1e-4)
	}
}

func TestEveryMixOfTheSoundCardPlaysTheTune(t *testing.T) {
	for _, card := range soundCards {
		for _, level := range []string{"native", "rtl"} {
			t.Run(card+" "+level, func(t *testing.T) { playsTheTune(t, card, level) })
		}
	}
}

// filtered returns the peak that the RC stage leaves of a square wave of 0.5 V, less
// what the mean over a sample takes off the tip of a triangle of that slope.
func filtered(hertz float64) float64 {
	const amplitude, rc, sample = 0.5, 1e-3, 1.0 / 48000
	return amplitude*math.Tanh(1/(4*hertz*rc)) - amplitude/rc*sample/4
}

func TestTheAnalogSoundCardAttenuatesAsItsFilterShould(t *testing.T) {
	for _, card := range soundCards {
		options := settings(t, `
steps:
  - write: {bar: 0, size: 2, value: 0x802a}
  - wait: 50ms
  - write: {bar: 0, size: 2, value: 0}
  - wait: 15ms
  - write: {bar: 0, size: 2, value: 0x806a}
  - wait: 20ms`)
		wav := recording(t, &options, card, "analog")
		passes(t, options)
		notes := tunetest.Notes(t, wav)
		require.Len(t, notes, 2)
		for i, hertz := range []float64{110, 1760} {
			assert.InEpsilon(t, filtered(hertz), notes[i].Peak, 0.015, "%v Hz on %s", hertz, card)
		}
	}
}

// playsEachPitch covers all twelve pitches and all eight octaves, and two codes that are silent.
func playsEachPitch(t *testing.T, level string, plugins ...string) {
	steps := "steps:\n"
	play := func(note, volume int, length string) {
		steps += "  - write: {bar: 0, offset: 0, size: 2, value: " + strconv.Itoa(volume<<8|note) + "}\n  - wait: " + length + "\n"
	}
	octaveOf := func(pitch int) int { return 7 - pitch%8 }
	for pitch := range 12 {
		play(octaveOf(pitch)<<4|pitch+1, 255-20*pitch, strconv.Itoa(500>>min(octaveOf(pitch), 4))+"ms")
		play(0x4d+pitch%3, 255, "10ms")
	}
	options := settings(t, steps)
	options.Plugins = plugins
	wav := recording(t, &options, "sound", level)
	passes(t, options)
	notes := tunetest.Notes(t, wav)
	require.Len(t, notes, 12)
	for pitch, note := range notes {
		assert.InEpsilon(t, 440*math.Exp2(float64(octaveOf(pitch)-4)+float64(pitch-9)/12), note.Hertz, 5e-4, "pitch %d", pitch)
		assert.InDelta(t, float64(255-20*pitch)/256, note.Peak, 1e-4, "pitch %d", pitch)
	}
}

func TestTheToneGeneratorsHaveEachPitchAndVolume(t *testing.T) {
	for _, level := range []string{"native", "rtl"} {
		t.Run(level, func(t *testing.T) { playsEachPitch(t, level) })
	}
}

func TestARestoredRunWritesTheWholeRecording(t *testing.T) {
	options, at := guest(t, "sound"), 777*bus.Millisecond
	wav := recording(t, &options, "sound", "native")
	options.Save, options.SaveAt = filepath.Join(t.TempDir(), "snapshot"), &at
	whole, want := passes(t, options), contents(t, wav)
	require.NoError(t, os.Remove(wav))
	assert.Equal(t, whole.Digest, passes(t, cosim.Options{Restore: options.Save}).Digest)
	assert.True(t, want == contents(t, wav))
}

func TestTheSoundCardSaysWhatItLacks(t *testing.T) {
	options := guest(t, "sound", "sound-native")
	assert.Contains(t, passes(t, options).log, "its sound was not recorded; name a file with the generic wav")

	wav := recording(t, &options, "sound", "plugin")
	require.NoError(t, os.WriteFile(wav, []byte("older"), 0o666))
	fails(t, options, cosim.BadInput, "this tone generator is a plugin")
	assert.Equal(t, "older", contents(t, wav))

	options.Generics = map[string]string{"wav": filepath.Join(wav, "below")}
	fails(t, options, cosim.BadInput, "cannot write "+wav)
}
