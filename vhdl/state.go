package vhdl

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// A saved state is a line with stateMagic, a line with a stateHeader in JSON, and
// each page of the arena: a byte 0 if it is all zeros, or else 1 and its bytes.
// It ends with the CRC-32 of all that, little-endian.
const (
	stateMagic = "riser vhdl state 1\n"
	statePage  = 4096
	maxHeader  = 16 << 20
)

type stateHeader struct {
	Design   string // a digest of the sources, the top and its generics
	Layout   uint64
	Size     int64
	Finished bool
	Skipped  int64
	Files    []lower.OpenFile
	Reports  score
}

var zeroPage [statePage]byte

func (s *Simulation) identity() (design string, layout uint64, err error) {
	h := sha256.New()
	for _, input := range s.program.inputs {
		fmt.Fprintln(h, input.Library, len(input.File.Text), input.File.Text)
	}
	fmt.Fprintln(h, s.program.design.Std, s.design.Top.Path(true), s.config.Generics)
	if layout, err = s.kernel.Layout(); err != nil {
		err = s.explain(err, BadInput)
	}
	return fmt.Sprintf("%x", h.Sum(nil)), layout, err
}

// Save writes the state between two runs: signals, pending transactions,
// variables, suspended processes, and the places in open files. It does not keep forces.
func (s *Simulation) Save(w io.Writer) (err error) {
	defer contain(&err)
	if s.failure != nil {
		return badInput("a simulation that has failed cannot be saved")
	}
	header := stateHeader{Finished: s.finished, Skipped: s.kernel.Skipped(), Reports: s.reports.score}
	if header.Design, header.Layout, err = s.identity(); err != nil {
		return err
	}
	header.Size = s.module.Arena.Top()
	if header.Files, err = s.code.OpenFiles(); err == nil {
		err = writeState(w, header, s.module.Arena.Mem[:header.Size])
	}
	if err != nil {
		return badInput("cannot save the design's state: %v", err)
	}
	return nil
}

func writeState(w io.Writer, header stateHeader, memory []byte) error {
	sum := crc32.NewIEEE()
	out := bufio.NewWriter(io.MultiWriter(w, sum)) // which keeps any error for Flush
	_, _ = out.WriteString(stateMagic)
	if err := json.NewEncoder(out).Encode(header); err != nil {
		return err
	}
	for page := range slices.Chunk(memory, statePage) {
		used := !bytes.Equal(page, zeroPage[:len(page)])
		if _ = out.WriteByte(byte(ir.Truth(used))); used {
			_, _ = out.Write(page)
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// Restore takes the place of the run up to a [Simulation.Save]. The simulation
// must have been elaborated in the same way, with the same drivers and watch, and
// not have been run. The engine, clock skipping, profiling and waves may differ.
// It may read past the end of the state. After an error the simulation can only be closed.
func (s *Simulation) Restore(r io.Reader) (err error) {
	defer contain(&err)
	if !s.kernel.Fresh() {
		return badInput("a state can be restored only before the run")
	}
	design, layout, err := s.identity()
	if err == nil {
		if err = s.restore(&summingReader{Reader: bufio.NewReaderSize(r, 16*statePage)}, design, layout); err != nil {
			err = badInput("cannot restore the design's state: %v", err)
		}
	}
	s.failure = err
	return err
}

var errDamaged = errors.New("it is damaged")

func (s *Simulation) restore(in *summingReader, design string, layout uint64) error {
	if magic := in.line(); !bytes.HasPrefix(magic, []byte(stateMagic[:len(stateMagic)-2])) {
		return errors.New("it is not a saved state")
	} else if string(magic) != stateMagic {
		return errors.New("it was saved by another version of riser")
	}
	var header stateHeader
	switch {
	case json.Unmarshal(in.line(), &header) != nil || header.Size < ir.FirstAddress || header.Size > ir.StackBase:
		return errDamaged
	case header.Design != design:
		return errors.New("it was saved from other VHDL, or with other generics")
	case header.Layout != layout:
		return errors.New("it was saved by another version of riser, or with other options")
	}
	if err := in.pages(s.module.Arena.Mem[:header.Size]); err != nil {
		return err
	}
	s.finished, s.reports.score = header.Finished, header.Reports
	s.kernel.Restored(header.Skipped)
	return s.code.Reopen(header.Files)
}

// summingReader keeps the checksum of what has been read.
type summingReader struct {
	*bufio.Reader
	sum uint32
}

func (r *summingReader) line() []byte {
	var line []byte // a short one is refused for what it lacks
	for err := bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull) && len(line) < maxHeader; {
		var part []byte
		part, err = r.ReadSlice('\n')
		line = append(line, part...)
	}
	r.sum = crc32.Update(r.sum, crc32.IEEETable, line)
	return line
}

func (r *summingReader) fill(data []byte) error {
	_, err := io.ReadFull(r.Reader, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is cut short")
	}
	r.sum = crc32.Update(r.sum, crc32.IEEETable, data)
	return err
}

func (r *summingReader) pages(memory []byte) error {
	var word [4]byte
	for page := range slices.Chunk(memory, statePage) {
		err := r.fill(word[:1])
		if err == nil && word[0] != 0 {
			err = r.fill(page)
		} else if !bytes.Equal(page, zeroPage[:len(page)]) {
			clear(page) // only then, since a page that was never written takes no memory
		}
		if err != nil {
			return err
		}
	}
	sum := r.sum
	if err := r.fill(word[:]); err != nil || binary.LittleEndian.Uint32(word[:]) == sum {
		return err
	}
	return errDamaged
}
