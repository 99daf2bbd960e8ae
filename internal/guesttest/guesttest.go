// Package guesttest gives tests their guests, as files.
package guesttest

import (
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/systems/guests"
)

// File writes a file that lasts as long as the test, and returns its path.
func File(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o666))
	return path
}

func read(t testing.TB, name string) []byte {
	t.Helper()
	content, err := fs.ReadFile(guests.Files(), name)
	require.NoError(t, err)
	return content
}

// Shipped returns the path of a shipped guest.
func Shipped(t testing.TB, name string) string {
	return File(t, name+".elf", read(t, "built/"+name+".elf"))
}

// Expected returns what a shipped guest prints.
func Expected(t testing.TB, name string) string { return string(read(t, "src/"+name+".expected")) }

// Entry is the address of the code of a [Flat] kernel.
const Entry = 0x100020

// Flat returns a Multiboot kernel that is a header and some 32-bit machine code.
func Flat(code string) []byte {
	const magic, hasAddresses, base = 0x1badb002, 1 << 16, 0x100000
	header := []uint32{magic, hasAddresses, 1<<32 - magic - hasAddresses, base, base, 0, 0, Entry}
	kernel, _ := binary.Append(nil, binary.LittleEndian, header)
	return append(kernel, code...)
}
