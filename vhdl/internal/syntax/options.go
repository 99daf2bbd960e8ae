package syntax

// Std is an edition of the language.
type Std uint8

// The editions. Auto is VHDL-2008 in which the words that it newly reserves may also be names.
const (
	Auto Std = iota
	Std93
	Std08
)

// Options say which language is parsed.
type Options struct {
	Std Std

	// Strict refuses the departures from the grammar that vendor tools accept.
	Strict bool
}
