package live

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"

	"go.bug.st/serial"

	"github.com/riser-sim/riser/bus"
)

// A SerialPort says where a real device is. The line is 8N1, with no flow control.
type SerialPort struct {
	Path string
	Baud int

	// Timeout is the wall time within which the device must follow a request with a line. 0 is no limit.
	Timeout bus.Time
}

// A Device is a line with real hardware at its far end, or a recording of that.
type Device struct {
	line    *Line
	port    SerialPort
	owed    []byte   // the oldest request that no line has followed
	owedAt  bus.Time // on the wall
	flooded bool
}

// Device opens a serial port, unless the session is a replay.
func (s *Session) Device(name string, port SerialPort, receiver Receiver) (*Device, error) {
	d := &Device{port: port}
	d.line = s.join(name, Receiver{Backlog: receiver.Backlog, Take: func(data []byte) {
		if bytes.ContainsAny(data, "\r\n") {
			d.owed = nil
		}
		receiver.Take(data)
	}})
	if !s.Live() {
		return d, nil
	}
	opened, err := serial.Open(port.Path, &serial.Mode{BaudRate: port.Baud})
	if err != nil {
		return nil, fmt.Errorf("cannot open the serial port %s: %w", port.Path, explain(err))
	}
	s.closers = append(s.closers, CloserFunc(func() {
		_ = opened.ResetOutputBuffer() // or closing waits for a device that takes nothing
		_ = opened.Close()             // it fails on a device that has gone
	}))
	_ = opened.ResetInputBuffer() // what came before the run is no answer; a fault shows at the first read
	s.pacer.strict, d.line.check = true, d.check
	go d.line.feed(opened, nil)
	d.line.drainTo(opened)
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

// Send passes on a request.
func (d *Device) Send(request []byte) {
	s := d.line.session
	if !s.Live() {
		s.checkSent(d.line.name, string(request))
		return
	}
	s.record(event{at: s.board.Now(), kind: sent, name: d.line.name, data: string(request)})
	if d.owed == nil {
		d.owed, d.owedAt = bytes.Clone(request), s.pacer.wall()
	}
	d.flooded = !d.line.send(request) || d.flooded
}

func (d *Device) check() error {
	device := fmt.Sprintf("the device of %s on %s", d.line.name, d.port.Path)
	switch {
	case len(d.line.broken) > 0 && len(d.line.inbox) == 0:
		return fmt.Errorf("%s went away: it was unplugged, or its program ended", device)
	case d.flooded:
		return fmt.Errorf("%s is sent more than it takes: %d requests wait", device, outboxSize)
	case d.owed != nil && d.port.Timeout > 0 && d.line.session.pacer.wall()-d.owedAt > d.port.Timeout && len(d.line.inbox) == 0:
		return fmt.Errorf("%s went silent: it sent no line within %v of %q\n  check its power, its cable and its rate, here %d baud",
			device, d.port.Timeout, d.owed, d.port.Baud)
	}
	return nil
}
