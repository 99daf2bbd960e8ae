package firmware

import "encoding/binary"

const (
	resetVector = 0xfffffff0
	resetJump   = "\xea\x00\xe0\x00\xf0" // jmp f000:e000

	entryCode  = 0xfe000
	entryGDT   = 0xfe100
	rebootCode = 0xffff0 // where real-mode software jumps to restart the machine
)

var little = binary.LittleEndian

// An entry is how a kernel is started: in 32-bit protected mode, with flat
// segments, and with paging and interrupts off.
type entry struct {
	eip, eax, ebx, esi uint32
	cs                 uint16 // the data segment's selector follows it
}

// code returns the instructions that lead from real mode to the entry.
func (e entry) code() []segment {
	gdt := make([]byte, e.cs)
	gdt = little.AppendUint64(gdt, 0x00cf9b00_0000ffff)
	gdt = little.AppendUint64(gdt, 0x00cf9300_0000ffff)
	// The null descriptor holds the table's own limit and base.
	little.PutUint16(gdt, uint16(len(gdt)-1))
	little.PutUint32(gdt[2:], entryGDT)

	var code []byte
	emit := func(opcode string, size int, operand uint32) {
		code = append(append(code, opcode...), little.AppendUint32(nil, operand)[:size]...)
	}
	emit("\x2e\x0f\x01\x16", 2, entryGDT&0xffff)       // lgdt cs:[gdt]
	emit("\x66\xb8", 4, 0x11)                          // mov eax, PE|ET
	emit("\x0f\x22\xc0", 0, 0)                         // mov cr0, eax
	emit("\x66\xea", 4, entryCode+uint32(len(code))+8) // jmp far to the next instruction
	emit("", 2, uint32(e.cs))
	emit("\xb8", 4, uint32(e.cs)+8)                        // mov eax, data
	emit("\x8e\xd8\x8e\xc0\x8e\xd0\x8e\xe0\x8e\xe8", 0, 0) // mov ds, es, ss, fs and gs, eax
	emit("\xbc", 4, bootStack)                             // mov esp
	emit("\xb8", 4, e.eax)                                 // mov eax
	emit("\xbb", 4, e.ebx)                                 // mov ebx
	emit("\xbe", 4, e.esi)                                 // mov esi
	emit("\xe9", 4, e.eip-(entryCode+uint32(len(code))+5)) // jmp

	reboot := []byte("\xba\xf9\x0c\xb0\x06\xee") // mov dx, 0xcf9; mov al, 6; out dx, al
	return []segment{{address: entryCode, data: code}, {address: entryGDT, data: gdt}, {address: rebootCode, data: reboot}}
}
