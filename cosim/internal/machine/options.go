package machine

import (
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/design"
)

// Design is the part of the options that a simulation with no PC has too.
type Design = design.Settings

// Options describe a machine and its run. A field's tag gives its name as a flag
// and as a key, and its meaning. The zero value of each is its default. A
// snapshot keeps those that are tagged "saved", and NoFiles clears those tagged "output".
type Options struct {
	// Systems are the VHDL files and folders of a machine that the user wired.
	// Without them the machine is the predefined PC with Cards.
	Systems []string `key:"system,systems" saved:"" as:"path"`

	Cards []string `key:"card,cards" saved:"" as:"card" arg:"CARD" help:"plug in a shipped card, a VHDL file or folder, a card description or a plugin (repeatable)"`

	Kernel string `key:"kernel" saved:"" as:"path" arg:"FILE" help:"the guest: a Multiboot ELF file or a Linux bzImage"`
	Initrd string `key:"initrd" saved:"" as:"path" arg:"FILE" help:"the kernel's initial RAM disk, or its Multiboot module"`
	Append string `key:"append" saved:"" arg:"TEXT" help:"the kernel's command line"`
	Share  string `key:"share" saved:"" as:"path" arg:"DIR" help:"add a folder to the initial RAM disk"`
	Memory uint64 `key:"memory" saved:"" as:"size" arg:"SIZE" help:"the guest's RAM, in MiB or with a unit (default 256)"`

	Disk      string `key:"disk" saved:"" as:"path" arg:"FILE" help:"a raw image for the IDE disk; the guest's writes stay in memory"`
	WriteDisk bool   `key:"write-disk" help:"let the guest change the disk's image"`
	CDROM     string `key:"cdrom" saved:"" as:"path" arg:"FILE" help:"an ISO image for the CD-ROM drive"`
	BIOS      string `key:"bios" saved:"" as:"path" arg:"FILE" help:"boot the CD or the disk with this BIOS (default: the host's SeaBIOS)"`

	Timeout bus.Time `key:"timeout" arg:"TIME" help:"fail if the guest still runs after this much simulated time, such as 2s"`

	// Steps are what the simulated user does. With no guest, the run ends after the last.
	Steps  []user.Step `key:"steps"`
	Script string      `key:"script" saved:"" as:"path" arg:"FILE" help:"VHDL whose process works the machine through riser.user_pkg"`

	Faults []user.Fault `key:"inject" arg:"FAULT" help:"inject a fault, such as \"signal=edu.irq stuck=0 at=1ms\" (repeatable)"`

	Save    string    `key:"save" output:"" as:"path" arg:"FILE" help:"write a snapshot of the whole machine at --save-at, and go on"`
	SaveAt  *bus.Time `key:"save-at" output:"" arg:"TIME" help:"when to save; it is rounded up to a microsecond"`
	Restore string    `key:"restore" as:"path" arg:"FILE" help:"start from a snapshot, whose settings stand in for those that are left out"`

	Design

	Plugins         []string          `key:"plugin,plugins" as:"card" arg:"PLUGIN" help:"load a plugin whose components a system or a card instantiates (repeatable)"`
	PluginFolders   []string          `key:"plugin-dir,plugin-dirs" as:"path" arg:"DIR" help:"look here for plugins that are given by name (repeatable)"`
	PluginChecksums map[string]string `key:"plugin-sha256" arg:"FILE=HEX" help:"start the plugin of this file name only if it has this checksum (repeatable)"`
	PluginChannel   string            `key:"plugin-channel" of:"auto,grpc" help:"use shared memory where a plugin can, or always gRPC (default auto)"`
	PluginTimeout   *bus.Time         `key:"plugin-timeout" arg:"TIME" help:"host time in which a plugin must answer; 0s for no limit (default 5s)"`

	Bursts     bool `key:"bursts" saved:"" help:"give VHDL cards an access of several words as one burst"`
	WaitStates uint `key:"wait-states" saved:"" arg:"N" help:"hold IRDY# back for 0 to 7 clocks in each data phase"`

	LiveOptions
	CheckerOptions
	AnalogOptions

	Trace       string `key:"trace" output:"" as:"path" arg:"FILE" help:"write a line for each transaction and interrupt"`
	Summary     string `key:"summary" as:"path" arg:"FILE" help:"write the run's digest and counts as JSON"`
	Screen      string `key:"screen" output:"" as:"path" arg:"FILE" help:"write the screen as the run leaves it: an image if FILE ends in .png, else text"`
	WriteSystem string `key:"write-system" output:"" as:"path" arg:"FILE" help:"write the VHDL of the machine that the cards make"`
	NoFiles     bool   `key:"no-files" help:"write none of the files that other settings and steps name, but the summary"`

	// Console receives the guest's COM1, and Log all other messages. Either may be nil.
	Console, Log io.Writer

	// Progress, if set, is called at every few milliseconds of simulated time.
	Progress func(now bus.Time, instructions uint64)
}
