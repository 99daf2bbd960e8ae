package serial

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/outfile"
)

const (
	maxInput   = 64 << 20
	maxLogLine = 200
)

// A Terminal is the component.
type Terminal struct {
	socket        *bus.Socket
	format        format
	rx, tx, cts   *bus.Pin[bus.Logic]
	sample, shift *bus.Timer
	prompt        []byte
	file          *outfile.File // or nil
	pty           io.Writer     // or nil

	state struct {
		Receiving, Sending shifter
		Input              []byte // still to be sent
		Recent             []byte // the last that was received, until the prompt has been
		Prompted           bool
		Line               []byte // not logged yet
		Garbled            bool   // a framing or parity error has been reported
	}
}

// TerminalModel returns a serial terminal at bit level.
func TerminalModel() bus.Model {
	return bus.Model{
		Name: "serial_terminal",
		Doc:  "A terminal on an asynchronous serial line. With no output and no pty, it logs each line that it receives.",
		Generics: []bus.Generic{
			{Name: "baud", Doc: "Bits a second.", Default: int64(115200)},
			{Name: "format", Doc: "Data bits, parity and stop bits.", Default: "8N1"},
			{Name: "output", Doc: "A file for what it receives.", Default: ""},
			{Name: "input", Doc: "A file to send.", Default: ""},
			{Name: "prompt", Doc: "Sending starts once this text has been received.", Default: ""},
			{Name: "pty", Doc: "Join the line to a pseudo-terminal.", Default: false},
		},
		Ports: []bus.Port{
			{Name: "rx", Doc: "From the other end's transmitter.", Kind: bus.StdLogic, Mode: bus.In},
			{Name: "tx", Doc: "To the other end's receiver.", Kind: bus.StdLogic, Mode: bus.Out},
			{Name: "cts_n", Doc: "No character is started while this is high.", Kind: bus.StdLogic, Mode: bus.In},
		},
		New: func(s *bus.Socket) (bus.Component, error) { return newTerminal(s) },
	}
}

func newTerminal(s *bus.Socket) (*Terminal, error) {
	pin := func(port string) *bus.Pin[bus.Logic] { return bus.PinOf[bus.Logic](s, port) }
	t := &Terminal{socket: s, rx: pin("rx"), tx: pin("tx"), cts: pin("cts_n"), prompt: []byte(bus.GenericOf[string](s, "prompt"))}
	t.sample, t.shift = s.NewTimer(t.sampleBit), s.NewTimer(t.sendBit)
	t.rx.OnChange(t.watchForStart)
	t.cts.OnChange(func(bus.Logic) { t.send() })
	t.state.Prompted = len(t.prompt) == 0

	var err error
	if t.format, err = parseFormat(bus.GenericOf[int64](s, "baud"), bus.GenericOf[string](s, "format")); err != nil {
		return nil, err
	}
	if t.state.Input, err = readInput(bus.GenericOf[string](s, "input")); err != nil {
		return nil, err
	}
	if path := bus.GenericOf[string](s, "output"); path != "" {
		if t.file, err = outfile.Create(path); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func readInput(path string) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("its input: %w", err)
	}
	defer file.Close() //nolint:errcheck // it is only read
	input, err := io.ReadAll(io.LimitReader(file, maxInput+1))
	if len(input) > maxInput {
		err = fmt.Errorf("its input %s is over the limit of %d MiB", path, maxInput>>20)
	}
	return input, err
}

// Reset drops a character that is under way, and keeps the rest of the input.
func (t *Terminal) Reset() {
	t.tx.Drive(bus.Logic1)
	// The line idles for a character's time first, in which the other end's pins settle.
	t.state.Sending = shifter{Start: t.socket.Now(), Frame: 0xffff}
	if len(t.state.Input) > 0 {
		t.sendBit()
	}
}

// State implements [bus.Component].
func (t *Terminal) State() any { return &t.state }

