package host_test

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/plugintest"
)

// cost returns the hundredths of a second of CPU time that this process and a
// sink use while something is done. Unlike wall time, load hardly changes it.
func cost(t *testing.T, options host.Options, do func(*plugintest.Bench)) int {
	b := plugintest.New(t, start(t, self(t, "sink"), options), nil)
	b.Write(0, 0, 4, cmdSpawn)
	processes := []uint64{uint64(os.Getpid()), b.Read(0, result, 8) >> 32}
	used := func() (ticks int) {
		for _, id := range processes {
			status, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", id))
			require.NoError(t, err)
			_, rest, _ := strings.Cut(string(status), ") ")
			for _, field := range strings.Fields(rest)[11:13] { // utime and stime
				n, err := strconv.Atoi(field)
				require.NoError(t, err)
				ticks += n
			}
		}
		return ticks
	}
	before := used()
	do(b)
	return used() - before
}

func TestAnIdlePluginSleeps(t *testing.T) {
	assert.Less(t, cost(t, host.Options{}, func(*plugintest.Bench) { time.Sleep(time.Second) }), 10)
}

func TestOnOneCoreSharedMemoryStillCostsLessThanGRPC(t *testing.T) {
	if runtime.NumCPU() > 1 {
		runOnOneCore(t)
		return
	}
	read := func(b *plugintest.Bench) {
		for range 4000 {
			b.Read(0, resets, 4)
		}
	}
	assert.Less(t, cost(t, host.Options{}, read), cost(t, host.Options{GRPC: true}, read))
}

// runOnOneCore runs the test again, in a process that inherits this thread's one core.
func runOnOneCore(t *testing.T) {
	runtime.LockOSThread() // the thread ends with the test
	var allowed, one unix.CPUSet
	require.NoError(t, unix.SchedGetaffinity(0, &allowed))
	for core := 0; one.Count() == 0; core++ {
		if allowed.IsSet(core) {
			one.Set(core)
		}
	}
	require.NoError(t, unix.SchedSetaffinity(0, &one))
	output, err := exec.Command(self(t, ""), "-test.v", "-test.run=^"+t.Name()+"$").CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Contains(t, string(output), "--- PASS: "+t.Name())
}
