package sound

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/outfile"
)

const (
	maxRate = 10_000_000

	// maxSamples keeps a file at 1 GiB, which is three hours at 48 kHz.
	maxSamples = 1 << 29
)

// A recorder has no timer: its input is steady between changes, so it fills in
// the samples at each change. Each sample is the mean over its span of time.
type recorder struct {
	socket    *bus.Socket
	path      string
	file      *outfile.File // or nil
	rate      int64
	fullScale float64

	// The recording is part of the state, so that a restored run writes all of it.
	state struct {
		Level   float64 // as a part of full scale
		Since   bus.Time
		Area    float64 // of the unfinished sample, in picoseconds at full scale
		Samples int64
		Runs    []run
		Heard   bool
	}
}

// A run is equal samples in a row, so that silence takes no memory.
type run struct {
	Value  int16
	Length uint16
}

func recorderModel() bus.Model {
	return bus.Model{
		Name: "wav_recorder",
		Doc:  "Writes a voltage, from power-on to the end of the run, as 16-bit PCM.",
		Generics: []bus.Generic{
			{Name: "wav", Doc: "The file.", Default: ""},
			{Name: "rate", Doc: "Samples a second.", Default: int64(48000)},
			{Name: "full_scale", Doc: "The voltage at which it clips.", Default: 1.0},
		},
		Ports: []bus.Port{{Name: "voltage", Kind: bus.Real}},
		New:   newRecorder,
	}
}

func newRecorder(s *bus.Socket) (_ bus.Component, err error) {
	r := &recorder{socket: s, path: bus.GenericOf[string](s, "wav"), rate: bus.GenericOf[int64](s, "rate"), fullScale: bus.GenericOf[float64](s, "full_scale")}
	switch {
	case r.rate < 1 || r.rate > maxRate:
		return nil, fmt.Errorf("its rate is %d, and must be from 1 to %d samples a second", r.rate, maxRate)
	case r.fullScale <= 0:
		return nil, fmt.Errorf("its full_scale is %v, and must be above 0", r.fullScale)
	}
	voltage := bus.PinOf[float64](s, "voltage")
	voltage.OnChange(r.change)
	r.change(voltage.Get())
	if r.path != "" {
		r.file, err = outfile.Create(r.path)
	}
	return r, err
}

// Reset does nothing, since a recorder is no part of the machine.
func (r *recorder) Reset() {}

func (r *recorder) State() any { return &r.state }

func (r *recorder) change(voltage float64) {
	if r.catchUp(); math.IsNaN(voltage) {
		voltage = 0
	}
	r.state.Level = max(-1, min(voltage/r.fullScale, 1))
}

// scale returns a*b/c, rounded down, with no overflow on the way.
func scale(a, b, c int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	quotient, _ := bits.Div64(high, low, uint64(c))
	return int64(quotient)
}

func (r *recorder) startOf(sample int64) bus.Time {
	return bus.Time(scale(sample, int64(bus.Second), r.rate))
}

// catchUp records the present level up to now.
func (r *recorder) catchUp() {
	s, now := &r.state, r.socket.Now()
	if s.Heard = s.Heard || s.Level != 0 && now > s.Since; r.path == "" {
		s.Since = now
		return
	}
	// The conversions keep a product from being fused with a sum, which not all hosts do.
	if due := min(scale(int64(now), r.rate, int64(bus.Second)), maxSamples); due > s.Samples {
		start, end := r.startOf(s.Samples), r.startOf(s.Samples+1)
		r.add((s.Area+float64(s.Level*float64(end-s.Since)))/float64(end-start), 1)
		r.add(s.Level, due-s.Samples)
		s.Area, s.Since = 0, r.startOf(due)
	}
	s.Area += float64(s.Level * float64(now-s.Since))
	s.Since = now
}

func (r *recorder) add(level float64, count int64) {
	s, value := &r.state, int16(math.Round(level*math.MaxInt16))
	for s.Samples += count; count > 0; {
		if n := len(s.Runs); n == 0 || s.Runs[n-1].Value != value || s.Runs[n-1].Length == math.MaxUint16 {
			s.Runs = append(s.Runs, run{Value: value})
		}
		last := &s.Runs[len(s.Runs)-1]
		added := min(count, int64(math.MaxUint16-last.Length))
		last.Length += uint16(added)
		count -= added
	}
}

// Close writes the file, unless the machine was never started.
func (r *recorder) Close() error {
	switch r.catchUp(); {
	case r.file == nil:
		if r.state.Heard {
			r.socket.Log("its sound was not recorded; name a file with the generic wav, as in -g wav=sound.wav")
		}
		return nil
	case r.socket.Now() == 0:
		r.file.Discard()
		return nil
	case r.state.Samples == maxSamples:
		r.socket.Log("%s ends at %v, with the most samples that it may have", r.path, r.startOf(maxSamples))
	}
	// Commit returns the error of any write.
	_ = binary.Write(r.file, binary.LittleEndian, header(uint32(r.rate), uint32(r.state.Samples)))
	for _, run := range r.state.Runs {
		for range run.Length {
			_, _ = r.file.WriteByte(byte(run.Value)), r.file.WriteByte(byte(run.Value>>8))
		}
	}
	return r.file.Commit()
}

// A waveHeader is a RIFF file of the form WAVE, up to its samples.
type waveHeader struct {
	RIFF                 [4]byte
	RestSize             uint32
	WAVE, Format         [4]byte
	FormatSize           uint32
	Encoding, Channels   uint16
	Rate, BytesPerSecond uint32
	BlockSize, Bits      uint16
	Data                 [4]byte
	DataSize             uint32
}

func header(rate, samples uint32) waveHeader {
	const pcm = 1
	tag := func(name string) [4]byte { return [4]byte([]byte(name)) }
	return waveHeader{
		RIFF: tag("RIFF"), RestSize: 36 + 2*samples, WAVE: tag("WAVE"), Format: tag("fmt "), FormatSize: 16,
		Encoding: pcm, Channels: 1, Rate: rate, BytesPerSecond: 2 * rate, BlockSize: 2, Bits: 16,
		Data: tag("data"), DataSize: 2 * samples,
	}
}
