// Package systems holds the VHDL that is built into riser: the library "riser",
// with the predefined PC, the pin-level converter and the PCI core, and the
// shipped cards.
package systems

import (
	"embed"
	"io/fs"
)

//go:embed riser/*.vhd cards/*/*.vhd
var sources embed.FS

// Sources returns the VHDL: the library in "riser/" and each card in "cards/NAME/".
func Sources() fs.FS { return sources }
