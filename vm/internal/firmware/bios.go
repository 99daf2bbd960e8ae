package firmware

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

const (
	romUnit    = 64 * layout.KiB
	maxROM     = 16 * layout.MiB
	lowROMSize = 128 * layout.KiB // so much of its end shows below 1 MiB too

	// SeaBIOS writes its log to this port, if that reads as debugMark.
	debugPort    = 0x402
	debugMark    = 0xe9
	maxDebugLine = 200
)

// installedBIOS lists where systems install SeaBIOS.
var installedBIOS = []string{
	"/usr/share/seabios/bios-256k.bin", "/usr/share/qemu/bios-256k.bin",
	"/usr/local/share/qemu/bios-256k.bin", "/opt/homebrew/share/qemu/bios-256k.bin",
}

// videoBIOS lists where the VGA's ROM may lie, from the folder of the BIOS.
var videoBIOS = []string{"vgabios-isavga.bin", "vgabios.bin", "../seavgabios/vgabios-isavga.bin"}

// bios is the component that holds a BIOS in place of riser's own firmware.
type bios struct {
	socket *bus.Socket
	rom    []byte
	items  items
	state  struct {
		Config  selection
		Line    []byte // of the log, so far
		Failure string // the last reason that a boot failed for
	}
}

// FindBIOS returns the path of the host's SeaBIOS.
func FindBIOS() (string, error) {
	if path := firstFile("", installedBIOS); path != "" {
		return path, nil
	}
	return "", errors.New("booting from a disk or a CD needs a BIOS: install the package seabios, or give one with --bios")
}

func firstFile(folder string, names []string) string {
	for _, name := range names {
		if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
			return filepath.Join(folder, name)
		}
	}
	return ""
}

func biosModel(config Config) (bus.Model, error) {
	rom, err := readROM("BIOS", config.BIOS)
	if err != nil {
		return bus.Model{}, err
	}
	if len(rom) == 0 || len(rom)%romUnit != 0 {
		return bus.Model{}, fmt.Errorf("BIOS %s: it has %d bytes, and a BIOS image has a multiple of 64 KiB", config.BIOS, len(rom))
	}
	var video []byte
	if path := firstFile(filepath.Dir(config.BIOS), videoBIOS); path != "" {
		if video, err = readROM("video BIOS", path); err != nil {
			return bus.Model{}, err
		}
	}
	return model(func(s *bus.Socket) (bus.Component, error) {
		b := &bios{socket: s, rom: rom, items: describeMachine(config.Memory, video)}
		if video == nil && bytes.Contains(rom, []byte("SeaBIOS")) {
			s.Log("there is no %s beside %s, so the BIOS shows nothing on the screen", videoBIOS[0], config.BIOS)
		}
		s.Link("memory").Respond(b.serveROM)
		s.Link("io").Respond(b.servePorts)
		return b, nil
	}), nil
}

func readROM(role, path string) ([]byte, error) {
	data, err := readAtMost(path, maxROM)
	if errors.Is(err, errTooLarge) {
		err = fmt.Errorf("a ROM has %d MiB at most", maxROM/layout.MiB)
	}
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", role, path, err)
	}
	return data, nil
}

func (b *bios) Reset()     { b.state.Config, b.state.Line, b.state.Failure = selection{}, nil, "" }
func (b *bios) State() any { return &b.state }

// serveROM is offered an address below 1 MiB only while the host bridge keeps RAM away from it.
func (b *bios) serveROM(t *bus.Transaction) bus.Response {
	end, size := uint64(4*layout.GiB), uint64(len(b.rom))
	if t.Addr < layout.HighStart {
		end, size = layout.HighStart, min(size, lowROMSize)
	}
	if !device.Claim(t, end-size, size) {
		return bus.Unclaimed
	}
	if !t.Write {
		copy(t.Data, b.rom[uint64(len(b.rom))-(end-t.Addr):])
	}
	return bus.Done
}

func (b *bios) servePorts(t *bus.Transaction) bus.Response {
	switch {
	case t.Addr == debugPort && t.Write:
		b.log(t.Data[0])
	case t.Addr == debugPort:
		t.SetValue(debugMark)
	default:
		return b.state.Config.serve(b.items, t)
	}
	return bus.Done
}

// log ends the run when SeaBIOS finds nothing to boot, since it would try again for ever.
func (b *bios) log(character byte) {
	s := &b.state
	if character != '\n' {
		if len(s.Line) < maxDebugLine && character >= ' ' && character <= '~' {
			s.Line = append(s.Line, character)
		}
		return
	}
	line := string(s.Line)
	s.Line = nil
	reason, failed := strings.CutPrefix(line, "Boot failed: ")
	switch {
	case failed && !strings.Contains(reason, "could not read the boot disk"): // said of drives that are absent
		s.Failure += "; " + reason
	case strings.HasPrefix(line, "No bootable device"):
		b.socket.Fail("the BIOS found nothing to boot%s\n  a disk needs a boot sector, and a CD an El Torito record", s.Failure)
	}
	s.Failure = s.Failure[:min(len(s.Failure), maxDebugLine)]
}
