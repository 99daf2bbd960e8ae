package host_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/internal/protocol"
)

type driver struct{}

func (driver) Reset() {}

func (driver) State() any { return nil }

// command gives a sink a command at 5 us, and returns how the run ends and what the sink tells.
func command(model bus.Model, command uint64) (value uint64, err error) {
	board := bus.NewBoard(nil)
	ports := map[string][]*bus.Net{"pci": {board.NewNet("pci", bus.PCIBus)}}
	if _, err := board.Add("card", model, nil, ports); err != nil {
		return 0, err
	}
	socket, _ := board.Add("cpu", bus.Model{Ports: model.Ports[:1], New: func(*bus.Socket) (bus.Component, error) { return driver{}, nil }}, nil, ports)
	if ended, err := board.Run(5 * bus.Microsecond); ended {
		return 0, err
	}
	link := socket.Link("pci")
	link.Write(bus.Config, bus.ConfigAddress(4, 0, 0x10), 4, 0x10000)
	link.Write(bus.Config, bus.ConfigAddress(4, 0, 0x04), 2, 7)
	link.Write(bus.Memory, 0x10000, 4, command)
	value, _ = link.Read(bus.Memory, 0x10000, 8)
	_, err = board.Run(board.Now())
	return value, err
}

func breaks(t *testing.T, path string, options host.Options, misbehaviour uint64, want string) {
	if strings.HasPrefix(want, "hangs") {
		options.Timeout = time.Second
	}
	_, err := command(start(t, path, options), misbehaviour)
	_, isPlugins := errors.AsType[*host.Error](err)
	require.True(t, isPlugins, "%v", err)
	assert.Contains(t, err.Error(), `at 5 us, component "card" is faulty: plugin `+path+" "+want)
	assert.Contains(t, err.Error(), "its last output:\n  | last words")
	assert.NotContains(t, err.Error(), "goroutine")
}

func TestAFaultNamesThePluginTheTimeAndItsLastOutput(t *testing.T) {
	path := self(t, "sink")
	for name, c := range map[string]struct {
		command uint64
		want    string
	}{
		"killed":                    {cmdSegfault, "died of signal 9 (killed)"},
		"exit":                      {cmdExit, "exited with status 0"},
		"panic":                     {cmdPanic, "broke: it panicked: runtime error: index out of range"},
		"panic in its own routine":  {cmdStrayPanic, "exited with status 2"},
		"hang":                      {cmdHang, "hangs: it gave no answer in 1s"},
		"SIGSTOP":                   {cmdStop, "hangs: it gave no answer in 1s"},
		"endless actions":           {cmdBusy, "hangs: it gave no answer in 1s"},
		"timer in the past":         {cmdPast, "set a timer for 4.999999 us, which is in the past"},
		"DMA outside memory":        {cmdOutside, "started DMA of 8 bytes at 0x10000000000, which reaches outside memory"},
		"driving one of its inputs": {cmdDriveInput, `broke: it drove its input "level"`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			eachChannel(t, func(t *testing.T, options host.Options) { breaks(t, path, options, c.command, c.want) })
		})
	}
}

func TestADeathBetweenCallsIsNoticed(t *testing.T) {
	p, err := host.Start(t.Context(), self(t, "sink"), host.Options{})
	require.NoError(t, err)
	ids, err := command(p.Models()[0], cmdSpawn)
	require.NoError(t, errors.Join(err, p.Check()))
	require.NoError(t, syscall.Kill(int(ids>>32), syscall.SIGKILL))
	for deadline := time.Now().Add(time.Minute); p.Check() == nil && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	assert.ErrorContains(t, p.Check(), "died of signal 9")
	assert.NoError(t, p.Close())
}

func TestASlowStartIsNotHeldAgainstAPluginLater(t *testing.T) {
	path := filepath.Join(t.TempDir(), "device")
	require.NoError(t, os.WriteFile(path, []byte("#!/bin/sh\nsleep 3.2\nexec '"+self(t, "sink")+"'\n"), 0o755))
	model := start(t, path, host.Options{Timeout: 3 * time.Second})
	time.Sleep(200 * time.Millisecond) // as while the VHDL is compiled
	_, err := command(model, cmdTimer)
	assert.NoError(t, err)
}

