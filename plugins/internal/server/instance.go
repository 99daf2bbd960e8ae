package server

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
)

// An instance is one component, and the machine as its board sees it: the
// interface "remote" of bus/standin.go. An action is posted only if nothing
// that it does can be seen by the component before its next call.
type instance struct {
	session   *session
	board     standIn
	component bus.Component
	functions []bus.PCIHeader
	i2c       []i2cEnd
	driven    map[[2]int]uint64 // by port and element: driving the same again does nothing

	// hears says that an interrupt line may lead back to one of its own callbacks or pins.
	hears bool
}

func (in *instance) post(action *protocol.Action) { in.turn().post(action) }

func (in *instance) call(action *protocol.Action) *protocol.Result { return in.turn().call(action) }

func (in *instance) turn() *session {
	if in.session.current != in {
		panic("a component's socket was used outside its own callbacks")
	}
	return in.session
}

func (in *instance) signal(action *protocol.Action) {
	if in.hears {
		in.call(action)
	} else {
		in.post(action)
	}
}

func (in *instance) Transaction(bus.Record) {}

func (in *instance) Note(_ bus.Time, _, what string, value uint64) {
	in.post(&protocol.Action{What: &protocol.Action_Note{Note: &protocol.Text{Text: []byte(what), Value: value}}})
}

func (in *instance) Log(_ bus.Time, _, message string) {
	in.post(&protocol.Action{What: &protocol.Action_Log{Log: protocol.Valid(message)}})
}

func (in *instance) Stop(result error) {
	if failure, ok := errors.AsType[*bus.Failure](result); ok {
		in.call(&protocol.Action{What: &protocol.Action_Fail{Fail: protocol.Valid(failure.Reason)}})
	} else if result != nil {
		in.call(&protocol.Action{What: &protocol.Action_Fault{Fault: protocol.Valid(result.Error())}})
	} else {
		in.call(&protocol.Action{What: &protocol.Action_Finish{}})
	}
}

func (in *instance) RequestReset() { in.post(&protocol.Action{What: &protocol.Action_RequestReset{}}) }

func (in *instance) Drive(port, element int, value uint64) {
	if last, known := in.driven[[2]int{port, element}]; known && last == value {
		return
	}
	in.driven[[2]int{port, element}] = value
	in.call(&protocol.Action{What: &protocol.Action_Drive{Drive: &protocol.Pin{Port: uint32(port), Element: uint32(element), Value: value}}})
}

func (in *instance) Watch(port, element int) {
	in.hears = true
	in.post(&protocol.Action{What: &protocol.Action_Watch{Watch: &protocol.Pin{Port: uint32(port), Element: uint32(element)}}})
}

func (in *instance) NewTimer() { in.post(&protocol.Action{What: &protocol.Action_NewTimer{}}) }

func (in *instance) SetTimer(timer int, due bus.Time) {
	in.post(&protocol.Action{What: &protocol.Action_SetTimer{SetTimer: &protocol.Timer{Timer: uint32(timer), Due: int64(due)}}})
}

func (in *instance) Due(timer int) bus.Time {
	return bus.Time(in.call(&protocol.Action{What: &protocol.Action_GetTimer{GetTimer: uint32(timer)}}).Value)
}

func (in *instance) Respond(port int, last bool) {
	in.post(&protocol.Action{What: &protocol.Action_Respond{Respond: &protocol.Responder{Port: uint32(port), Last: last}}})
}

func (in *instance) Transfer(port int, t *bus.Transaction, forward bool) bus.Response {
	if forward {
		response, _ := protocol.ToResponse(t, in.call(&protocol.Action{What: &protocol.Action_Forward{Forward: new(protocol.Transaction).From(port, t)}}))
		return response
	}
	return in.pieces(port, *t, func(piece *protocol.Transaction) *protocol.Action {
		return &protocol.Action{What: &protocol.Action_Transfer{Transfer: piece}}
	})
}

