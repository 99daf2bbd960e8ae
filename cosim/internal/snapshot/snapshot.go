// Package snapshot is the file that holds a whole machine.
//
// It is a line that gives the format's version, an S2 stream, and the CRC-32C of
// both. The stream is a line of JSON, the [Header], and then the state.
//
// The state is laid out as this version's compiler and components happen to have
// it. The header is what every later version can read: it says how to build the
// machine, what its user did, and the digest at the moment of saving. A version
// that cannot load the state runs the machine up to that moment again.
package snapshot

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"

	"github.com/klauspost/compress/s2"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/outfile"
)

const (
	magic     = "riser snapshot "
	version   = 1
	maxHeader = 64 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Header describes a snapshot. Fields are only ever added to it.
type Header struct {
	// Settings are the keys of "riser run" that make the machine, with paths relative to the snapshot.
	Settings json.RawMessage `json:"settings"`

	// Files has the SHA-256 of the guest's files, by their keys.
	Files map[string]string `json:"files"`

	// Sources, System and Version are digests of the user's VHDL, of the generated
	// system and of what riser itself brings.
	Sources string `json:"sources"`
	System  string `json:"system"`
	Version string `json:"version"`

	// History has one part for each run that led here.
	History []Part `json:"history"`

	Time   bus.Time `json:"time_ps"`
	Digest string   `json:"digest"`
}

// A Part is a run that ended in a snapshot, or went on from one.
type Part struct {
	Steps []user.Step `json:"steps"`

	// Continues says that the steps are those of the part before, and went on from where they were.
	Continues bool `json:"continues,omitempty"`

	Faults []user.Fault `json:"faults,omitempty"`
	Until  bus.Time     `json:"until_ps"`
}

// Write replaces a file with a snapshot, or leaves it as it was.
func Write(path string, header Header, state func(io.Writer) error) error {
	file, err := outfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	sum := crc32.New(castagnoli)
	summed := io.MultiWriter(file, sum)
	fmt.Fprintf(summed, "%s%d\n", magic, version)
	stream := s2.NewWriter(summed, s2.WriterBlockSize(1<<20))
	if err = json.NewEncoder(stream).Encode(header); err == nil {
		err = state(stream)
	}
	if err = cmp.Or(err, stream.Close()); err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	_ = binary.Write(file, binary.LittleEndian, sum.Sum32()) // Commit returns the error
	return file.Commit()
}

// A File is a snapshot whose checksum holds.
type File struct {
	Header
	State *bufio.Reader
	io.Closer
}

// Open checks a snapshot and reads its header.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot restore %s: %w", path, errors.Unwrap(err))
	}
	f := &File{Closer: file}
	if err := f.read(file); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot restore %s: %w", path, err), file.Close())
	}
	return f, nil
}

func (f *File) read(file *os.File) error {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return cmp.Or(err, errors.New("it is not a file"))
	}
	start := make([]byte, len(magic)+10)
	n, _ := file.ReadAt(start, 0) // a short file is refused for what it lacks
	line, _, _ := bytes.Cut(start[:n], []byte("\n"))
	number, isSnapshot := bytes.CutPrefix(line, []byte(magic))
	if found, _ := strconv.Atoi(string(number)); !isSnapshot {
		return errors.New("it is not a snapshot")
	} else if found > version {
		return fmt.Errorf("it has format %d, which is that of a newer riser", found)
	}
	end, sum, stored := info.Size()-crc32.Size, crc32.New(castagnoli), make([]byte, crc32.Size)
	if _, err := io.Copy(sum, io.NewSectionReader(file, 0, end)); err != nil {
		return err
	}
	if _, err := file.ReadAt(stored, end); err != nil || binary.LittleEndian.Uint32(stored) != sum.Sum32() {
		return errors.New("it is damaged or cut short: its checksum is wrong")
	}
	first := int64(len(line) + 1)
	stream := s2.NewReader(io.NewSectionReader(file, first, end-first), s2.ReaderIgnoreCRC())
	decoder := json.NewDecoder(io.LimitReader(stream, maxHeader))
	if err := decoder.Decode(&f.Header); err != nil || len(f.History) == 0 {
		return errors.New("it is damaged: its header cannot be read")
	}
	f.State = bufio.NewReaderSize(io.MultiReader(decoder.Buffered(), stream), 1<<16)
	_, err = f.State.Discard(len("\n"))
	return err
}