func TestAFailedTestIsNoFaultOfThePlugin(t *testing.T) {
	_, err := command(start(t, self(t, "sink"), host.Options{}), cmdFail)
	assert.Equal(t, &bus.Failure{At: 5 * bus.Microsecond, Reason: "expected 42"}, err)
}

func TestABuiltInComponentsDMAOutsideMemoryIsAFaultToo(t *testing.T) {
	_, err := command(sinkModel(), cmdOutside)
	assert.EqualError(t, err, `at 5 us, component "card" is faulty: its DMA of 8 bytes at 0x10000000000 reaches outside memory`)
}

func TestCancellingEndsAPluginThatHasNoLimit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	p, err := host.Start(ctx, self(t, "sink"), host.Options{Timeout: -1})
	require.NoError(t, err)
	cancel()
	_, err = command(p.Models()[0], cmdHang)
	assert.ErrorIs(t, err, context.Canceled)
	assert.NoError(t, p.Close())
}

func TestAPluginThatDoesNotStartSaysWhy(t *testing.T) {
	script := func(text string, mode os.FileMode) string {
		path := filepath.Join(t.TempDir(), "device")
		require.NoError(t, os.WriteFile(path, []byte(text), mode))
		return path
	}
	for _, c := range []struct {
		role, path, want string
		broken           bool
	}{
		{"chatty", "", `printed "hello from main" where its handshake belongs`, true},
		{"early exit", "", "exited with status 7 before it began to serve\n  its last output:\n  | no licence", true},
		{"never serves", "", "hangs: it did not start to serve in 200ms", true},
		{"bad name", "", `"My Device", in model "My Device", is not a lower-case VHDL identifier`, true},
		{"", script("#!/bin/sh\necho '1|2|unix|socket|grpc|'; sleep 60", 0o755), "speaks version 2 of the plugin protocol, and this riser speaks version 1", true},
		{"", script("#!/bin/sh\necho '1|1|unix|socket|grpc|'; sleep 60", 0o755), "not on a Unix socket in $PLUGIN_UNIX_SOCKET_DIR", true},
		{"", script("#!/bin/sh\n", 0o644), "make it executable with chmod +x", false},
		{"", script("#!/bin/sh\r\n", 0o755), "its first line ends in CRLF", false},
		{"", script("\x7fELF\x02\x01\x01", 0o755), "the file is cut short", false},
		{"", "missing", "cannot read plugin missing: no such file", false},
	} {
		var options host.Options
		if c.path == "" {
			c.path = self(t, c.role)
		}
		if c.role == "never serves" {
			options.Timeout = 100 * time.Millisecond
		}
		_, err := host.Start(t.Context(), c.path, options)
		assert.ErrorContains(t, err, c.want)
		_, broken := errors.AsType[*host.Error](err)
		assert.Equal(t, c.broken, broken, c.want)
	}
}

// malformed answers the write of a command with the reply of that number.
var malformed = []struct {
	reply *protocol.Reply
	want  string
}{
	{&protocol.Reply{}, "it has no actions and is not done"},
	{&protocol.Reply{Done: &protocol.Result{Size: 5}}, "5 bytes were taken of a transaction of 4"},
	{&protocol.Reply{Done: &protocol.Result{Response: 9}}, "the unknown response 9"},
	{&protocol.Reply{Done: &protocol.Result{}}, "a read of 8 bytes was answered with 0"},
	{&protocol.Reply{Actions: []*protocol.Action{{}}}, "an action is empty"},
	{&protocol.Reply{Actions: []*protocol.Action{{What: &protocol.Action_GetTimer{GetTimer: 3}}}}, "there is no timer 3"},
	{&protocol.Reply{Actions: []*protocol.Action{{What: &protocol.Action_Drive{}}}}, "there is no signal port 0"},
	{&protocol.Reply{Actions: []*protocol.Action{{What: &protocol.Action_Dma{}}}}, "a transaction is missing"},
	{&protocol.Reply{Actions: []*protocol.Action{{What: &protocol.Action_Transfer{Transfer: &protocol.Transaction{Size: 1 << 31}}}}}, "is the most"},
	{&protocol.Reply{Actions: []*protocol.Action{{What: &protocol.Action_NewTimer{}}}}, "after its component was created"},
	{nil, "ended its stream"},
}

