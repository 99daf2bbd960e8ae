package host_test

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/edu"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/plugintest"
)

// access times one read of a register, and returns its nanoseconds.
func access(b *testing.B, model bus.Model) float64 {
	bench := plugintest.New(b, model, nil)
	link, address := bench.Socket.Link("pci"), bench.Config(0x10, 4)
	for b.Loop() {
		if _, response := link.Read(bus.Memory, address, 4); response != bus.Done {
			b.Fatal("the read failed")
		}
	}
	return float64(b.Elapsed().Nanoseconds()) / float64(b.N)
}

func BenchmarkRegisterAccess(b *testing.B) {
	var overGRPC float64
	path := self(b, "edu")
	b.Run("gRPC", func(b *testing.B) { overGRPC = access(b, start(b, path, host.Options{GRPC: true})) })
	b.Run("shared memory", func(b *testing.B) { b.ReportMetric(overGRPC/access(b, start(b, path, host.Options{})), "×gRPC") })
	b.Run("built in", func(b *testing.B) { b.ReportMetric(overGRPC/access(b, edu.Model()), "×gRPC") })
}
