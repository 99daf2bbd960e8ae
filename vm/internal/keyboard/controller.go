// Package keyboard models the 8042 controller with a PS/2 keyboard (keyboard.go)
// on its first port and nothing on its second. keys.go turns text into key strokes.
package keyboard

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// Bits of the status register, of the configuration byte and of the output port.
const (
	statusFull      = 1 << 0
	statusCommand   = 1 << 3
	statusUnlocked  = 1 << 4
	statusAuxiliary = 1 << 5
	statusTimeout   = 1 << 6

	configKeyboardIRQ  = 1 << 0
	configAuxiliaryIRQ = 1 << 1
	configSystem       = 1 << 2 // shows in the status too
	configNoKeyboard   = 1 << 4
	configNoAuxiliary  = 1 << 5
	configTranslate    = 1 << 6

	outputRunning = 1 << 0
	outputA20     = 1 << 1
)

// The controller's commands.
const (
	readRAM          = 0x20 // 32 bytes, the first being the configuration
	writeRAM         = 0x60
	disableAuxiliary = 0xa7
	enableAuxiliary  = 0xa8
	testAuxiliary    = 0xa9
	testController   = 0xaa
	testKeyboard     = 0xab
	disableKeyboard  = 0xad
	enableKeyboard   = 0xae
	readInput        = 0xc0
	readOutput       = 0xd0
	writeOutput      = 0xd1
	echoAsKeyboard   = 0xd2
	echoAsAuxiliary  = 0xd3
	sendToAuxiliary  = 0xd4
	disableA20       = 0xdd
	enableA20        = 0xdf
	pulseOutput      = 0xf0 // the lines whose bits are clear
)

// byteTime is the pause before each byte of a key stroke: some 50 keys a second.
const byteTime = 10 * bus.Millisecond

// A Controller is the component.
type Controller struct {
	socket                 *bus.Socket
	irq, auxiliaryIRQ, a20 *bus.Pin[bool]
	timer                  *bus.Timer
	state                  struct {
		Chip     chip
		Keyboard keyboard
		Strokes  []stroke // not sent yet
	}
}

type chip struct {
	RAM                  [32]uint8
	Status, Data, Output uint8
	Waiting              uint8 // the command that the next data byte is for, or 0
}

// Model returns the controller.
func Model() bus.Model {
	return bus.Model{
		Name: "i8042",
		Doc:  "The keyboard controller, with a keyboard and no mouse.",
		Ports: []bus.Port{device.IO, device.Output("irq", "The keyboard's interrupt."),
			device.Output("auxiliary_irq", "That of the mouse's port."),
			device.Output("keyboard_a20", "The gate of address line 20. Each write makes an edge to the level written.")},
		New: func(s *bus.Socket) (bus.Component, error) {
			c := &Controller{
				socket: s, irq: bus.PinOf[bool](s, "irq"), auxiliaryIRQ: bus.PinOf[bool](s, "auxiliary_irq"),
				a20: bus.PinOf[bool](s, "keyboard_a20"),
			}
			c.timer = s.NewTimer(c.sendKey)
			device.Serve(s.Link("io"),
				device.Registers{Base: 0x60, Count: 1, Read: c.readData, Write: c.writeData},
				device.Registers{Base: 0x64, Count: 1, Read: c.readStatus, Write: c.command})
			return c, nil
		},
	}
}

// Reset implements [bus.Component]. The state is that which a BIOS leaves.
func (c *Controller) Reset() {
	c.state.Chip = chip{RAM: [32]uint8{configKeyboardIRQ | configSystem | configNoAuxiliary | configTranslate}}
	c.state.Keyboard = keyboard{Set: 2, Scanning: true}
	c.setOutput(0xcf)
	c.update()
}

// State implements [bus.Component].
func (c *Controller) State() any { return &c.state }

// Press queues key strokes, written as vm.Keyboard says. They wait while the guest does not take them.
func (c *Controller) Press(keys string) error {
	strokes, err := parse(keys)
	c.state.Strokes = append(c.state.Strokes, strokes...)
	c.update()
	return err
}

func (c *Controller) config(bit uint8) bool { return c.state.Chip.RAM[0]&bit != 0 }

func (c *Controller) listening() bool {
	return c.state.Chip.Status&statusFull == 0 && !c.config(configNoKeyboard)
}

