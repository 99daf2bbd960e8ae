// Devs is a plugin with one atomic model of DEVS. Build it with "go build -o batch .",
// and name it in a model file: "riser devs run shop.ma --plugin ./batch".
package main

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins"
)

// A batch adds up its inputs, and sends the sum some time after the first of them.
type batch struct {
	window bus.Time
	state  struct {
		Left bus.Time
		Sum  float64
	}
}

func (b *batch) Reset()                { b.state.Left, b.state.Sum = bus.Never, 0 }
func (b *batch) State() any            { return &b.state }
func (b *batch) TimeAdvance() bus.Time { return b.state.Left }
func (b *batch) Output() []bus.Message { return []bus.Message{{Port: "out", Value: b.state.Sum}} }
func (b *batch) Internal()             { b.Reset() }

func (b *batch) External(elapsed bus.Time, inputs []bus.Message) {
	if b.state.Left == bus.Never {
		b.state.Left = b.window
	} else {
		b.state.Left -= elapsed
	}
	for _, m := range inputs {
		b.state.Sum += m.Value
	}
}

func main() {
	plugins.Serve(bus.AtomicModel{
		Name: "batch", Inputs: []string{"in"}, Outputs: []string{"out"},
		Generics: []bus.Generic{{Name: "window", Default: bus.Second}},
		New: func(generics map[string]any) (bus.Atomic, error) {
			return &batch{window: generics["window"].(bus.Time)}, nil
		},
	}.Model())
}
