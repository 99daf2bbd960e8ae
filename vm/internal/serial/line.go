package serial

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const maxBaud = 100_000_000

// A format is how characters look on an asynchronous line.
type format struct {
	halfBits           device.Hertz
	dataBits, stopBits int
	parity             byte // N, E, O, M or S
}

func parseFormat(baud int64, text string) (format, error) {
	if baud < 1 || baud > maxBaud {
		return format{}, fmt.Errorf("baud is %d: it must be from 1 to %d", baud, maxBaud)
	}
	t := strings.ToUpper(text)
	if len(t) != 3 || t[0] < '5' || t[0] > '8' || !strings.Contains("NEOMS", t[1:2]) || t[2] != '1' && t[2] != '2' {
		return format{}, fmt.Errorf("format is %q: give 5 to 8 data bits, parity N, E, O, M or S, and 1 or 2 stop bits, as in 8N1", text)
	}
	return format{device.Hertz(2 * baud), int(t[0] - '0'), int(t[2] - '0'), t[1]}, nil
}

// firstStop returns the number of the first stop bit, the start bit being 0.
func (f format) firstStop() int {
	if f.parity == 'N' {
		return 1 + f.dataBits
	}
	return 2 + f.dataBits
}

func (f format) length() int { return f.firstStop() + f.stopBits }

func (f format) data(frame uint16) byte { return byte(frame >> 1 & (1<<f.dataBits - 1)) }

// frame returns the levels of a character, the start bit lowest, with ones after its end.
func (f format) frame(value byte) uint16 {
	data := uint16(value) & (1<<f.dataBits - 1)
	odd := bits.OnesCount16(data)%2 != 0
	marked := f.parity == 'M' || f.parity == 'E' && odd || f.parity == 'O' && !odd
	return 0xffff<<f.firstStop() | device.Flag(marked, uint16(1)<<(1+f.dataBits)) | data<<1
}

// A shifter is how far a character has come.
type shifter struct {
	Start bus.Time
	Frame uint16
	Bit   int
}

// edge returns when the present bit starts, and middle when it is sampled.
func (s *shifter) edge(f format) bus.Time   { return s.Start + f.halfBits.Time(int64(2*s.Bit)) }
func (s *shifter) middle(f format) bus.Time { return s.Start + f.halfBits.Time(int64(2*s.Bit+1)) }
