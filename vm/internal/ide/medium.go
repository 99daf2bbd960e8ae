package ide

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	chunkSize = 4096

	// maxOverlay bounds the host memory that holds a guest's writes.
	maxOverlay = 4 << 30
)

// An overlay holds the chunks of an image that the guest has written, by offset.
type overlay map[int64][]byte

// A medium is an image file. It is read as if zeros filled its last sector.
type medium struct {
	file     *os.File
	sectors  int64
	writable bool
}

// containers lists the formats that wrap an image, by a mark at an offset.
var containers = []struct {
	name   string
	offset int
	mark   string
}{
	{"qcow2", 0, "QFI\xfb"}, {"VMDK", 0, "KDMV"}, {"VHDX", 0, "vhdxfile"}, {"VHD", 0, "conectix"}, {"VDI", 0x40, "\x7f\x10\xda\xbe"},
}

func openMedium(role, path string, sectorSize int64, writable bool) (*medium, error) {
	m := &medium{writable: writable}
	if err := m.open(path, sectorSize); err != nil {
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		return nil, errors.Join(fmt.Errorf("%s %s: %w", role, path, err), m.close())
	}
	return m, nil
}

func (m *medium) open(path string, sectorSize int64) error {
	// Opening a pipe could wait for ever.
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if kind := info.Mode().Type(); kind != 0 && kind != fs.ModeDevice {
		return errors.New("it is neither a file nor a block device")
	}
	mode := os.O_RDONLY
	if m.writable {
		mode = os.O_RDWR
	}
	if m.file, err = os.OpenFile(path, mode, 0); err != nil {
		return err
	}
	size, err := m.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if m.sectors = (size + sectorSize - 1) / sectorSize; size == 0 {
		return errors.New("it is empty")
	}
	return m.checkRaw(path)
}

func (m *medium) checkRaw(path string) error {
	var head [128]byte
	if err := m.readFile(head[:], 0); err != nil {
		return err
	}
	for _, c := range containers {
		if bytes.HasPrefix(head[c.offset:], []byte(c.mark)) {
			return fmt.Errorf("it is in %s format, and only raw images are read: convert it with qemu-img convert -O raw %s NEW.img", c.name, path)
		}
	}
	return nil
}

func (m *medium) close() error {
	if m == nil || m.file == nil {
		return nil
	}
	return m.file.Close()
}

func (m *medium) readFile(p []byte, offset int64) error {
	n, err := m.file.ReadAt(p, offset)
	if clear(p[n:]); errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (m *medium) read(written overlay, p []byte, offset int64) error {
	if err := m.readFile(p, offset); err != nil {
		return err
	}
	for base := offset &^ (chunkSize - 1); base < offset+int64(len(p)); base += chunkSize {
		if chunk := written[base]; chunk != nil {
			copy(p[max(base-offset, 0):], chunk[max(offset-base, 0):])
		}
	}
	return nil
}

func (m *medium) write(written overlay, p []byte, offset int64) error {
	if m.writable {
		_, err := m.file.WriteAt(p, offset)
		return err
	}
	for len(p) > 0 {
		base := offset &^ (chunkSize - 1)
		if written[base] == nil {
			if int64(len(written))*chunkSize >= maxOverlay {
				return fmt.Errorf("the guest has changed %d GiB, all that is kept in memory: use --write-disk on a copy of the image", maxOverlay>>30)
			}
			chunk := make([]byte, chunkSize)
			if err := m.readFile(chunk, base); err != nil {
				return err
			}
			written[base] = chunk
		}
		n := copy(written[base][offset-base:], p)
		p, offset = p[n:], offset+int64(n)
	}
	return nil
}

func (m *medium) flush() error {
	if !m.writable {
		return nil
	}
	return m.file.Sync()
}