type rawPlugin struct {
	protocol.UnimplementedPluginServer
}

func (rawPlugin) Describe(context.Context, *protocol.Greeting) (*protocol.Description, error) {
	return &protocol.Description{Models: []*protocol.Model{{Name: "raw", Ports: []*protocol.Port{{Name: "pci", Kind: protocol.Port_PCI_BUS}}}}}, nil
}

func (rawPlugin) Run(stream protocol.Plugin_RunServer) error {
	for {
		event, err := stream.Recv()
		if err != nil {
			return err
		}
		reply := &protocol.Reply{Done: new(protocol.Result)}
		if event.GetCreate() != nil {
			function := &protocol.Function{Slot: 4, Bars: []*protocol.Function_BAR{{Size: 16}}}
			reply.Actions = []*protocol.Action{{What: &protocol.Action_NewFunction{NewFunction: function}}}
		} else if write := event.GetAccess().GetTransaction(); write.GetWrite() {
			if reply = malformed[write.Data[0]].reply; reply == nil {
				return nil
			}
		}
		if err := stream.Send(reply); err != nil {
			return err
		}
	}
}

func serveMalformed() {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake, GRPCServer: plugin.DefaultGRPCServer, Logger: hclog.NewNullLogger(),
		Plugins: plugin.PluginSet{protocol.Name: &protocol.Binding{Service: rawPlugin{}}},
	})
}

func TestAMalformedReplyEndsTheRun(t *testing.T) {
	for i, c := range malformed {
		_, err := command(start(t, self(t, "raw"), host.Options{}), uint64(i))
		assert.ErrorContains(t, err, c.want)
		assert.ErrorContains(t, err, "at 5 us")
	}
}

// hostForever starts a plugin that has a child, stops it, and prints the two process IDs.
func hostForever() {
	_ = os.Setenv(role, "sink")
	p, err := host.Start(context.Background(), os.Args[0], host.Options{})
	if err != nil {
		panic(err)
	}
	ids, _ := command(p.Models()[0], cmdSpawn)
	_ = syscall.Kill(int(ids>>32), syscall.SIGSTOP)
	fmt.Println(ids>>32, uint32(ids))
	time.Sleep(time.Hour)
}

func isRunning(id int) bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", id))
	return syscall.Kill(id, 0) == nil && !strings.Contains(string(status), ") Z ")
}

func TestNothingRemainsOnceTheHostIsKilled(t *testing.T) {
	temporary, err := os.MkdirTemp("/tmp", "host")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(temporary) })
	riser := exec.Command(self(t, "host"))
	riser.Env = append(os.Environ(), "TMPDIR="+temporary)
	output, err := riser.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, riser.Start())
	var stopped, child int
	_, err = fmt.Fscan(bufio.NewReader(output), &stopped, &child)
	require.NoError(t, err)

	folders, _ := filepath.Glob(temporary + "/*")
	require.Len(t, folders, 1)
	info, _ := os.Stat(folders[0])
	assert.Equal(t, os.FileMode(0o700), info.Mode().Perm())
	assert.True(t, isRunning(stopped) && isRunning(child))

	require.NoError(t, riser.Process.Kill())
	_ = riser.Wait()
	assert.Eventually(t, func() bool { return !isRunning(stopped) && !isRunning(child) }, time.Minute, 10*time.Millisecond)
	assert.NoDirExists(t, folders[0])
}
