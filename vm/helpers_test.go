package vm_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/systems/guests"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/stretchr/testify/require"
)

// A pc is a machine with a record of its run.
type pc struct {
	*rig.Rig
	console, log bytes.Buffer
	events       hash.Hash
}

func (p *pc) Transaction(r bus.Record) {
	p.events.Write(binary.AppendUvarint(binary.AppendUvarint(nil, uint64(r.Start)), r.Addr))
	p.events.Write(r.Data)
}

func (p *pc) Note(at bus.Time, _, what string, value uint64) {
	fmt.Fprintln(p.events, int64(at), what, value)
}
func (p *pc) Log(_ bus.Time, _, message string) { fmt.Fprintln(&p.log, message) }

func (p *pc) digest() string {
	p.Processor().Digest(p.events)
	return fmt.Sprintf("%x", p.events.Sum(nil))
}

func (p *pc) config(slot, register, size int) uint64 {
	value, _ := p.PCI.Read(bus.Config, bus.ConfigAddress(slot, 0, register), size)
	return value
}

func build(t testing.TB, config vm.Config, cards ...bus.Model) *pc {
	t.Helper()
	p := &pc{events: sha256.New()}
	config.Console = &p.console
	models, err := vm.Models(config)
	require.NoError(t, err)
	p.Rig, err = rig.New(p, append(models, cards...)...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, p.Close()) })
	return p
}

func save(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, content, 0o666))
	return path
}

func shipped(t testing.TB, name string) []byte {
	t.Helper()
	content, err := fs.ReadFile(guests.Files(), name)
	require.NoError(t, err)
	return content
}
