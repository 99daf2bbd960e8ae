package machine

import (
	"errors"
	"image/png"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/vm"
)

// writeScreen writes what the display shows, as an image or as text by the file's name.
func (m *Machine) writeScreen() error {
	if m.screen == nil {
		return nil
	}
	switch display := Component[vm.Display](m); {
	case display == nil:
		return errors.New("--screen needs a display, and the system has no riser.vga")
	case strings.EqualFold(filepath.Ext(m.options.Screen), ".png"):
		return png.Encode(m.screen, display.Image())
	default:
		_, err := m.screen.WriteString(display.Text())
		return err
	}
}