// update passes on the keyboard's next reply, drives the interrupts, and sets the timer while keys can be sent.
func (c *Controller) update() {
	k, chip := &c.state.Keyboard, &c.state.Chip
	if c.listening() && len(k.Replies) > 0 {
		c.fill(k.Replies[0], 0)
		k.Replies = k.Replies[1:]
	}
	if !c.listening() || !k.Scanning || k.Waiting != 0 || len(k.Codes)+len(c.state.Strokes) == 0 {
		c.timer.Stop()
	} else if c.timer.Due() == bus.Never {
		c.timer.After(byteTime)
	}
	source := chip.Status & (statusFull | statusAuxiliary)
	c.irq.Drive(source == statusFull && c.config(configKeyboardIRQ))
	c.auxiliaryIRQ.Drive(source == statusFull|statusAuxiliary && c.config(configAuxiliaryIRQ))
}

func (c *Controller) sendKey() {
	k := &c.state.Keyboard
	if len(k.Codes) == 0 {
		k.Codes = c.state.Strokes[0].codes(k.Set == 1 || c.config(configTranslate))
		c.state.Strokes = c.state.Strokes[1:]
	}
	k.Last, k.Codes = k.Codes[0], k.Codes[1:]
	c.fill(k.Last, 0)
	c.update()
}

// fill puts a byte in the output buffer, with the status bits that say where it is from.
func (c *Controller) fill(value, source uint8) {
	chip := &c.state.Chip
	chip.Data, chip.Status = value, chip.Status&statusCommand|statusFull|source
}

func (c *Controller) readStatus(int) byte {
	return c.state.Chip.Status | statusUnlocked | c.state.Chip.RAM[0]&configSystem
}

func (c *Controller) readData(int) byte {
	value := c.state.Chip.Data
	c.state.Chip.Status &= statusCommand
	c.irq.Drive(false) // so that the next byte makes an edge
	c.update()
	return value
}

func (c *Controller) command(_ int, code byte) {
	chip := &c.state.Chip
	chip.Status, chip.Waiting = chip.Status|statusCommand, 0
	switch {
	case code&^31 == readRAM:
		c.fill(chip.RAM[code&31], 0)
	case code&^31 == writeRAM, code >= writeOutput && code <= sendToAuxiliary:
		chip.Waiting = code
	case code&^15 == pulseOutput && code&outputRunning == 0:
		c.socket.RequestReset()
	default:
		c.simpleCommand(code)
	}
	c.update()
}

func (c *Controller) simpleCommand(code byte) {
	const passed, notInhibited = 0x55, 0x80
	switch chip := &c.state.Chip; code {
	case disableAuxiliary:
		chip.RAM[0] |= configNoAuxiliary
	case enableAuxiliary:
		chip.RAM[0] &^= configNoAuxiliary
	case disableKeyboard:
		chip.RAM[0] |= configNoKeyboard
	case enableKeyboard:
		chip.RAM[0] &^= configNoKeyboard
	case testAuxiliary, testKeyboard:
		c.fill(0, 0)
	case testController:
		chip.RAM[0] |= configSystem
		c.fill(passed, 0)
	case readInput:
		c.fill(notInhibited, 0)
	case readOutput:
		c.fill(chip.Output, 0)
	case disableA20, enableA20:
		c.setOutput(chip.Output&^outputA20 | code&outputA20)
	}
}

func (c *Controller) writeData(_ int, value byte) {
	chip := &c.state.Chip
	command := chip.Waiting
	chip.Status, chip.Waiting = chip.Status&^statusCommand, 0
	switch command {
	case 0:
		chip.RAM[0] &^= configNoKeyboard
		c.state.Keyboard.receive(value, c.config(configTranslate))
	case writeOutput:
		c.setOutput(value)
	case echoAsKeyboard:
		c.fill(value, 0)
	case echoAsAuxiliary:
		c.fill(value, statusAuxiliary)
	case sendToAuxiliary:
		c.fill(resend, statusAuxiliary|statusTimeout)
	default:
		chip.RAM[command&31] = value
	}
	c.update()
}

func (c *Controller) setOutput(value uint8) {
	c.state.Chip.Output = value
	c.a20.Drive(value&outputA20 == 0)
	if c.a20.Drive(value&outputA20 != 0); value&outputRunning == 0 {
		c.socket.RequestReset()
	}
}
