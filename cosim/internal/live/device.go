package live

import (
	"errors"
	"fmt"
	"io/fs"

	"go.bug.st/serial"

	"github.com/riser-sim/riser/bus"
)

// A device is real hardware on a serial port, 8N1 with no flow control, or a recording of that.
type device struct {
	session *Session
	path    string
	baud    int
	timeout bus.Time // on the wall, for an answer; 0 if none is expected

	port    serial.Port // nil in a replay
	line    *Line
	open    []request  // that have no answer yet, oldest first
	awaited func() int // how many answers the model waits for
	flooded bool
}

type request struct {
	text string
	wall bus.Time
}

func (s *Session) openDevice(path string, baud int, timeout bus.Time) (d *device, err error) {
	d = &device{session: s, path: path, baud: baud, timeout: timeout}
	if !s.Live() {
		return d, nil
	}
	if d.port, err = serial.Open(path, &serial.Mode{BaudRate: baud}); err != nil {
		return nil, fmt.Errorf("cannot open the serial port %s: %w", path, explain(err))
	}
	s.closers = append(s.closers, CloserFunc(func() {
		if len(d.open) > 0 || d.flooded {
			_ = d.port.ResetOutputBuffer() // or closing waits for a device that takes nothing
		} else if d.line != nil {
			d.line.flush()
		}
		_ = d.port.Close() // it fails on a device that has gone
	}))
	_ = d.port.ResetInputBuffer() // what came before the run is no answer; a fault shows at the first read
	return d, nil
}

func explain(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("there is no such device")
	}
	if cause, ok := errors.AsType[*serial.PortError](err); ok {
		switch cause.Code() {
		case serial.PermissionDenied:
			return errors.New("permission is denied; on Debian, join the group dialout")
		case serial.PortBusy:
			return errors.New("another program has it open")
		case serial.InvalidSerialPort:
			return fmt.Errorf("it is not a serial port, or lacks this baud rate (%w)", err)
		}
	}
	return err
}

// start gives the device a line, and passes on what it sends.
func (d *device) start(name string, take func([]byte), awaited func() int) {
	d.awaited = awaited
	d.line = d.session.join(name, Receiver{Take: take, Backlog: func() int { return 0 }})
	if d.port != nil {
		d.line.check = d.check
		go d.line.feed(d.port, nil)
		d.line.drainTo(d.port)
	}
}

func (d *device) send(text string) {
	s := d.session
	if !s.Live() {
		s.checkSent(d.line.name, text)
		return
	}
	s.record(event{at: s.board.Now(), kind: sent, name: d.line.name, data: text})
	if d.flooded = !d.line.send([]byte(text)) || d.flooded; d.timeout > 0 && !d.flooded {
		d.open = append(d.open, request{text, s.pacer.wall()})
	}
}

func (d *device) answered() { d.open = d.open[min(len(d.open), 1):] }

func (d *device) check() error {
	switch unread := len(d.line.inbox) > 0; {
	case len(d.line.broken) > 0 && !unread:
		return d.failure("went away: it was unplugged, or its program ended")
	case d.flooded:
		return d.failure(fmt.Sprintf("is sent more than it takes: %d lines wait", outboxSize))
	case d.awaited() > len(d.open):
		return d.failure("owed an answer when the snapshot was saved, so only a replay can go on from there")
	case len(d.open) > 0 && d.session.pacer.wall()-d.open[0].wall > d.timeout && !unread:
		return d.failure(fmt.Sprintf("went silent: it did not answer %q within %v\n  check its power and its cable, and that its rate is %d baud",
			d.open[0].text, d.timeout, d.baud))
	}
	return nil
}

func (d *device) failure(what string) error {
	return fmt.Errorf("the device of %s on %s %s", d.line.name, d.path, what)
}
