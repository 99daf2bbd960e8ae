package protocol

import (
	"encoding/binary"
	"errors"

	"google.golang.org/protobuf/proto"
)

// The compact form is for shared memory, where the protobuf library would take
// several times as long as the round trip. A frequent message or action is a tag
// and its fields in order, as varints; a register access fits in a cache line.
// Any other has the tag asProtobuf. The form is part of shm.Version.
const (
	asProtobuf = iota

	eventResult
	eventAccess
	eventOffer
	eventTimer
	eventPinChanged

	replyWaits
	replyDone

	actionDrive
	actionSetTimer
	actionSetInterrupt
)

var errGarbled = errors.New("the message is garbled")

type writer struct {
	data []byte
	err  error
}

func (w *writer) numbers(numbers ...uint64) {
	for _, n := range numbers {
		w.data = binary.AppendUvarint(w.data, n)
	}
}

func (w *writer) bytes(data []byte) {
	w.data = append(binary.AppendUvarint(w.data, uint64(len(data))), data...)
}

func (w *writer) protobuf(m proto.Message) {
	w.numbers(asProtobuf, uint64(proto.Size(m)))
	var err error
	w.data, err = proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(w.data, m)
	w.err = errors.Join(w.err, err)
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (w *writer) pin(p *Pin) { w.numbers(uint64(p.Port), uint64(p.Element), p.Value) }

func (w *writer) transaction(t *Transaction) {
	w.numbers(uint64(t.Port), uint64(t.Space), bit(t.Write), t.Address, uint64(t.Size))
	w.bytes(t.Data)
}

func (w *writer) result(r *Result) {
	w.numbers(uint64(r.Response), uint64(r.Size), r.Value, uint64(len(r.Error)))
	w.data = append(w.data, r.Error...)
	w.bytes(r.Data)
}

func (w *writer) event(e *Event) {
	switch what := e.What.(type) {
	case *Event_Result:
		w.numbers(eventResult)
		w.result(what.Result)
	case *Event_Access:
		w.numbers(eventAccess, uint64(what.Access.Function), uint64(what.Access.Bar), what.Access.Offset)
		w.transaction(what.Access.Transaction)
	case *Event_Offer:
		w.numbers(eventOffer)
		w.transaction(what.Offer)
	case *Event_Timer:
		w.numbers(eventTimer, uint64(what.Timer))
	case *Event_PinChanged:
		w.numbers(eventPinChanged)
		w.pin(what.PinChanged)
	default:
		w.protobuf(e)
		return
	}
	w.numbers(uint64(e.Instance), uint64(e.Time))
	for _, p := range e.Pins {
		w.pin(p)
	}
}

func (w *writer) reply(r *Reply) {
	if r.Done == nil {
		w.numbers(replyWaits)
	} else {
		w.numbers(replyDone)
		w.result(r.Done)
	}
	for _, action := range r.Actions {
		switch a := action.What.(type) {
		case *Action_Drive:
			w.numbers(actionDrive)
			w.pin(a.Drive)
		case *Action_SetTimer:
			w.numbers(actionSetTimer, uint64(a.SetTimer.Timer), uint64(a.SetTimer.Due))
		case *Action_SetInterrupt:
			w.numbers(actionSetInterrupt, uint64(a.SetInterrupt.Function), bit(a.SetInterrupt.Pending))
		default:
			w.protobuf(action)
		}
	}
}

// A reader gives zeros once it has an error. The bytes that it gives are those of its data.
type reader struct {
	data []byte
	err  error
}

func (r *reader) garbled() { r.data, r.err = nil, errGarbled }

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.garbled()
		return 0
	}
	r.data = r.data[size:]
	return n
}

func (r *reader) small() uint32 { return uint32(r.number()) }

func (r *reader) bytes() (data []byte) {
	if size := r.number(); size > uint64(len(r.data)) {
		r.garbled()
	} else {
		data, r.data = r.data[:size:size], r.data[size:]
	}
	return data
}

func (r *reader) protobuf(m proto.Message) {
	if proto.Unmarshal(r.bytes(), m) != nil {
		r.garbled()
	}
}

