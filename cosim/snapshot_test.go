package cosim_test

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/cosim/internal/snapshot"
	"github.com/riser-sim/riser/internal/guesttest"
)

func saving(t testing.TB, options cosim.Options, at bus.Time) cosim.Options {
	options.Save, options.SaveAt = filepath.Join(t.TempDir(), "machine.snap"), &at
	return options
}

// restoresAtRandom holds runs that are saved and restored at seeded times against an unbroken one.
func restoresAtRandom(t *testing.T, options cosim.Options, times int) {
	whole, random := passes(t, options), rand.New(rand.NewPCG(1, 2))
	for i := range times {
		first := saving(t, options, bus.Time(random.Int64N(int64(whole.Time-2*bus.Microsecond))))
		assert.Equal(t, whole.Digest, passes(t, first).Digest, "saving changes nothing")
		second := options
		second.Restore, second.Engine = first.Save, []string{"native", "interp"}[i%2]
		restored := passes(t, second)
		assert.Equal(t, whole.Digest, restored.Digest, "saved at %v", *first.SaveAt)
		assert.Equal(t, whole.Cards[0].Transactions, restored.Cards[0].Transactions)
		assert.True(t, strings.HasSuffix(whole.console, restored.console))
		assert.NotContains(t, restored.log, "run again")
	}
}

func TestARestoredRunEndsAsAnUnbrokenOne(t *testing.T) {
	// The edu guest spends over half its time in DMA.
	t.Run("DMA", func(t *testing.T) { restoresAtRandom(t, guest(t, "edu", "edu", timerCard), 8) })
	t.Run("native", func(t *testing.T) { restoresAtRandom(t, guest(t, "edu", "edu-native"), 2) })
	t.Run("counting", func(t *testing.T) { restoresAtRandom(t, guest(t, "timer", timerCard), 1) })
	t.Run("steps", func(t *testing.T) { restoresAtRandom(t, settings(t, noGuest), 3) })
	t.Run("typing", func(t *testing.T) { restoresAtRandom(t, typing(t), 2) })
	t.Run("script", func(t *testing.T) {
		restoresAtRandom(t, cosim.Options{Cards: []string{"edu"}, Script: "testdata/factorials.vhd"}, 2)
	})
}

func TestASnapshotAloneIsEnoughAndCanTurnOnWaves(t *testing.T) {
	first := saving(t, guest(t, "edu", "edu", timerCard), 50*bus.Microsecond)
	want := passes(t, first)
	require.NoError(t, os.Remove(first.Kernel))
	second := saving(t, cosim.Options{Restore: first.Save}, 60*bus.Microsecond)
	second.Wave = filepath.Join(t.TempDir(), "rest.vcd")
	assert.Equal(t, want.Digest, passes(t, second).Digest)
	assert.Regexp(t, `\$enddefinitions \$end\n#5\d{7}\n`, contents(t, second.Wave))
	assert.Equal(t, want.Digest, passes(t, cosim.Options{Restore: second.Save}).Digest)
}

func TestRunsWithOtherStepsShareASnapshot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "booted.snap")
	passes(t, withGuest(t, flat(t, echo), "[type: 'ready>', expect: rea, wait: 10ms, save: "+path+", finish]"))
	for _, word := range []string{"one", "two"} {
		o := passes(t, withGuest(t, cosim.Options{Restore: path}, "[expect: 'dy>', type: "+word+"., expect: "+word+"]"))
		assert.Equal(t, word+".", o.console)
	}
}

func TestASnapshotThatDoesNotFitIsRefusedWithTheReason(t *testing.T) {
	first := saving(t, guest(t, "edu", "edu", timerCard), 50*bus.Microsecond)
	passes(t, first)
	good := contents(t, first.Save)
	file := func(text string) cosim.Options {
		return cosim.Options{Restore: guesttest.File(t, "bad.snap", []byte(text))}
	}
	middle := len(good) / 2
	for message, options := range map[string]cosim.Options{
		"it is not a snapshot":       file("hello"),
		"cut short":                  file(good[:middle]),
		"it is damaged":              file(good[:middle] + string([]byte{good[middle] ^ 1}) + good[middle+1:]),
		"newer riser":                file(strings.Replace(good, "snapshot 1", "snapshot 2", 1)),
		"made with other VHDL":       {Restore: first.Save, Cards: []string{"edu", alteredTimer(t, "count + 1", "count + 2")}},
		"its cards, their order":     {Restore: first.Save, Cards: []string{timerCard, "edu"}},
		"made with another kernel":   {Restore: first.Save, Kernel: guesttest.Shipped(t, "timer")},
		"made with 256 MiB":          {Restore: first.Save, Memory: 64 << 20},
		"which counts from power-on": {Restore: first.Save, Timeout: bus.Microsecond},
	} {
		fails(t, options, cosim.BadInput, "cannot restore ", message)
	}
	resaved := guesttest.File(t, "TIMER.VHD", []byte("\ufeff"+strings.ReplaceAll(contents(t, timerCard), "\n", "\r\n")))
	passes(t, cosim.Options{Restore: first.Save, Cards: []string{"edu", resaved}})
	fails(t, saving(t, guest(t, "edu", "edu"), bus.Second), cosim.BadInput, "before --save-at")
}

// fromAnotherVersion returns a copy of a snapshot whose state this riser cannot load.
func fromAnotherVersion(t *testing.T, path string) string {
	file, err := snapshot.Open(path)
	require.NoError(t, err)
	require.NoError(t, file.Close())
	file.Version = "another"
	other := filepath.Join(filepath.Dir(path), "other.snap")
	require.NoError(t, snapshot.Write(other, file.Header, func(io.Writer) error { return nil }))
	return other
}

func TestAnotherVersionsSnapshotIsReachedByRunningAgain(t *testing.T) {
	steps := injecting(t, settings(t, noGuest), "memory=0x400000 bit=0 flip at=20us")
	want := passes(t, steps)
	first := saving(t, steps, 30*bus.Microsecond)
	passes(t, first)
	second := saving(t, injecting(t, steps, "memory=0x400000 bit=1 flip at=40us", "memory=0x400000 bit=1 flip at=41us"), 500*bus.Microsecond)
	second.Restore = first.Save
	passes(t, second)

	steps.Restore = fromAnotherVersion(t, second.Save)
	got := passes(t, steps)
	assert.Contains(t, got.log, "run again")
	assert.Equal(t, want.Digest, got.Digest)
}

// The samples were written by: riser run --config machine.yaml --save-at 40us --save version1.snapshot --summary version1.summary.json
func TestAStoredSnapshotStillEndsWithItsStoredSummary(t *testing.T) {
	const folder = "../testdata/formats/"
	var stored cosim.Summary
	require.NoError(t, json.Unmarshal([]byte(contents(t, folder+"version1.summary.json")), &stored))
	options := settings(t, contents(t, folder+"machine.yaml"))
	options = cosim.Options{Restore: folder + "version1.snapshot", Steps: options.Steps}
	got := passes(t, options)
	assert.Equal(t, []any{stored.Result, stored.Digest, stored.Instructions, stored.Time}, []any{got.Result, got.Digest, got.Instructions, got.Time})
	assert.Equal(t, stored.Cards[0].Transactions, got.Cards[0].Transactions)
}
