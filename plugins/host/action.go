package host

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/wires"
)

// maxTimers bounds the timers of one instance.
const maxTimers = 1 << 16

// with does something to the item that a number in a reply stands for.
func with[T any](items []*T, number uint32, what string, do func(*T) error) error {
	if uint64(number) >= uint64(len(items)) || items[number] == nil {
		return fmt.Errorf("gave a malformed reply: there is no %s %d", what, number)
	}
	return do(items[number])
}

func (in *instance) link(port uint32, do func(*bus.Link) error) error {
	return with(in.links, port, "bus port", do)
}

func (in *instance) function(number uint32, do func(*bus.PCIFunction) error) error {
	return with(in.functions, number, "PCI function", do)
}

func (in *instance) pin(p *protocol.Pin, do func(*pin) error) error {
	var elements []*pin
	if uint64(p.GetPort()) < uint64(len(in.pins)) {
		elements = in.pins[p.GetPort()]
	}
	if elements == nil {
		return fmt.Errorf("gave a malformed reply: there is no signal port %d", p.GetPort())
	}
	return with(elements, p.GetElement(), "element", do)
}

// do checks an action, does it, and leaves its result in a frame. An error continues "plugin NAME ...".
func (in *instance) do(action *protocol.Action, f *frame) error {
	f.result.Emptied()
	for _, try := range [...]func(*protocol.Action, *frame) (bool, error){in.doDevice, in.doBridge, in.doRun, in.doCreate} {
		if known, err := try(action, f); known {
			return err
		}
	}
	return errors.New("gave a malformed reply: an action is empty, or is unknown to this riser")
}

func (in *instance) doDevice(action *protocol.Action, out *frame) (bool, error) {
	switch a := action.What.(type) {
	case *protocol.Action_Drive:
		return true, in.pin(a.Drive, func(p *pin) error { return p.drive(a.Drive.GetValue()) })
	case *protocol.Action_SetTimer:
		return true, with(in.timers, a.SetTimer.GetTimer(), "timer", func(t *bus.Timer) error {
			due := bus.Time(a.SetTimer.GetDue())
			if due < in.socket.Now() {
				return fmt.Errorf("set a timer for %v, which is in the past", due)
			}
			t.At(due)
			return nil
		})
	case *protocol.Action_GetTimer:
		return true, with(in.timers, a.GetTimer, "timer", func(t *bus.Timer) error {
			out.result.Value = uint64(t.Due())
			return nil
		})
	case *protocol.Action_I2C:
		return true, in.stepI2C(a.I2C)
	case *protocol.Action_Define:
		return true, in.register(a.Define, func(f *bus.PCIFunction, offset, size int) {
			f.Define(offset, size, a.Define.Value, a.Define.Writable)
		})
	case *protocol.Action_GetConfig:
		return true, in.register(a.GetConfig, func(f *bus.PCIFunction, offset, size int) { out.result.Value = f.Config(offset, size) })
	case *protocol.Action_SetInterrupt:
		return true, in.function(a.SetInterrupt.GetFunction(), func(f *bus.PCIFunction) error {
			f.SetInterrupt(a.SetInterrupt.GetPending())
			return nil
		})
	case *protocol.Action_SendMsi:
		return true, in.function(a.SendMsi, func(f *bus.PCIFunction) error {
			f.SendMSI()
			return nil
		})
	case *protocol.Action_Dma:
		return true, in.function(a.Dma.GetFunction(), func(f *bus.PCIFunction) error { return in.dma(f, a.Dma, out) })
	}
	return false, nil
}

func (p *pin) drive(value uint64) error {
	switch {
	case p.port.Mode == bus.In:
		return fmt.Errorf("drove its input %q", p.port.Name)
	case p.port.Kind == bus.StdLogic && value > uint64(bus.LogicDash):
		return fmt.Errorf("drove %d, which is no std_logic value, on %q", value, p.port.Name)
	}
	p.Drive(value)
	return nil
}

