package bus

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Time is simulated time, or a span of it, in picoseconds.
type Time int64

// Units of simulated time.
const (
	Picosecond  Time = 1
	Nanosecond       = 1000 * Picosecond
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
)

// Never is later than any time that a run can reach.
const Never Time = math.MaxInt64

// String gives t exactly, in the largest unit that fits: "1.204 ms".
func (t Time) String() string {
	if t == Never {
		return "never"
	}
	sign, size := "", uint64(t)
	if t < 0 {
		sign, size = "-", -size
	}
	names, unit, digits := []string{"ps", "ns", "us", "ms", "s"}, uint64(1), 0
	for len(names) > 1 && size/unit >= 1000 {
		names, unit, digits = names[1:], unit*1000, digits+3
	}
	text := strconv.FormatUint(size/unit, 10)
	if part := size % unit; part != 0 {
		text += strings.TrimRight(fmt.Sprintf(".%0*d", digits, part), "0")
	}
	return sign + text + " " + names[0]
}

var timeSyntax = regexp.MustCompile(`^(\d+(?:\.\d*)?|\.\d+)\s*([a-zA-Zµμ]+)$`)

// maxDigits keeps exact arithmetic on a time's digits cheap.
const maxDigits = 60

// ParseTime reads a span such as "2s" or "1.5 ms". The units are fs, ps, ns, us,
// ms, s (or sec), min and h (or hr), in any letter case.
func ParseTime(text string) (Time, error) {
	var unit Time
	parts := timeSyntax.FindStringSubmatch(strings.TrimSpace(text))
	if parts != nil && len(parts[1]) <= maxDigits {
		unit = map[string]Time{
			"fs": Picosecond, "ps": Picosecond, "ns": Nanosecond, "us": Microsecond, "µs": Microsecond, "μs": Microsecond,
			"ms": Millisecond, "s": Second, "sec": Second, "min": 60 * Second, "h": 3600 * Second, "hr": 3600 * Second,
		}[strings.ToLower(parts[2])]
	}
	if unit == 0 {
		return 0, fmt.Errorf("%q is not a time: give a number and a unit (ps, ns, us, ms, s, min, h), as in 10ms", text)
	}
	span, _ := new(big.Rat).SetString(parts[1])
	span.Mul(span, big.NewRat(int64(unit), 1))
	if strings.EqualFold(parts[2], "fs") {
		span.Quo(span, big.NewRat(1000, 1))
	}
	switch {
	case !span.IsInt():
		return 0, fmt.Errorf("%q is not a whole number of picoseconds", text)
	case !span.Num().IsInt64():
		return 0, fmt.Errorf("%q is past the end of simulated time, 106 days", text)
	}
	return Time(span.Num().Int64()), nil
}

// UnmarshalText reads a span as [ParseTime] does.
func (t *Time) UnmarshalText(text []byte) (err error) {
	*t, err = ParseTime(string(text))
	return err
}

// UnmarshalJSON reads a number of picoseconds, which is how a Time is written, or a span in quotes.
func (t *Time) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		return json.Unmarshal(data, (*int64)(t))
	}
	return t.UnmarshalText([]byte(text))
}

// plus adds a span that is not negative, stopping at Never.
func (t Time) plus(span Time) Time {
	if t > Never-span {
		return Never
	}
	return t + span
}
