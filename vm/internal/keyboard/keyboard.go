package keyboard

// The keyboard's commands and replies.
const (
	setLights    = 0xed
	echo         = 0xee
	selectSet    = 0xf0
	identify     = 0xf2
	setRepeat    = 0xf3
	startScan    = 0xf4
	stopScan     = 0xf5
	setDefaults  = 0xf6
	acknowledge  = 0xfa
	resend       = 0xfe
	reset        = 0xff
	selfTestGood = 0xaa
)

// keyboard is an MF II keyboard with scan code sets 1 and 2. No key repeats.
type keyboard struct {
	Set      uint8
	Scanning bool
	Waiting  uint8 // the command that the next byte is for, or 0
	Last     uint8 // the last byte of a key stroke
	Replies  []uint8
	Codes    []uint8 // the rest of a key stroke
}

// receive takes a byte from the controller, which may be translating the replies.
func (k *keyboard) receive(value uint8, translated bool) {
	command := k.Waiting
	k.Waiting, k.Replies = 0, []uint8{acknowledge}
	switch {
	case command == 0 || value >= setLights:
		k.command(value, translated)
	case command != selectSet:
	case value == 0 && translated:
		k.Replies = append(k.Replies, [...]uint8{1: 0x43, 2: 0x41}[k.Set])
	case value == 0:
		k.Replies = append(k.Replies, k.Set)
	case value <= 2:
		k.Set = value
	default:
		k.Replies[0] = resend
	}
}

func (k *keyboard) command(code uint8, translated bool) {
	switch code {
	case setLights, selectSet, setRepeat:
		k.Waiting = code
	case echo:
		k.Replies[0] = echo
	case identify:
		if k.Replies = append(k.Replies, 0xab, 0x83); translated {
			k.Replies[2] = 0x41
		}
	case startScan, stopScan:
		k.Scanning = code == startScan
	case setDefaults:
	case resend:
		k.Replies[0] = k.Last
	case reset:
		*k = keyboard{Set: 2, Scanning: true, Replies: []uint8{acknowledge, selfTestGood}}
	default:
		k.Replies[0] = resend
	}
}