func (in *instance) register(r *protocol.Register, do func(f *bus.PCIFunction, offset, size int)) error {
	return in.function(r.GetFunction(), func(f *bus.PCIFunction) error {
		if r.GetSize() < 1 || r.Size > 8 || r.Offset > 256-r.Size {
			return fmt.Errorf("named a configuration register of %d bytes at %#x", r.GetSize(), r.GetOffset())
		}
		do(f, int(r.Offset), int(r.Size))
		return nil
	})
}

// transact runs one of the plugin's transactions.
func (f *frame) transact(message *protocol.Transaction, run func(*bus.Transaction) bus.Response) error {
	t, err := f.Open(message)
	if err != nil {
		return fmt.Errorf("gave a malformed reply: %w", err)
	}
	f.result.Served(t, run(t))
	return nil
}

func (in *instance) dma(f *bus.PCIFunction, request *protocol.DMA, out *frame) error {
	master, message := f.BusMaster(), request.GetTransaction()
	err := out.transact(message, func(t *bus.Transaction) bus.Response { return f.DMA(t.Write, t.Addr, t.Data) })
	if !master {
		out.result.Data = nil // the plugin's buffer stays as it is
	} else if err == nil && out.result.Response == protocol.Result_UNCLAIMED && !in.aborts[request.Function] {
		return fmt.Errorf("started DMA of %d bytes at %#x, which reaches outside memory", message.Size, message.Address)
	}
	return err
}

func (in *instance) doBridge(action *protocol.Action, out *frame) (bool, error) {
	switch a := action.What.(type) {
	case *protocol.Action_Transfer:
		return true, in.link(a.Transfer.GetPort(), func(l *bus.Link) error {
			return out.transact(a.Transfer, func(t *bus.Transaction) bus.Response { return l.Transfer(t.Space, t.Write, t.Addr, t.Data) })
		})
	case *protocol.Action_Forward:
		return true, in.link(a.Forward.GetPort(), func(l *bus.Link) error { return out.transact(a.Forward, l.Forward) })
	case *protocol.Action_Forget:
		return true, in.link(a.Forget, func(l *bus.Link) error {
			l.Forget()
			return nil
		})
	case *protocol.Action_SpeakFor:
		return true, in.link(uint32(a.SpeakFor.GetValue()), func(l *bus.Link) error {
			l.SpeakFor(printable(string(a.SpeakFor.GetText())))
			return nil
		})
	case *protocol.Action_SetIntx:
		return true, in.line(a.SetIntx, func(l *bus.Link, slot, pin int) { l.SetINTx(slot, pin, a.SetIntx.GetAsserted()) })
	case *protocol.Action_GetIntx:
		return true, in.line(a.GetIntx, func(l *bus.Link, slot, pin int) { out.result.Value = wires.Bit(l.INTx(slot, pin)) })
	}
	return false, nil
}

func (in *instance) line(line *protocol.INTx, do func(l *bus.Link, slot, pin int)) error {
	return in.link(line.GetPort(), func(l *bus.Link) error {
		if line.GetSlot() > 31 || line.GetPin() > 3 {
			return fmt.Errorf("named interrupt pin %d of slot %d", line.Pin, line.Slot)
		}
		do(l, int(line.GetSlot()), int(line.GetPin()))
		return nil
	})
}

func (in *instance) doRun(action *protocol.Action, _ *frame) (bool, error) {
	switch a := action.What.(type) {
	case *protocol.Action_Log:
		in.socket.Log("%s", a.Log)
	case *protocol.Action_Note:
		in.socket.Note(string(a.Note.GetText()), a.Note.GetValue())
	case *protocol.Action_Finish:
		in.socket.Finish()
	case *protocol.Action_Fail:
		in.socket.Fail("%s", a.Fail)
	case *protocol.Action_Fault:
		return true, fmt.Errorf("broke: %s", a.Fault)
	case *protocol.Action_RequestReset:
		in.socket.RequestReset()
	default:
		return false, nil
	}
	return true, nil
}