func (in *instance) DMA(function int, write bool, addr uint64, data []byte) bus.Response {
	return in.pieces(0, bus.Transaction{Space: bus.Memory, Write: write, Addr: addr, Data: data}, func(piece *protocol.Transaction) *protocol.Action {
		return &protocol.Action{What: &protocol.Action_Dma{Dma: &protocol.DMA{Function: uint32(function), Transaction: piece}}}
	})
}

// pieces cuts a long transfer at addresses where the bus cuts it anyway.
func (in *instance) pieces(port int, t bus.Transaction, action func(*protocol.Transaction) *protocol.Action) bus.Response {
	const boundary = 256 << 10
	overall := bus.Done
	for rest := t.Data; ; t.Addr += uint64(len(t.Data)) {
		size := min(len(rest), int(boundary-t.Addr%boundary))
		t.Data, rest = rest[:size], rest[size:]
		result := in.call(action(new(protocol.Transaction).From(port, &t)))
		copy(t.Data, result.Data)
		if response, _ := protocol.ToResponse(&t, result); response != bus.Done {
			overall = response
		}
		if len(rest) == 0 {
			return overall
		}
	}
}

func (in *instance) SpeakFor(port int, name string) {
	in.post(&protocol.Action{What: &protocol.Action_SpeakFor{SpeakFor: &protocol.Text{Text: []byte(name), Value: uint64(port)}}})
}

func (in *instance) Forget(port int) {
	in.post(&protocol.Action{What: &protocol.Action_Forget{Forget: uint32(port)}})
}

func line(port, slot, pin int, asserted bool) *protocol.INTx {
	return &protocol.INTx{Port: uint32(port), Slot: uint32(slot), Pin: uint32(pin), Asserted: asserted}
}

func (in *instance) SetINTx(port, slot, pin int, asserted bool) {
	in.signal(&protocol.Action{What: &protocol.Action_SetIntx{SetIntx: line(port, slot, pin, asserted)}})
}

func (in *instance) INTx(port, slot, pin int) bool {
	return in.call(&protocol.Action{What: &protocol.Action_GetIntx{GetIntx: line(port, slot, pin, false)}}).Value != 0
}

func (in *instance) WatchINTx(port int) {
	in.hears = true
	in.post(&protocol.Action{What: &protocol.Action_WatchIntx{WatchIntx: uint32(port)}})
}

func (in *instance) NewFunction(port int, h bus.PCIHeader) error {
	for i, bar := range h.BARs {
		if bar.Size != 0 && bar.Access == nil {
			return fmt.Errorf("BAR %d has no Access function", i)
		}
	}
	if result := in.call(&protocol.Action{What: &protocol.Action_NewFunction{NewFunction: protocol.FromHeader(port, h)}}); result.Error != "" {
		return errors.New(result.Error)
	}
	in.functions = append(in.functions, h)
	return nil
}

func (in *instance) Define(function, register, size int, value, writable uint64) {
	in.post(&protocol.Action{What: &protocol.Action_Define{Define: &protocol.Register{
		Function: uint32(function), Offset: uint32(register), Size: uint32(size), Value: value, Writable: writable,
	}}})
}

func (in *instance) Config(function, register, size int) uint64 {
	return in.call(&protocol.Action{What: &protocol.Action_GetConfig{GetConfig: &protocol.Register{
		Function: uint32(function), Offset: uint32(register), Size: uint32(size),
	}}}).Value
}

func (in *instance) SetInterrupt(function int, pending bool) {
	in.signal(&protocol.Action{What: &protocol.Action_SetInterrupt{SetInterrupt: &protocol.Interrupt{Function: uint32(function), Pending: pending}}})
}

func (in *instance) SendMSI(function int) {
	in.call(&protocol.Action{What: &protocol.Action_SendMsi{SendMsi: uint32(function)}})
}
