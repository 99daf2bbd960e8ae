package bus

// Logic is a value of IEEE 1164's std_logic, in the standard's order.
type Logic uint8

// The nine values.
const (
	LogicU    Logic = iota // uninitialized
	LogicX                 // forcing unknown
	Logic0                 // forcing low
	Logic1                 // forcing high
	LogicZ                 // not driven
	LogicW                 // weak unknown
	LogicL                 // weak low
	LogicH                 // weak high
	LogicDash              // don't care
)

// String returns the value's character, as in "Z".
func (l Logic) String() string {
	if l > LogicDash {
		return "?"
	}
	return "UX01ZWLH-"[l : l+1]
}

// High reports whether l is '1' or 'H'.
func (l Logic) High() bool { return l == Logic1 || l == LogicH }

// Low reports whether l is '0' or 'L'.
func (l Logic) Low() bool { return l == Logic0 || l == LogicL }

// resolve gives the value of a wire with two drivers: the stronger wins, and
// equals that disagree give the unknown of their strength.
func resolve(a, b Logic) Logic {
	const weak, forcing = 1, 2
	strength := [...]uint8{
		LogicZ: 0, LogicW: weak, LogicL: weak, LogicH: weak,
		LogicX: forcing, Logic0: forcing, Logic1: forcing, LogicDash: forcing, LogicU: forcing + 1,
	}
	if strength[a] < strength[b] {
		a, b = b, a
	}
	switch {
	case a == LogicDash:
		return LogicX
	case a == b || strength[a] > strength[b]:
		return a
	case strength[a] == weak:
		return LogicW
	}
	return LogicX
}