func (in *instance) doCreate(action *protocol.Action, out *frame) (bool, error) {
	var build func() error
	switch a := action.What.(type) {
	case *protocol.Action_NewTimer:
		build = in.newTimer
	case *protocol.Action_Watch:
		build = func() error { return in.watch(a.Watch) }
	case *protocol.Action_NewFunction:
		build = func() error { return in.newFunction(a.NewFunction, &out.result) }
	case *protocol.Action_NewI2C:
		build = func() error { return in.newI2C(a.NewI2C) }
	case *protocol.Action_Respond:
		build = func() error { return in.respond(a.Respond) }
	case *protocol.Action_WatchIntx:
		build = func() error { return in.watchINTx(a.WatchIntx) }
	default:
		return false, nil
	}
	if in.created {
		return true, errors.New("made a timer, a callback or a PCI function after its component was created")
	}
	return true, build()
}

func (in *instance) newTimer() error {
	number := uint32(len(in.timers))
	if number == maxTimers {
		return fmt.Errorf("made more than %d timers", maxTimers)
	}
	event := &protocol.Event{What: &protocol.Event_Timer{Timer: number}}
	in.timers = append(in.timers, in.socket.NewTimer(func() { in.tell(event) }))
	return nil
}

func (in *instance) watch(which *protocol.Pin) error {
	return in.pin(which, func(p *pin) error {
		event := &protocol.Event{What: &protocol.Event_PinChanged{PinChanged: &p.told}}
		p.OnChange(func() { in.tell(event) })
		return nil
	})
}

func (in *instance) newFunction(described *protocol.Function, result *protocol.Result) error {
	return in.link(described.GetPort(), func(l *bus.Link) error {
		number, header := uint32(len(in.functions)), protocol.ToHeader(described)
		header.MasterAborts = true // the fault is reported here, with the plugin's output
		for i := range header.BARs {
			access := &protocol.Access{Function: number, Bar: uint32(i), Transaction: new(protocol.Transaction)}
			event := &protocol.Event{What: &protocol.Event_Access{Access: access}}
			header.BARs[i].Access = func(offset uint64, t *bus.Transaction) bus.Response {
				access.Offset = offset
				access.Transaction.From(int(described.Port), t)
				return in.serve(t, event)
			}
		}
		if described.WatchConfig {
			header.OnConfigWrite = func(register, size int) {
				written := &protocol.Register{Function: number, Offset: uint32(register), Size: uint32(size)}
				in.tell(&protocol.Event{What: &protocol.Event_ConfigWritten{ConfigWritten: written}})
			}
		}
		if f, err := bus.NewPCIFunction(l, header); err != nil {
			result.Error = err.Error()
		} else {
			in.functions, in.aborts = append(in.functions, f), append(in.aborts, described.MasterAborts)
		}
		return nil
	})
}

func (in *instance) respond(r *protocol.Responder) error {
	return in.link(r.GetPort(), func(l *bus.Link) error {
		register := l.Respond
		if r.GetLast() {
			register = l.RespondLast
		}
		offer := new(protocol.Transaction)
		event := &protocol.Event{What: &protocol.Event_Offer{Offer: offer}}
		register(func(t *bus.Transaction) bus.Response {
			offer.From(int(r.GetPort()), t)
			return in.serve(t, event)
		})
		return nil
	})
}

func (in *instance) watchINTx(port uint32) error {
	return in.link(port, func(l *bus.Link) error {
		l.OnINTx(func(slot, pin int, asserted bool) {
			line := &protocol.INTx{Port: port, Slot: uint32(slot), Pin: uint32(pin), Asserted: asserted}
			in.tell(&protocol.Event{What: &protocol.Event_IntxChanged{IntxChanged: line}})
		})
		return nil
	})
}