func (r *reader) pin(p *Pin) *Pin {
	p.Port, p.Element, p.Value = r.small(), r.small(), r.number()
	return p
}

func (r *reader) transaction(t *Transaction) *Transaction {
	t.Port, t.Space, t.Write, t.Address, t.Size, t.Data = r.small(), Space(r.small()), r.number() != 0, r.number(), r.small(), r.bytes()
	return t
}

func (r *reader) result(into *Result) *Result {
	into.Response, into.Size, into.Value = Result_Response(r.small()), r.small(), r.number()
	into.Error, into.Data = string(r.bytes()), r.bytes()
	return into
}

// An EventFrame receives an Event.
type EventFrame struct {
	Event Event

	data        []byte
	result      Result
	access      Access
	transaction Transaction
	changed     Pin
	pins        Frames[Pin]

	isResult  Event_Result
	isAccess  Event_Access
	isOffer   Event_Offer
	isTimer   Event_Timer
	isChanged Event_PinChanged
}

func (f *EventFrame) message() proto.Message { return &f.Event }

func (f *EventFrame) buffer() *[]byte { return &f.data }

func (f *EventFrame) decode() error {
	r, e := reader{data: f.data}, &f.Event
	switch r.number() {
	case asProtobuf:
		r.protobuf(e)
		return r.err
	case eventResult:
		f.isResult.Result, e.What = r.result(&f.result), &f.isResult
	case eventAccess:
		a := &f.access
		a.Function, a.Bar, a.Offset, a.Transaction = r.small(), r.small(), r.number(), r.transaction(&f.transaction)
		f.isAccess.Access, e.What = a, &f.isAccess
	case eventOffer:
		f.isOffer.Offer, e.What = r.transaction(&f.transaction), &f.isOffer
	case eventTimer:
		f.isTimer.Timer, e.What = r.small(), &f.isTimer
	case eventPinChanged:
		f.isChanged.PinChanged, e.What = r.pin(&f.changed), &f.isChanged
	default:
		r.garbled()
	}
	for e.Instance, e.Time, e.Pins = r.small(), int64(r.number()), e.Pins[:0]; len(r.data) > 0; {
		e.Pins = append(e.Pins, r.pin(f.pins.At(len(e.Pins))))
	}
	return r.err
}

// A ReplyFrame receives a Reply.
type ReplyFrame struct {
	Reply Reply

	data    []byte
	done    Result
	actions Frames[actionFrame]
}

type actionFrame struct {
	action    Action
	pin       Pin
	timer     Timer
	interrupt Interrupt

	isDrive     Action_Drive
	isTimer     Action_SetTimer
	isInterrupt Action_SetInterrupt
}

func (f *ReplyFrame) message() proto.Message { return &f.Reply }

func (f *ReplyFrame) buffer() *[]byte { return &f.data }

func (f *ReplyFrame) decode() error {
	r, reply := reader{data: f.data}, &f.Reply
	switch r.number() {
	case replyWaits:
		reply.Done = nil
	case replyDone:
		reply.Done = r.result(&f.done)
	default:
		r.garbled()
	}
	for reply.Actions = reply.Actions[:0]; len(r.data) > 0; {
		if len(reply.Actions) > MaxPosted {
			return errGarbled
		}
		reply.Actions = append(reply.Actions, f.actions.At(len(reply.Actions)).decode(&r))
	}
	return r.err
}

func (f *actionFrame) decode(r *reader) *Action {
	switch r.number() {
	case asProtobuf:
		r.protobuf(&f.action)
	case actionDrive:
		f.isDrive.Drive, f.action.What = r.pin(&f.pin), &f.isDrive
	case actionSetTimer:
		f.timer.Timer, f.timer.Due = r.small(), int64(r.number())
		f.isTimer.SetTimer, f.action.What = &f.timer, &f.isTimer
	case actionSetInterrupt:
		f.interrupt.Function, f.interrupt.Pending = r.small(), r.number() != 0
		f.isInterrupt.SetInterrupt, f.action.What = &f.interrupt, &f.isInterrupt
	default:
		r.garbled()
	}
	return &f.action
}
