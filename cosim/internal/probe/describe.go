package probe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
)

var timings = [4]string{"fast", "medium", "slow", "??"}

// classes are by base class (PCI 2.3, appendix D), and subclasses by both.
var (
	classes = map[uint32]string{
		0x00: "Unclassified device", 0x01: "Mass storage controller", 0x02: "Network controller", 0x03: "Display controller",
		0x04: "Multimedia controller", 0x05: "Memory controller", 0x06: "Bridge", 0x07: "Communication controller",
		0x08: "System peripheral", 0x09: "Input device controller", 0x0a: "Docking station", 0x0b: "Processor",
		0x0c: "Serial bus controller", 0x0d: "Wireless controller", 0x0e: "Intelligent controller",
		0x0f: "Satellite communications controller", 0x10: "Encryption controller", 0x11: "Signal processing controller",
	}
	subclasses = map[uint32]string{
		0x0100: "SCSI storage controller", 0x0101: "IDE interface", 0x0200: "Ethernet controller", 0x0300: "VGA compatible controller",
		0x0400: "Multimedia video controller", 0x0401: "Multimedia audio controller", 0x0500: "RAM memory", 0x0600: "Host bridge",
		0x0601: "ISA bridge", 0x0604: "PCI bridge", 0x0700: "Serial controller", 0x0701: "Parallel controller",
		0x0b40: "Co-processor", 0x0c03: "USB controller", 0x1100: "DPIO module",
	}
	capabilityNames = map[byte]string{
		0x01: "Power Management", 0x02: "AGP", 0x03: "Vital Product Data", 0x04: "Slot ID", 0x05: "MSI", 0x06: "CompactPCI hot-swap",
		0x07: "PCI-X", 0x09: "Vendor Specific Information", 0x0a: "Debug port", 0x0c: "Hot-plug capable", 0x10: "Express", 0x11: "MSI-X",
	}
)

// flags writes the bits of a register from the lowest up, as in "I/O+ Mem-".
func flags(value uint32, names string) string {
	var shown []string
	for bit, name := range strings.Fields(names) {
		shown = append(shown, name+string("-+"[value>>bit&1]))
	}
	return strings.Join(shown, " ")
}

func sizeText(size uint64) string {
	unit := 0
	for ; size%1024 == 0 && unit < 4; unit++ {
		size /= 1024
	}
	return fmt.Sprint(size, []string{"", "K", "M", "G", "T"}[unit])
}

// describe gives the lines that "lspci -vv -nn" would.
func (f *function) describe(s *space) string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, "\n\t"+format, args...) }
	class, status := s.dword(regClass), s.word(regStatus)
	fmt.Fprintf(&text, "00:%02x.%d %s [%04x]: %s [%04x:%04x]", f.Slot, f.number,
		cmp.Or(subclasses[class>>16], classes[class>>24], "Unassigned class"), class>>16, f.Name, s.word(regID), s.word(regID+2))
	if revision := s[regClass]; revision != 0 {
		fmt.Fprintf(&text, " (rev %02x)", revision)
	}
	if programming := s[regClass+1]; programming != 0 {
		fmt.Fprintf(&text, " (prog-if %02x)", programming)
	}
	if s.layout() == 0 && s.dword(regSubsystem) != 0 {
		line("Subsystem: [%04x:%04x]", s.word(regSubsystem), s.word(regSubsystem+2))
	}
	line("Control: %s", flags(s.word(regCommand), "I/O Mem BusMaster SpecCycle MemWINV VGASnoop ParErr Stepping SERR FastB2B DisINTx"))
	line("Status: %s DEVSEL=%s %s %s", flags(status>>4, "Cap 66MHz UDF FastB2B ParErr"), timings[status>>9&3],
		flags(status>>11, ">TAbort <TAbort <MAbort >SERR <PERR"), flags(status>>3, "INTx"))
	if latency, grant, most := s[0x0d], int(s[0x3e]), int(s[0x3f]); s.layout() == 0 && int(latency)+grant+most > 0 {
		line("Latency: %d (%dns min, %dns max)", latency, 250*grant, 250*most)
	}
	if pin := s[regPin]; pin >= 1 && pin <= 4 {
		line("Interrupt: pin %c", 'A'+pin-1)
	}
	for _, b := range f.bars {
		line("Region %d: %s", b.number, b)
	}
	if f.rom != 0 {
		line("Expansion ROM at <unassigned> [disabled] [size=%s]", sizeText(uint64(f.rom)))
	}
	list, _ := capabilities(s)
	for _, at := range list {
		line("Capabilities: [%02x] %s", at, describeCapability(s, at))
	}
	return text.String() + "\n"
}

func (b bar) String() string {
	if b.size == 0 {
		return fmt.Sprintf("<invalid: %08x>", b.sized)
	}
	address := "<unassigned>"
	if b.address != 0 {
		address = fmt.Sprintf("%x", b.address)
	}
	if b.space == bus.IO {
		return fmt.Sprintf("I/O ports at %s [size=%s]", address, sizeText(b.size))
	}
	width, prefetch := 32, "non-prefetchable"
	if b.wide {
		width = 64
	}
	if b.sized&8 != 0 {
		prefetch = "prefetchable"
	}
	return fmt.Sprintf("Memory at %s (%d-bit, %s) [size=%s]", address, width, prefetch, sizeText(b.size))
}

// capabilities follows the list as far as it is sound (PCI 2.3, 6.7).
func capabilities(s *space) (list []int, fault string) {
	if s.word(regStatus)&statusCapabilities == 0 {
		return nil, ""
	}
	const headerSize = 0x40
	for at := int(s[regCapabilities] &^ 3); at != 0; at = int(s[at+1] &^ 3) {
		switch {
		case at < headerSize:
			return list, fmt.Sprintf("a pointer leads to %#02x, inside the header", at)
		case slices.Contains(list, at):
			return list, fmt.Sprintf("the list goes round in a loop at %#02x", at)
		}
		list = append(list, at)
	}
	return list, ""
}

func describeCapability(s *space, at int) string {
	name, control := cmp.Or(capabilityNames[s[at]], fmt.Sprintf("#%02x", s[at])), s.word(at+2)
	switch name {
	case "Power Management":
		return fmt.Sprintf("%s version %d", name, control&7)
	case "MSI":
		return fmt.Sprintf("MSI: %s Count=%d/%d %s %s", flags(control, "Enable"), 1<<(control>>4&7), 1<<(control>>1&7),
			flags(control>>8, "Maskable"), flags(control>>7, "64bit"))
	case "MSI-X":
		return fmt.Sprintf("MSI-X: %s Count=%d %s", flags(control>>15, "Enable"), control&0x7ff+1, flags(control>>14, "Masked"))
	}
	return name
}
