package bus_test

import (
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

func TestResolutionFollowsIEEE1164(t *testing.T) {
	table := strings.Fields("UUUUUUUUU UXXXXXXXX UX0X0000X UXX11111X UX01ZWLHX UX01WWWWX UX01LWLWX UX01HWWHX UXXXXXXXX")
	b := bus.NewBoard(nil)
	net := b.NewNet("wire", bus.StdLogic)
	one := pin[bus.Logic](t, b, "one", bus.StdLogic, bus.InOut, net)
	two := pin[bus.Logic](t, b, "two", bus.StdLogic, bus.Out, net)
	for x := bus.LogicU; x <= bus.LogicDash; x++ {
		for y := bus.LogicU; y <= bus.LogicDash; y++ {
			one.Drive(x)
			two.Drive(y)
			require.Equal(t, table[x][y:y+1], one.Get().String(), "%v with %v", x, y)
		}
	}
}

func carries[T bus.Value](t *testing.T, kind bus.Kind, first, second T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("wire", kind)
	out := pin[T](t, b, "source", kind, bus.Out, net)
	var seen []T
	pin[T](t, b, "sink", kind, bus.In, net).OnChange(func(v T) { seen = append(seen, v) })
	out.Drive(first)
	out.Drive(first)
	out.Drive(second)
	require.Equal(t, []T{first, second}, seen)
}

func TestCallbacksFollowEachChange(t *testing.T) {
	carries(t, bus.Boolean, true, false)
	carries[int32](t, bus.Integer, -1<<31, 7)
	carries(t, bus.Real, -0.25, 1e300)
	carries(t, bus.StdLogic, bus.LogicH, bus.Logic0)
}

func TestDelegatedSignalChangesOnlyWhenSettled(t *testing.T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("wire", bus.StdLogic)
	p := pin[bus.Logic](t, b, "chip", bus.StdLogic, bus.InOut, net)
	var driven []bus.Logic
	net.Delegate(func(v uint64) { driven = append(driven, bus.Logic(v)) })
	p.Drive(bus.Logic1)
	require.Equal(t, bus.LogicZ, p.Get())
	b.Settle(5, []bus.Change{{Net: net, Value: uint64(bus.LogicX)}})
	require.Equal(t, bus.LogicX, p.Get())
	require.Equal(t, bus.Time(5), b.Now())
	p.Drive(bus.LogicZ)
	require.Equal(t, []bus.Logic{bus.Logic1, bus.LogicZ}, driven)
}

func TestOscillatingSignalEndsTheRun(t *testing.T) {
	b := bus.NewBoard(nil)
	p := pin[bool](t, b, "inverter", bus.Boolean, bus.InOut, b.NewNet("ring", bus.Boolean))
	p.OnChange(func(v bool) { p.Drive(!v) })
	p.Drive(true)
	_, err := b.Run(bus.Second)
	require.ErrorContains(t, err, "at 0 ps, signal ring is in a zero-delay loop")
}

func TestWiringMistakesAreRefused(t *testing.T) {
	model := bus.Model{
		Name:     "chip",
		Generics: []bus.Generic{{Name: "size", Default: int64(1)}},
		Ports:    []bus.Port{{Name: "q", Kind: bus.Boolean, Mode: bus.Out}},
		New:      func(*bus.Socket) (bus.Component, error) { return inert{}, nil },
	}
	b := bus.NewBoard(nil)
	taken := b.NewNet("taken", bus.Boolean)
	pin[bool](t, b, "first", bus.Boolean, bus.Out, taken)
	for want, nets := range map[string]map[string][]*bus.Net{
		"driven by first already":  {"q": {taken}},
		"n is of type integer":     {"q": {b.NewNet("n", bus.Integer)}},
		"it has 1 elements, not 2": {"q": {nil, nil}},
		`has no port "z"`:          {"z": nil},
	} {
		_, err := b.Add("u1", model, nil, nets)
		require.ErrorContains(t, err, want)
	}
	_, err := b.Add("u1", model, map[string]any{"size": "big"}, nil)
	require.ErrorContains(t, err, `no generic "size" of type string`)

	model.New = func(s *bus.Socket) (bus.Component, error) {
		bus.PinOf[int32](s, "q").OnChange(func(int32) {})
		return inert{}, nil
	}
	_, err = b.Add("u1", model, nil, nil)
	require.ErrorContains(t, err, `component "u1" is faulty: it has no integer port "q"`)
}
