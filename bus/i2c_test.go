package bus_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/riser-sim/riser/bus"
)

// An i2cRig is a board with one I²C bus, and a log of what its ends see.
type i2cRig struct {
	t        require.TestingT
	board    *bus.Board
	scl, sda []*bus.Net
	log      []string
}

type i2cPart struct{}

func (i2cPart) Reset() {}

func (i2cPart) State() any { return nil }

func newI2CRig(t require.TestingT) *i2cRig {
	b := bus.NewBoard(nil)
	return &i2cRig{t: t, board: b, scl: []*bus.Net{b.NewNet("scl", bus.StdLogic)}, sda: []*bus.Net{b.NewNet("sda", bus.StdLogic)}}
}

func (r *i2cRig) add(build func(*bus.Socket)) {
	ports := []bus.Port{{Name: "scl", Kind: bus.StdLogic, Mode: bus.InOut}, {Name: "sda", Kind: bus.StdLogic, Mode: bus.InOut}}
	model := bus.Model{Name: "part", Ports: ports, New: func(s *bus.Socket) (bus.Component, error) {
		build(s)
		return i2cPart{}, nil
	}}
	_, err := r.board.Add("part", model, nil, map[string][]*bus.Net{"scl": r.scl, "sda": r.sda})
	require.NoError(r.t, err)
}

func (r *i2cRig) note(format string, args ...any) {
	r.log = append(r.log, fmt.Sprintf("%v ", r.board.Now())+fmt.Sprintf(format, args...))
}

// A counter gives successive bytes from the last that it took, and refuses 0xff.
type i2cCounter struct {
	rig           *i2cRig
	address, next byte
}

func (c *i2cCounter) Start(address uint8, read bool) bool {
	c.rig.note("%x: start %x %t", c.address, address, read)
	return address == c.address
}

func (c *i2cCounter) Write(data byte) bool {
	c.rig.note("%x: write %x", c.address, data)
	c.next = data
	return data != 0xff
}

func (c *i2cCounter) Read() byte {
	c.rig.note("%x: read", c.address)
	c.next++
	return c.next
}

func (c *i2cCounter) Stop() { c.rig.note("%x: stop", c.address) }

func (r *i2cRig) target(s *bus.Socket, address byte) {
	bus.ServeI2C(s, "scl", "sda", &i2cCounter{rig: r, address: address})
}

type i2cStep func(*bus.I2CMaster)

func i2cStart(address uint8, read bool) i2cStep {
	return func(m *bus.I2CMaster) { m.Start(address, read) }
}

func i2cWrite(data byte) i2cStep { return func(m *bus.I2CMaster) { m.Write(data) } }

func i2cRead(last bool) i2cStep { return func(m *bus.I2CMaster) { m.Read(last) } }

// master returns where the results of its steps will be, and what starts them.
func (r *i2cRig) master(s *bus.Socket, steps ...i2cStep) (results *string, begin func()) {
	var m *bus.I2CMaster
	results, begin = new(string), func() {
		if len(steps) > 0 {
			step := steps[0]
			steps = steps[1:]
			step(m)
		}
	}
	m = bus.NewI2CMaster(s, "scl", "sda", 10*bus.Microsecond, func(data byte, acknowledged bool) {
		*results += fmt.Sprintf("%02x%s ", data, map[bool]string{true: "+", false: "-"}[acknowledged])
		r.note("done %x %t", data, acknowledged)
		begin()
	})
	return results, begin
}

// analyser writes the lines as the specification draws them: S, P, and SDA while SCL is high.
func (r *i2cRig) analyser() *strings.Builder {
	var text strings.Builder
	r.add(func(s *bus.Socket) {
		scl, sda, bit := bus.PinOf[bus.Logic](s, "scl"), bus.PinOf[bus.Logic](s, "sda"), ""
		scl.OnChange(func(level bus.Logic) {
			if level.Low() {
				text.WriteString(bit)
			}
			bit = map[bool]string{true: "0", false: "1"}[sda.Get().Low()]
		})
		sda.OnChange(func(level bus.Logic) {
			if scl.Get().High() && s.Now() > 0 {
				text.WriteString(map[bool]string{true: "S", false: "P"}[level.Low()])
				bit = ""
			}
		})
	})
	return &text
}

func (r *i2cRig) run(begins ...func()) {
	for _, begin := range append(begins, nil) {
		until := r.board.Now()
		if begin == nil {
			until += bus.Second
		}
		_, err := r.board.Run(until)
		if require.NoError(r.t, err); begin != nil {
			begin()
		}
	}
}

var i2cTransfer = []i2cStep{i2cStart(0x50, false), i2cWrite(0x34), i2cStart(0x50, true), i2cRead(false), i2cRead(true), (*bus.I2CMaster).Stop}

