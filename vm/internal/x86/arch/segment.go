package arch

// Segment is a segment register with its hidden part.
type Segment struct {
	Base     uint64
	Limit    uint32 // in bytes
	Selector uint16
	Attr     uint16 // bits 40 to 55 of the descriptor, less the limit; 0 for a null selector
}

// Bits of Segment.Attr (SDM 3, 3.4.5).
const (
	SegAccessed   = 1 << 0
	SegWritable   = 1 << 1 // data
	SegReadable   = 1 << 1 // code
	SegExpandDown = 1 << 2 // data
	SegConforming = 1 << 2 // code
	SegCode       = 1 << 3
	SegUser       = 1 << 4 // code or data, as opposed to a system descriptor
	SegDPLShift   = 5
	SegPresent    = 1 << 7
	SegLong       = 1 << 13
	SegBig        = 1 << 14
	SegGranular   = 1 << 15

	AttrData = SegPresent | SegUser | SegWritable | SegAccessed
	AttrCode = AttrData | SegCode
)

// Types of system descriptors (SDM 3, table 3-2). In long mode the 32-bit
// types stand for the 64-bit ones.
const (
	TypeTSS16       = 1
	TypeLDT         = 2
	TypeCallGate16  = 4
	TypeTaskGate    = 5
	TypeInterrupt16 = 6
	TypeTrap16      = 7
	TypeTSS32       = 9
	TypeCallGate32  = 12
	TypeInterrupt32 = 14
	TypeTrap32      = 15

	TypeBusy = 2 // added to a TSS type
)

// FlatSegment returns a segment of 4 GiB that starts at 0.
func FlatSegment(selector, attr uint16) Segment {
	return Segment{Selector: selector, Limit: 0xffffffff, Attr: attr | SegGranular}
}

// DPL returns the descriptor's privilege level.
func (s *Segment) DPL() uint8 { return uint8(s.Attr >> SegDPLShift & 3) }

// Type returns the type field together with SegUser, so that no code or data
// segment equals a system type.
func (s *Segment) Type() uint16 { return s.Attr & 0x1f }

// Present reports whether the descriptor's P bit is set.
func (s *Segment) Present() bool { return s.Attr&SegPresent != 0 }

// IsCode reports whether s is a code segment.
func (s *Segment) IsCode() bool { return s.Attr&(SegUser|SegCode) == SegUser|SegCode }

// IsData reports whether s is a data segment.
func (s *Segment) IsData() bool { return s.Attr&(SegUser|SegCode) == SegUser }

// Conforming reports whether s is a conforming code segment.
func (s *Segment) Conforming() bool { return s.IsCode() && s.Attr&SegConforming != 0 }

// Readable reports whether s is data or readable code.
func (s *Segment) Readable() bool { return s.IsData() || s.IsCode() && s.Attr&SegReadable != 0 }

// Writable reports whether s is writable data.
func (s *Segment) Writable() bool { return s.IsData() && s.Attr&SegWritable != 0 }

// ExpandsDown reports whether the valid offsets are those above the limit.
func (s *Segment) ExpandsDown() bool { return s.IsData() && s.Attr&SegExpandDown != 0 }
