package gdb

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vm/internal/x86"
)

const (
	ok          = "OK"
	unsupported = ""
	invalid     = "E16" // EINVAL
	noMemory    = "E0e" // EFAULT

	// maxPoints bounds the breakpoints, and the watchpoints.
	maxPoints = 4096
)

func (s *Stub) obey(packet string) {
	switch command, _, _ := strings.Cut(packet, ";"); {
	case packet == "c" || strings.HasPrefix(packet, "C"): // a machine has no use for the signal
		s.resume(false)
	case packet == "s" || strings.HasPrefix(packet, "S"):
		s.resume(true)
	case command == "D":
		s.send(ok)
		s.detach()
	case command == "k" || command == "vKill":
		if command == "vKill" {
			s.send(ok)
		}
		s.detach()
		s.killed = true
	default:
		s.send(s.answer(packet))
	}
}

func (s *Stub) answer(packet string) string {
	if packet == "" {
		return unsupported
	}
	switch rest := packet[1:]; packet[0] {
	case '?':
		return s.reason
	case 'H', 'T':
		return ok
	case 'g':
		return s.readRegisters(s.registers)
	case 'G':
		return s.writeRegisters(s.registers, rest)
	case 'p', 'P':
		number, value, writes := strings.Cut(rest, "=")
		n, valid := numbers(number, 1)
		if !valid || n[0] >= uint64(len(s.registers)) {
			return invalid
		} else if writes {
			return s.writeRegisters(s.registers[n[0]:][:1], value)
		}
		return s.readRegisters(s.registers[n[0]:][:1])
	case 'm':
		return s.readMemory(rest)
	case 'M':
		return s.writeMemory(rest)
	case 'Z', 'z':
		return s.setPoint(packet[0] == 'Z', rest)
	}
	return s.query(packet)
}

// numbers parses a list of so many hexadecimal numbers.
func numbers(text string, count int) (values []uint64, valid bool) {
	for field := range strings.SplitSeq(text, ",") {
		value, err := strconv.ParseUint(field, 16, 64)
		if err != nil {
			return nil, false
		}
		values = append(values, value)
	}
	return values, len(values) == count
}

func (s *Stub) query(packet string) string {
	if window, found := strings.CutPrefix(packet, "qXfer:features:read:target.xml:"); found {
		return part(describe(s.registers, s.Narrow), window)
	}
	if command, found := strings.CutPrefix(packet, "qRcmd,"); found {
		if text, _ := hex.DecodeString(command); string(text) == "time" {
			s.print(s.Time())
		} else {
			s.print(`"monitor time" shows the simulated time and the count of instructions`)
		}
		return ok
	}
	switch name, _, _ := strings.Cut(packet, ":"); name {
	case "qSupported":
		return fmt.Sprintf("PacketSize=%x;qXfer:features:read+;swbreak+;hwbreak+;QStartNoAckMode+", maxPacket)
	case "QStartNoAckMode":
		s.silent = true
		return ok
	case "qAttached":
		return "1" // so that leaving gdb lets the guest go on
	case "qC":
		return "QC1"
	case "qfThreadInfo":
		return "m1"
	case "qsThreadInfo":
		return "l"
	}
	return unsupported
}

// part answers a request for "offset,length" of a document.
func part(document, window string) string {
	n, valid := numbers(window, 2)
	if !valid {
		return invalid
	}
	rest := document[min(n[0], uint64(len(document))):]
	if n[1] < uint64(len(rest)) {
		return "m" + rest[:n[1]]
	}
	return "l" + rest
}

func (s *Stub) readRegisters(registers []register) string {
	state := s.Core.State()
	var data []byte
	for _, r := range registers {
		data = append(data, r.get(&state)...)
	}
	return hex.EncodeToString(data)
}

// writeRegisters changes all or none.
func (s *Stub) writeRegisters(registers []register, values string) string {
	data, err := hex.DecodeString(values)
	before := s.Core.State()
	state := before
	for _, r := range registers {
		old := r.get(&before)
		if err != nil || len(data) < len(old) {
			return invalid
		}
		if value := data[:len(old)]; !slices.Equal(value, old) && (r.set == nil || !r.set(&state, value)) {
			return invalid
		}
		data = data[len(old):]
	}
	if state != before {
		state.Halted = state.Halted && state.RIP == before.RIP
		s.Core.SetState(state)
	}
	return ok
}

func (s *Stub) readMemory(arguments string) string {
	n, valid := numbers(arguments, 2)
	if !valid {
		return invalid
	}
	data := make([]byte, min(n[1], maxPacket/2))
	if data = data[:s.Core.ReadVirtual(n[0], data)]; len(data) == 0 {
		return noMemory
	}
	return hex.EncodeToString(data)
}

func (s *Stub) writeMemory(arguments string) string {
	place, values, _ := strings.Cut(arguments, ":")
	n, valid := numbers(place, 2)
	data, err := hex.DecodeString(values)
	if !valid || err != nil || n[1] != uint64(len(data)) {
		return invalid
	}
	if s.Core.ReadVirtual(n[0], make([]byte, len(data))) < len(data) {
		return noMemory
	}
	s.Core.WriteVirtual(n[0], data)
	return ok
}

// The types of a Z packet.
const (
	softwareBreak = iota
	hardwareBreak
	writeWatch
	readWatch
	accessWatch
)

func (s *Stub) setPoint(insert bool, arguments string) string {
	switch n, valid := numbers(arguments, 3); {
	case !valid:
		return invalid
	case n[0] <= hardwareBreak:
		return change(&s.breakpoints, breakpoint{n[1], n[0] == hardwareBreak}, insert)
	case n[0] <= accessWatch:
		return change(&s.watchpoints, x86.Watchpoint{Addr: n[1], Size: n[2], Reads: n[0] != writeWatch, Writes: n[0] != readWatch}, insert)
	}
	return unsupported
}

func change[T comparable](set *[]T, item T, insert bool) string {
	if *set = slices.DeleteFunc(*set, func(other T) bool { return other == item }); !insert {
		return ok
	}
	if len(*set) == maxPoints {
		return invalid
	}
	*set = append(*set, item)
	return ok
}
