package machine

import (
	"io"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
	"github.com/riser-sim/riser/cosim/internal/i2c"
	"github.com/riser-sim/riser/cosim/internal/sound"
	"github.com/riser-sim/riser/vm"
)

// builtInModels returns every native component that riser has.
func (m *Machine) builtInModels() ([]bus.Model, error) {
	o := m.options
	models, err := vm.Models(vm.Config{
		Memory: o.Memory, Kernel: o.Kernel, Initrd: o.Initrd, Append: o.Append, Share: o.Share,
		BIOS: o.BIOS, Disk: o.Disk, WriteDisk: o.WriteDisk, CDROM: o.CDROM,
		Interpret: o.Engine == "interp", Hold: !m.hasGuest, Console: m.recorder.Console(io.MultiWriter(m.user, m.console)),
	})
	if err != nil {
		return nil, err
	}
	models = append(models, m.user.ScriptModel(), vm.EduNative(), vm.SerialTerminal())
	models = slices.Concat(models, sound.Models(), i2c.Models())
	return append(models, converter.Models(&m.cards)...), nil
}