const (
	i2cResults = "a0+ 34+ a1+ 35+ 36- ff- "
	i2cDrawing = "S" + "101000000" + "001101000" + "S" + "101000010" + "001101010" + "001101101" + "P"
)

func (r *i2cRig) transfer(steps ...i2cStep) (results *string, begin func()) {
	r.add(func(s *bus.Socket) { results, begin = r.master(s, steps...) })
	return results, begin
}

func TestI2CBytesAreCallsWhileNothingWatchesTheLines(t *testing.T) {
	r := newI2CRig(t)
	r.add(func(s *bus.Socket) { r.target(s, 0x50) })
	results, begin := r.transfer(i2cTransfer...)
	_, _ = r.board.Run(0)
	for begin(); r.board.Now() < bus.Millisecond; _, _ = r.board.Run(r.board.Now() + bus.Microsecond) {
		require.True(t, bus.Logic(r.scl[0].Value()).High() && bus.Logic(r.sda[0].Value()).High())
	}
	assert.Equal(t, i2cResults, *results)
	assert.Equal(t, "495 us done ff false", r.log[len(r.log)-1], "45 clocks, and 3 conditions of a clock and a half")
}

func TestI2CBitsAreOnTheLinesOnceSomethingWatches(t *testing.T) {
	r := newI2CRig(t)
	var results *string
	var begin func()
	r.add(func(s *bus.Socket) {
		r.target(s, 0x50)
		results, begin = r.master(s, i2cTransfer...)
	})
	drawing := r.analyser()
	r.run(begin)
	assert.Equal(t, i2cResults, *results)
	assert.Equal(t, i2cDrawing, drawing.String())
}

func TestI2CEndsSeeTheSameByCallsAndByBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var steps []i2cStep
		for range rapid.IntRange(1, 6).Draw(t, "transfers") {
			read := rapid.Bool().Draw(t, "read")
			steps = append(steps, i2cStart(rapid.Uint8Range(0x50, 0x52).Draw(t, "address"), read))
			for left := rapid.IntRange(1, 3).Draw(t, "bytes"); left > 0; left-- {
				steps = append(steps, map[bool]i2cStep{true: i2cRead(left == 1), false: i2cWrite(rapid.Byte().Draw(t, "data"))}[read])
			}
			for range rapid.IntRange(0, 2).Draw(t, "stops") {
				steps = append(steps, (*bus.I2CMaster).Stop)
			}
		}
		var logs [2][]string
		for watched := range logs {
			r := newI2CRig(t)
			for _, address := range []byte{0x50, 0x51, 0x51} {
				r.add(func(s *bus.Socket) { r.target(s, address) })
			}
			_, begin := r.transfer(steps...)
			if watched == 1 {
				r.analyser()
			}
			r.run(begin)
			logs[watched] = r.log
		}
		require.Equal(t, logs[0], logs[1])
	})
}

func TestAnI2CMasterWaitsForAClockThatIsHeldLow(t *testing.T) {
	r := newI2CRig(t)
	r.add(func(s *bus.Socket) {
		scl := bus.PinOf[bus.Logic](s, "scl")
		release := s.NewTimer(func() { scl.Drive(bus.LogicZ) })
		scl.OnChange(func(level bus.Logic) {
			if level.Low() {
				scl.Drive(bus.Logic0)
				release.After(105 * bus.Microsecond)
			}
		})
	})
	r.add(func(s *bus.Socket) { r.target(s, 0x50) })
	results, begin := r.transfer(i2cTransfer...)
	drawing := r.analyser()
	r.run(begin)
	assert.Equal(t, i2cResults, *results)
	assert.Equal(t, i2cDrawing, drawing.String())
	assert.Equal(t, "5.195 ms done ff false", r.log[len(r.log)-1], "each of 47 low phases is 100 us longer")
}

func TestTheI2CMasterWithTheLowerAddressWinsAndTheOtherWaits(t *testing.T) {
	r := newI2CRig(t)
	r.add(func(s *bus.Socket) { r.target(s, 0x50) })
	loser, second := r.transfer(i2cStart(0x58, false), i2cWrite(0), i2cStart(0x50, false), (*bus.I2CMaster).Stop)
	winner, first := r.transfer(i2cTransfer...)
	drawing := r.analyser()
	r.run(first, second)
	assert.Equal(t, i2cResults, *winner)
	assert.Equal(t, "af- ff- a0+ ff- ", *loser)
	assert.Equal(t, i2cDrawing+"S101000000P", drawing.String())
}

func TestAnI2CStepBeforeTheLastIsDoneIsAFault(t *testing.T) {
	r := newI2CRig(t)
	_, begin := r.transfer(i2cTransfer...)
	begin()
	begin()
	_, err := r.board.Run(0)
	assert.ErrorContains(t, err, "it began an I2C step before its last was done")
}
