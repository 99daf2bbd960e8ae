//go:build peer

package systems_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The C library's 32-bit build enters the kernel by SYSENTER, and keeps its thread's data behind GS.
func TestLinuxRuns32BitProgramsBeside64BitOnes(t *testing.T) {
	l := debianLinux(t)
	build := func(name, flags string) string {
		program := filepath.Join(l.share, name)
		tool(t, "gcc", append(strings.Fields("-O2 -static -DHOST -DDIVISOR=10 -Iguests/src ../vm/testdata/workloads/floats.c "+flags), "-o", program)...)
		return program
	}
	want := linesAfter("", tool(t, build("wide", "-m64")))
	require.NotEmpty(t, want)
	build("narrow", "-m32 -msse2 -mfpmath=sse")
	l.script(t, `
		/share/narrow | sed 's/^/32: /' >/narrow &
		/share/wide | sed 's/^/64: /'
		wait
		cat /narrow`)
	console, _ := pass(t, l.options())
	require.Equal(t, want, linesAfter("32: ", console))
	require.Equal(t, want, linesAfter("64: ", console))
}
