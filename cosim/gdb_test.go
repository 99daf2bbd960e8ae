package cosim_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
)

// A remote speaks gdb's protocol to a run.
type remote struct {
	net.Conn
	t      *testing.T
	reader *bufio.Reader
}

func debugged(t *testing.T, options cosim.Options) *ongoing {
	options.GDB = new(uint16)
	return start(t, options)
}

func (o *ongoing) attach(t *testing.T) remote {
	connection, err := net.Dial("tcp", o.log.await(t, `target remote (127\.0\.0\.1:\d+)\n`))
	require.NoError(t, err)
	require.NoError(t, connection.SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { _ = connection.Close() })
	return remote{connection, t, bufio.NewReader(connection)}
}

func (r remote) tell(packet string) {
	var sum byte
	for i := range len(packet) {
		sum += packet[i]
	}
	_, err := fmt.Fprintf(r, "$%s#%02x", packet, sum)
	require.NoError(r.t, err)
}

func (r remote) reply() string {
	text, err := r.reader.ReadString('#')
	require.NoError(r.t, err)
	return text[strings.IndexByte(text, '$')+1 : len(text)-1]
}

func (r remote) ask(packet string) string {
	r.tell(packet)
	return r.reply()
}

// spinOnDMA counts in a register until the card's DMA has changed a word of memory.
// A stop that let the card catch up would make the count smaller.
const spinOnDMA = "\x66\xba\xf8\x0c\xb8\x04\x10\x00\x80\xef\xb2\xfc\xb0\x06\xee" + // bus mastering on
	"\xb2\xf8\xb0\x10\xef\xb2\xfc\xed\x24\xf0" + // eax = BAR 0
	"\xff\x05\x00\x50\x00\x00" + // inc dword [0x5000]
	"\xc7\x80\x80\x00\x00\x00\x00\x00\x04\x00\xc7\x80\x88\x00\x00\x00\x00\x50\x00\x00" + // source and destination
	"\xc7\x80\x90\x00\x00\x00\x04\x00\x00\x00\xc7\x80\x98\x00\x00\x00\x03\x00\x00\x00" + // count and command
	"\x46\x80\x3d\x00\x50\x00\x00\x00\x75\xf6" + pass // inc esi; cmp byte [0x5000], 0; jne back

func TestSteppingBesideACardsDMAChangesNoResult(t *testing.T) {
	options := flat(t, spinOnDMA, "edu")
	want := passes(t, options)
	run := debugged(t, options)
	gdb, steps := run.attach(t), uint64(0)
	require.Equal(t, "OK", gdb.ask("QStartNoAckMode"))
	for gdb.ask("s") != "W00" {
		steps++
	}
	require.Equal(t, want.Instructions, steps)
	require.Equal(t, want.Digest, run.wait().Digest)
}

func TestDebuggerInterruptsLeavesAndComesBack(t *testing.T) {
	// inc ebx; cmp byte [0x5000], 0; je back; pass
	options := flat(t, "\x43\x80\x3d\x00\x50\x00\x00\x00\x74\xf6"+pass)
	options.GDBArchitecture = "i386"
	run := debugged(t, options)
	require.NoError(t, run.attach(t).Close())

	gdb := run.attach(t)
	require.Equal(t, "f0ff0000", gdb.ask("p8"), "the guest still waits at the reset vector")
	require.Equal(t, "OK", gdb.ask("Z0,100021,1"))
	require.Equal(t, "T05thread:1;swbreak:;", gdb.ask("c"))
	require.Equal(t, "43803d", gdb.ask("m100020,3"))
	require.Equal(t, "OK", gdb.ask("z0,100021,1"))
	gdb.tell("c")
	_, err := io.WriteString(gdb, "\x03")
	require.NoError(t, err)
	require.Equal(t, "T02thread:1;", gdb.reply())
	require.NoError(t, gdb.Close())

	gdb = run.attach(t)
	require.Equal(t, "OK", gdb.ask("M5000,1:01"))
	require.Equal(t, "W00", gdb.ask("c"))
	require.NoError(t, run.wait().err)
}

func TestStubRefusesBadPacketsAndEndsWithItsRun(t *testing.T) {
	run := debugged(t, flat(t, pass))
	gdb := run.attach(t)
	for _, packet := range []string{"m", "mfee00000,4", "m0,0", "M0,2:00", "Mfffffff,2:0000", "p999", "P0=1", "G00", "Z0", "Z2,x,1"} {
		require.Regexp(t, "^E..$", gdb.ask(packet), packet)
	}
	require.Len(t, gdb.ask("m0,ffffffffffffffff"), 0x4000)
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		packet := string("gGpPmMzZqH"[random.IntN(10)])
		for range random.IntN(8) {
			packet += []string{"0", "1", "2", "ff", "ffffffffffffffff", ",", ",", ":", "=", ";"}[random.IntN(10)]
		}
		gdb.ask(packet)
	}
	run.cancel()
	if err := run.wait().err; err != nil {
		require.ErrorIs(t, err, context.Canceled)
	}
}
