package cosim_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

// patience is how long a test waits for what must come.
const patience = 2 * time.Minute

// A transcript is output that a test reads while it is written.
type transcript struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (r *transcript) Write(data []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.text.Write(data)
}

func (r *transcript) String() string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.text.String()
}

// await returns the last group of a pattern, once that has been written.
func (r *transcript) await(t *testing.T, pattern string) string {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(2 * time.Millisecond) {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(r.String()); match != nil {
			return match[len(match)-1]
		}
		require.True(t, time.Now().Before(deadline), "%q is not in %q", pattern, r)
	}
}

// An ongoing is a run in the background.
type ongoing struct {
	console, log transcript
	cancel       func()
	wait         func() outcome
}

func start(t *testing.T, options cosim.Options) *ongoing {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	o, done := &ongoing{cancel: cancel}, make(chan outcome, 1)
	options.Console, options.Log = &o.console, &o.log
	go func() {
		summary, err := cosim.Run(ctx, options)
		result := outcome{Summary: summary, console: o.console.String(), log: o.log.String(), err: err}
		if e, ok := errors.AsType[*cosim.Error](err); ok {
			result.status = e.Status
		}
		done <- result
	}()
	o.wait = sync.OnceValue(func() outcome { return <-done })
	t.Cleanup(func() {
		cancel()
		o.wait()
	})
	return o
}

// echoUntilDot polls COM1, sends back what it gets, and passes after a full stop.
// It counts its polls in a register, so the digest depends on when each byte came.
const echoUntilDot = "\x66\xba\xfd\x03\x43\xb9\x00\x10\x00\x00\xe2\xfe\xec\xa8\x01\x74\xef\xb2\xf8\xec\xee\x3c.\x75\xe7" + pass

// interactive returns options that record a run, those that replay it, and the keyboard.
func interactive(t *testing.T, options cosim.Options) (live, replay cosim.Options, keys io.Writer) {
	input, typed := io.Pipe()
	t.Cleanup(func() { require.NoError(t, typed.Close()) })
	live, replay = options, options
	replay.Replay = filepath.Join(t.TempDir(), "run.rec")
	live.Interactive, live.Input, live.Record = true, input, replay.Replay
	return live, replay, typed
}

func (o *ongoing) typeAndSee(t *testing.T, keys io.Writer, words ...string) {
	for _, word := range words {
		_, err := io.WriteString(keys, word)
		require.NoError(t, err)
		o.console.await(t, regexp.QuoteMeta(word)+"$")
	}
}

func TestInteractiveRunReplaysToItsDigest(t *testing.T) {
	live, replay, keys := interactive(t, flat(t, echoUntilDot, "edu"))
	live.Engine = "interp" // too slow for the wall clock, so the budget changes
	run := start(t, live)
	run.typeAndSee(t, keys, "one ", "\x00\x01\"two\"\r\n", "three.")
	want := run.wait()
	require.NoError(t, want.err)
	require.Contains(t, contents(t, live.Record), " pace ")

	for _, replay.Engine = range []string{"native", "interp"} {
		got := passes(t, replay)
		require.Equal(t, []any{want.Digest, want.Time, want.console, ""}, []any{got.Digest, got.Time, got.console, got.log})
	}

	replay.Save, replay.SaveAt = filepath.Join(t.TempDir(), "middle"), new(want.Time/2)
	passes(t, replay)
	replay.Restore, replay.Save, replay.SaveAt = replay.Save, "", nil
	require.Equal(t, want.Digest, passes(t, replay).Digest)
}

func TestInterruptedRunReplaysAsFarAsItCame(t *testing.T) {
	live, replay, keys := interactive(t, flat(t, echoUntilDot))
	run := start(t, live)
	run.typeAndSee(t, keys, "no end")
	run.cancel()
	want := run.wait()
	require.ErrorIs(t, want.err, context.Canceled)
	require.Equal(t, want.Digest, passes(t, replay).Digest)
}

func TestStoredRecordingStillReplays(t *testing.T) {
	options := flat(t, echoUntilDot)
	options.Replay = "testdata/echo-v1.rec"
	require.Equal(t, "Hello\r.", passes(t, options).console)

	options.Replay = guesttest.File(t, "windows.rec", []byte("\ufeff"+strings.ReplaceAll(contents(t, options.Replay), "\n", "\r\n")))
	passes(t, options)

	options.Kernel = flat(t, "\x90"+echoUntilDot).Kernel
	require.Contains(t, fails(t, options, cosim.Failed).log, `recorded with other settings or files for "kernel"`)
}

func TestBadRecordingsAreRefused(t *testing.T) {
	const head = "riser-recording 1\n0 start\n"
	for want, recording := range map[string]string{
		"it is not a file that --record wrote": "",
		"it has format 2":                      "riser-recording 2\n",
		"cut short after line 3":               head + "5 pace 1000\n",
		":3:1: error: a line starts with":      head + "soon pace 1\n",
		":3:1: error: pace needs":              head + "5 pace 0\n",
		":3:1: error: in needs two":            head + "5 in \"console\" \"open\n",
		`:3:1: error: "jump" is no kind`:       head + "5 jump\n",
		":4:1: error: its time, 4 ps, is":      head + "5 pace 1\n4 pace 2\n",
		`input for "modem", which this`:        head + "5 in \"modem\" \"x\"\n6 end \"\" \"\"\n",
		"give the snapshot":                    "riser-recording 1\n9 start\n10 end \"\" \"\"\n",
	} {
		options := flat(t, pass)
		options.Replay = guesttest.File(t, "bad.rec", []byte(recording))
		fails(t, options, cosim.BadInput, want)
	}
}

func TestLiveOptionsThatMakeNoSenseAreRefused(t *testing.T) {
	for want, yaml := range map[string]string{
		"--record needs --interactive": "record: a",
		"cannot go together":           "{interactive: true, record: a, replay: b}",
		"cannot replay":                "replay: missing",
		"add --interactive":            "{card: uart, generics: {pty: true}}",
	} {
		options := settings(t, yaml)
		options.Kernel = flat(t, pass).Kernel
		fails(t, options, cosim.BadInput, want)
	}
}

func TestInteractiveRunIsNeverAheadOfTheWallClock(t *testing.T) {
	options := settings(t, "{interactive: true, card: edu-native, steps: [wait: 300ms]}")
	before := time.Now()
	require.GreaterOrEqual(t, passes(t, options).Time, 300*bus.Millisecond)
	require.GreaterOrEqual(t, time.Since(before), 300*time.Millisecond)
}

func TestCardsTerminalOnAPTYIsRecordedToo(t *testing.T) {
	options := guest(t, "uart", "uart")
	options.Generics = map[string]string{"pty": "true"}
	live, replay, _ := interactive(t, options)
	run := start(t, live)
	pty, err := os.OpenFile(run.log.await(t, `its pty is (\S+)\n`), os.O_RDWR, 0)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, pty.Close()) })
	var heard transcript
	go func() { _, _ = io.Copy(&heard, pty) }()
	heard.await(t, "^say something\n$")
	_, err = pty.WriteString("a\r\x03\x04\x11\x13\xff\n")
	require.NoError(t, err)
	want := run.wait()
	require.NoError(t, want.err)
	require.Contains(t, want.console, "heard a\r\x03\x04\x11\x13\xff\n")
	require.Equal(t, want.Digest, passes(t, replay).Digest)
}
