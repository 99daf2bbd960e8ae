package systems_test

import (
	"strings"
	"testing"

	"github.com/riser-sim/riser/vhdl"
	"github.com/stretchr/testify/require"
)

// The files of the PCI core and of its test bench, each after those that it uses.
var (
	coreFiles  = paths("riser/pci_", "types config parity target master core")
	benchFiles = paths("testdata/core/", "bench_parts bench_monitor bench_memory pci_core_tb")
)

func paths(prefix, names string) (files []string) {
	for _, name := range strings.Fields(names) {
		files = append(files, prefix+name+".vhd")
	}
	return files
}

func TestCorePassesItsBenchOnBothEngines(t *testing.T) {
	core, err := vhdl.ReadSources("riser", coreFiles...)
	require.NoError(t, err)
	bench, err := vhdl.ReadSources("work", benchFiles...)
	require.NoError(t, err)
	program, err := vhdl.Compile(append(core, bench...), vhdl.Options{Standard: vhdl.VHDL93, Strict: true})
	require.NoError(t, err)
	const limit = 10e12 // 10 ms
	for _, interpret := range []bool{false, true} {
		var output strings.Builder
		sim, err := program.Elaborate(t.Context(), vhdl.Config{Top: "pci_core_tb", Interpret: interpret, Output: &output})
		require.NoError(t, err)
		_, err = sim.RunUntil(limit)
		require.NoError(t, err)
		require.NoError(t, sim.Close())
		require.Regexp(t, "^.*passed\n$", output.String())
	}
}
