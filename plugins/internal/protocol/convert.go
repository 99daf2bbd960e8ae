package protocol

import (
	"fmt"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// maxWidth bounds a vector port.
const maxWidth = 4096

// Valid makes any text fit for a field of type string.
func Valid(text string) string { return strings.ToValidUTF8(text, "\ufffd") }

// FromModel describes a model.
func FromModel(m bus.Model) (*Model, error) {
	model := &Model{Name: Valid(m.Name), Doc: Valid(m.Doc)}
	for _, g := range m.Generics {
		generic := FromGeneric(g.Name, g.Default)
		if generic.Doc = Valid(g.Doc); generic.Value == nil {
			return nil, fmt.Errorf("generic %q of %s has a default of type %T: it must be bool, int64, float64, string or bus.Time", g.Name, m.Name, g.Default)
		}
		model.Generics = append(model.Generics, generic)
	}
	for _, p := range m.Ports {
		model.Ports = append(model.Ports, &Port{Name: Valid(p.Name), Doc: Valid(p.Doc), Kind: Port_Kind(p.Kind), Mode: Port_Mode(p.Mode), Width: uint32(p.Width)})
	}
	return model, nil
}

// ToModel returns a model with no constructor.
func ToModel(m *Model) (bus.Model, error) {
	model := bus.Model{Name: m.Name, Doc: m.Doc}
	for _, g := range m.Generics {
		if g.Value == nil {
			return model, fmt.Errorf("generic %q of %s has no default", g.Name, m.Name)
		}
		model.Generics = append(model.Generics, bus.Generic{Name: g.Name, Doc: g.Doc, Default: ToGeneric(g)})
	}
	for _, p := range m.Ports {
		if Port_Kind_name[int32(p.Kind)] == "" || Port_Mode_name[int32(p.Mode)] == "" || p.Width > maxWidth {
			return model, fmt.Errorf("port %q of %s has an unknown kind or mode, or is more than %d wide", p.Name, m.Name, maxWidth)
		}
		model.Ports = append(model.Ports, bus.Port{Name: p.Name, Doc: p.Doc, Kind: bus.Kind(p.Kind), Mode: bus.Mode(p.Mode), Width: int(p.Width)})
	}
	return model, model.Check()
}

// FromGeneric leaves Value nil for a type that a generic cannot have.
func FromGeneric(name string, value any) *Generic {
	g := &Generic{Name: Valid(name)}
	switch v := value.(type) {
	case bool:
		g.Value = &Generic_Boolean{v}
	case int64:
		g.Value = &Generic_Integer{v}
	case float64:
		g.Value = &Generic_Real{v}
	case string:
		g.Value = &Generic_Text{[]byte(v)}
	case bus.Time:
		g.Value = &Generic_Time{int64(v)}
	}
	return g
}

// ToGeneric returns a generic's value.
func ToGeneric(g *Generic) any {
	switch v := g.Value.(type) {
	case *Generic_Boolean:
		return v.Boolean
	case *Generic_Integer:
		return v.Integer
	case *Generic_Real:
		return v.Real
	case *Generic_Text:
		return string(v.Text)
	}
	return bus.Time(g.GetTime())
}

// FromHeader describes a PCI function on a port.
func FromHeader(port int, h bus.PCIHeader) *Function {
	f := &Function{
		Port: uint32(port), Slot: uint32(h.Slot), Function: uint32(h.Function), MultiFunction: h.MultiFunction,
		Vendor: uint32(h.Vendor), Device: uint32(h.Device), SubsystemVendor: uint32(h.SubsystemVendor), Subsystem: uint32(h.Subsystem),
		ClassCode: h.Class, Revision: uint32(h.Revision), InterruptPin: uint32(h.InterruptPin), Msi: h.MSI,
		MasterAborts: h.MasterAborts, WatchConfig: h.OnConfigWrite != nil,
	}
	for _, bar := range h.BARs {
		f.Bars = append(f.Bars, &Function_BAR{Size: bar.Size, Io: bar.IO, Wide: bar.Wide, Prefetchable: bar.Prefetchable})
	}
	return f
}

// ToHeader returns a header with no callbacks.
func ToHeader(f *Function) bus.PCIHeader {
	h := bus.PCIHeader{
		Slot: int(f.Slot), Function: int(f.Function), MultiFunction: f.MultiFunction,
		Vendor: uint16(f.Vendor), Device: uint16(f.Device), SubsystemVendor: uint16(f.SubsystemVendor), Subsystem: uint16(f.Subsystem),
		Class: f.ClassCode, Revision: uint8(f.Revision), InterruptPin: int(f.InterruptPin), MSI: f.Msi, MasterAborts: f.MasterAborts,
	}
	for _, bar := range f.Bars {
		h.BARs = append(h.BARs, bus.BAR{Size: bar.Size, IO: bar.Io, Wide: bar.Wide, Prefetchable: bar.Prefetchable})
	}
	return h
}

// From describes a transaction on a port, and shares a write's data.
func (m *Transaction) From(port int, t *bus.Transaction) *Transaction {
	m.Port, m.Space, m.Write, m.Address, m.Size, m.Data = uint32(port), Space(t.Space), t.Write, t.Addr, uint32(len(t.Data)), nil
	if t.Write {
		m.Data = t.Data
	}
	return m
}

// A Workspace is where a transaction that came as a message is served.
type Workspace struct {
	transaction bus.Transaction
	word        [8]byte
}

// Open shares a write's data, and makes room for a read's.
func (w *Workspace) Open(m *Transaction) (*bus.Transaction, error) {
	switch {
	case m == nil || m.Space < 0 || m.Space > Space_CONFIG:
		return nil, fmt.Errorf("a transaction is missing, or is in an unknown space")
	case m.Size > MaxTransfer:
		return nil, fmt.Errorf("a transaction has %d bytes, and %d is the most", m.Size, MaxTransfer)
	case m.Write && len(m.Data) != int(m.Size):
		return nil, fmt.Errorf("a write of %d bytes has %d bytes of data", m.Size, len(m.Data))
	}
	*w = Workspace{transaction: bus.Transaction{Space: bus.Space(m.Space), Write: m.Write, Addr: m.Address, Data: m.Data}}
	t := &w.transaction
	if !m.Write && int(m.Size) <= len(w.word) {
		t.Data = w.word[:m.Size]
	} else if !m.Write {
		t.Data = make([]byte, m.Size)
	}
	return t, nil
}

// Served makes an empty result that of a transaction.
func (r *Result) Served(t *bus.Transaction, response bus.Response) {
	switch r.Size = uint32(len(t.Data)); response {
	case bus.Done:
	case bus.Unclaimed:
		r.Response = Result_UNCLAIMED
	default:
		r.Response = Result_ABORTED
	}
	if !t.Write {
		r.Data = t.Data
	}
}

// Emptied returns the result, ready to be used again.
func (r *Result) Emptied() *Result {
	r.Response, r.Data, r.Size, r.Value, r.Error = Result_DONE, nil, 0, 0, ""
	return r
}

// ToResponse completes a transaction with its result.
func ToResponse(t *bus.Transaction, r *Result) (bus.Response, error) {
	size, response := len(t.Data), bus.Done
	switch r.Response {
	case Result_DONE:
	case Result_UNCLAIMED:
		return bus.Unclaimed, nil
	case Result_ABORTED:
		response = bus.Aborted
	default:
		return bus.Aborted, fmt.Errorf("a transaction has the unknown response %d", r.Response)
	}
	if r.Size != 0 {
		size = int(r.Size)
	}
	switch {
	case size > len(t.Data):
		return bus.Aborted, fmt.Errorf("%d bytes were taken of a transaction of %d", size, len(t.Data))
	case !t.Write && response == bus.Done && len(r.Data) != size:
		return bus.Aborted, fmt.Errorf("a read of %d bytes was answered with %d", size, len(r.Data))
	}
	if t.Data = t.Data[:size]; !t.Write {
		copy(t.Data, r.Data)
	}
	return response, nil
}