// Close finishes the output, and says why any input is left.
func (t *Terminal) Close() (err error) {
	t.logLine()
	if left := len(t.state.Input); left > 0 && t.socket.Now() > 0 {
		why := "the run ended"
		if !t.state.Prompted {
			why = fmt.Sprintf("the prompt %q never came", t.prompt)
		} else if t.cts.Get().High() {
			why = "RTS is off"
		}
		t.socket.Log("%d bytes of input were not sent: %s", left, why)
	}
	if t.file != nil {
		err = t.file.Commit()
	}
	return err
}

func (t *Terminal) watchForStart(level bus.Logic) {
	if r := &t.state.Receiving; level.Low() && t.sample.Due() == bus.Never {
		*r = shifter{Start: t.socket.Now(), Frame: 0xffff}
		t.sample.At(r.middle(t.format))
	}
}

func (t *Terminal) sampleBit() {
	r := &t.state.Receiving
	if t.rx.Get().Low() {
		r.Frame &^= 1 << r.Bit
	} else if r.Bit == 0 {
		return // a glitch
	}
	if r.Bit++; r.Bit <= t.format.firstStop() {
		t.sample.At(r.middle(t.format))
		return
	}
	value := t.format.data(r.Frame)
	if r.Frame != t.format.frame(value) && !t.state.Garbled {
		t.state.Garbled = true
		t.socket.Log("a character has a wrong stop or parity bit: the terminal is set to %d baud, %d%c%d",
			t.format.halfBits/2, t.format.dataBits, t.format.parity, t.format.stopBits)
	}
	t.socket.Note("receives", uint64(value))
	t.show(value)
	t.watchForPrompt(value)
}

func (t *Terminal) show(value byte) {
	if t.file != nil {
		_ = t.file.WriteByte(value) // Commit reports it
	}
	if t.pty != nil {
		_, _ = t.pty.Write([]byte{value}) // a line does not know who listens
	}
	if t.file == nil && t.pty == nil {
		if t.state.Line = append(t.state.Line, value); value == '\n' || len(t.state.Line) == maxLogLine {
			t.logLine()
		}
	}
}

func (t *Terminal) logLine() {
	if len(t.state.Line) > 0 {
		t.socket.Log("received %q", t.state.Line)
		t.state.Line = nil
	}
}

func (t *Terminal) watchForPrompt(value byte) {
	if s := &t.state; !s.Prompted {
		s.Recent = append(s.Recent[max(0, len(s.Recent)+1-len(t.prompt)):], value)
		s.Prompted = bytes.Equal(s.Recent, t.prompt)
		t.send()
	}
}

// WantsPTY reports whether the generic pty is set.
func (t *Terminal) WantsPTY() bool { return bus.GenericOf[bool](t.socket, "pty") }

// Connect passes on what is received from now on.
func (t *Terminal) Connect(pty io.Writer) { t.pty = pty }

// Send queues input.
func (t *Terminal) Send(input []byte) {
	t.state.Input = append(t.state.Input, input...)
	t.send()
}

// Backlog returns how much input is still to be sent.
func (t *Terminal) Backlog() int { return len(t.state.Input) }

// send starts the next character, if there is one and it may go.
func (t *Terminal) send() {
	s := &t.state
	if len(s.Input) > 0 && s.Prompted && !t.cts.Get().High() && t.shift.Due() == bus.Never {
		s.Sending, s.Input = shifter{Start: t.socket.Now(), Frame: t.format.frame(s.Input[0])}, s.Input[1:]
		t.sendBit()
	}
}

func (t *Terminal) sendBit() {
	s := &t.state.Sending
	if s.Bit == t.format.length() {
		t.send()
		return
	}
	level := bus.Logic0 + bus.Logic(s.Frame>>s.Bit&1)
	s.Bit++
	t.shift.At(s.edge(t.format))
	t.tx.Drive(level)
}
