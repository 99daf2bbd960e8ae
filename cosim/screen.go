package cosim

import (
	"errors"
	"image/png"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/vm"
)

// writeScreen writes what the display shows, as an image or as text by the file's name.
func (m *machine) writeScreen() error {
	if m.screen == nil {
		return nil
	}
	for _, component := range m.components {
		display, ok := component.(vm.Display)
		switch {
		case !ok:
		case strings.EqualFold(filepath.Ext(m.options.Screen), ".png"):
			return png.Encode(m.screen, display.Image())
		default:
			_, err := m.screen.WriteString(display.Text())
			return err
		}
	}
	return errors.New("--screen needs a display, and the system has no riser.vga")
}
