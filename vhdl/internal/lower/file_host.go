package lower

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// The positions of FILE_OPEN_KIND and of FILE_OPEN_STATUS.
const (
	readMode, writeMode, appendMode           = 0, 1, 2
	openOK, statusError, nameError, modeError = 0, 1, 2, 3
)

// fileTable holds the open files. A file's number is its index plus 1.
type fileTable struct {
	open   []*hostFile // nil where one was closed
	input  io.Reader
	output io.Writer
	stdin  *bufio.Reader
}

type hostFile struct {
	name   string
	reader *bufio.Reader // one of these two is nil
	writer io.Writer
	file   *os.File // nil for a standard stream
}

func (t *fileTable) create(name string, kind int64) (*hostFile, error) {
	f := &hostFile{name: name}
	switch {
	case name == "STD_INPUT" && kind == readMode:
		if t.input == nil {
			t.input = strings.NewReader("")
		}
		if t.stdin == nil {
			t.stdin = bufio.NewReader(t.input)
		}
		f.reader = t.stdin
		return f, nil
	case name == "STD_OUTPUT" && kind != readMode:
		if f.writer = t.output; f.writer == nil {
			f.writer = io.Discard
		}
		return f, nil
	}
	// The design may read what it has written through another file object.
	for _, other := range t.open {
		if other != nil && other.name == name {
			if err := other.flush(); err != nil {
				return nil, err
			}
		}
	}
	flags := [...]int{readMode: os.O_RDONLY, writeMode: os.O_WRONLY | os.O_CREATE | os.O_TRUNC, appendMode: os.O_WRONLY | os.O_CREATE | os.O_APPEND}
	var err error
	if f.file, err = os.OpenFile(name, flags[kind], 0o666); err != nil {
		return nil, err
	}
	if kind == readMode {
		f.reader = bufio.NewReader(f.file)
	} else {
		f.writer = bufio.NewWriter(f.file)
	}
	return f, nil
}

func (t *fileTable) add(f *hostFile) int64 {
	i := slices.Index(t.open, nil)
	if i < 0 {
		i, t.open = len(t.open), append(t.open, nil)
	}
	t.open[i] = f
	return int64(i + 1)
}

func (t *fileTable) closeAll() error {
	var errs []error
	for _, f := range t.open {
		if f != nil {
			if err := f.close(); err != nil {
				errs = append(errs, fmt.Errorf("writing %s: %w", f.name, cause(err)))
			}
		}
	}
	t.open = nil
	return errors.Join(errs...)
}

func (f *hostFile) flush() error {
	if buffered, ok := f.writer.(interface{ Flush() error }); ok {
		return buffered.Flush()
	}
	return nil
}

func (f *hostFile) close() error {
	if f.file == nil {
		return nil
	}
	return errors.Join(f.flush(), f.file.Close())
}

// cause leaves out of an error the name of the file and of the system call.
func cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// failed turns an error of the host, if there is one, into that of a check.
func (f *hostFile) failed(doing string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return hostError("cannot read past the end of file %q", f.name)
	}
	return hostError("cannot %s file %q: %v", doing, f.name, cause(err))
}

// fileAt returns the file of the object at addr, or nil if that is closed.
func (p *Program) fileAt(addr int64) *hostFile {
	if n := p.arena.Load(4, addr); n > 0 && n <= int64(len(p.files.open)) {
		return p.files.open[n-1]
	}
	return nil
}

func (p *Program) fileFor(addr int64, writing bool) (*hostFile, error) {
	f := p.fileAt(addr)
	switch {
	case f == nil:
		return nil, hostError("the file is not open")
	case writing && f.writer == nil:
		return nil, hostError("file %q is open for reading, not writing", f.name)
	case !writing && f.reader == nil:
		return nil, hostError("file %q is open for writing, not reading", f.name)
	}
	return f, nil
}

// openFile takes the object, the name and its length, the kind, and whether a status is wanted.
func (p *Program) openFile(args, results []int64) error {
	name, withStatus := p.text(args[1], args[2]), args[4] != 0
	if old := p.fileAt(args[0]); old != nil {
		if results[0] = statusError; withStatus {
			return nil
		}
		return hostError("cannot open file %q: the file object is still open on %q", name, old.name)
	}
	f, err := p.files.create(name, args[3])
	switch {
	case err == nil:
		results[0] = openOK
		p.arena.Store(4, args[0], p.files.add(f))
	case !withStatus:
		return hostError("cannot open file %q: %v", name, cause(err))
	case errors.Is(err, fs.ErrPermission):
		results[0] = modeError
	default:
		results[0] = nameError
	}
	return nil
}

func (p *Program) closeFile(args, _ []int64) error {
	f := p.fileAt(args[0])
	if f == nil {
		return nil
	}
	p.files.open[p.arena.Load(4, args[0])-1] = nil
	p.arena.Store(4, args[0], 0)
	return f.failed("write", f.close())
}

func (p *Program) flushFile(args, _ []int64) error {
	f, err := p.fileFor(args[0], true)
	if err != nil {
		return err
	}
	return f.failed("write", f.flush())
}

func (p *Program) endFile(args, results []int64) error {
	f := p.fileAt(args[0])
	if f == nil {
		return hostError("the file is not open")
	}
	if results[0] = 1; f.reader == nil {
		return nil
	}
	_, err := f.reader.Peek(1)
	if errors.Is(err, io.EOF) {
		return nil
	}
	results[0] = 0
	return f.failed("read", err)
}

// writeFile takes the object, an address and a size.
func (p *Program) writeFile(args, _ []int64) error {
	f, err := p.fileFor(args[0], true)
	if err != nil {
		return err
	}
	_, err = f.writer.Write(p.bytesAt(args[1], args[2]))
	return f.failed("write", err)
}

// readFile takes the object, an address, the size of the value, and how much of that is wanted.
func (p *Program) readFile(args, _ []int64) error {
	f, err := p.fileFor(args[0], false)
	if err != nil {
		return err
	}
	wanted := p.bytesAt(args[1], min(args[2], args[3]))
	if _, err = io.ReadFull(f.reader, wanted); err == nil {
		_, err = f.reader.Discard(int(args[2]) - len(wanted))
	}
	return f.failed("read", err)
}

// readText takes the object, an address and a size, and returns how much it read.
func (p *Program) readText(args, results []int64) error {
	f, err := p.fileFor(args[0], false)
	if err != nil {
		return err
	}
	room, n := p.bytesAt(args[1], args[2]), 0
	for n < len(room) && (n == 0 || room[n-1] != '\n') {
		x, err := f.reader.ReadByte()
		if n > 0 && errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return f.failed("read", err)
		}
		room[n] = x
		n++
	}
	results[0] = int64(n)
	return nil
}
