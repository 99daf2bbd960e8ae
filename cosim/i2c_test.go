package cosim_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

// i2cSteps turns words into steps for the controller: Sa0 starts with an address byte, W12
// writes, R34 reads and expects, L34 reads the last, P stops, and a time waits. After
// S and W, "-" expects no acknowledgement.
func i2cSteps(words string) string {
	steps := "steps:\n"
	for word := range strings.FieldsSeq(words) {
		command := strings.IndexByte("SWRLP", word[0]) + 1
		if command == 0 {
			steps += "  - wait: " + word + "\n"
			continue
		}
		data, refused := strings.CutSuffix(word[1:], "-")
		sent, status := data, "02"
		if refused || word[0] == 'L' || word[0] == 'P' {
			status = "00"
		}
		if command > 2 {
			sent = "00"
		}
		if word[0] == 'P' {
			data = "ff"
		}
		steps += fmt.Sprintf("  - write: {bar: 0, offset: 0, size: 2, value: 0x%d%s}\n", command, sent) +
			"  - read: {bar: 0, offset: 2, size: 1, value: 1}\n  - wait: 110us\n" +
			fmt.Sprintf("  - read: {bar: 0, offset: 0, value: 0x%s00%s}\n", status, data)
	}
	return steps
}

func TestBothI2CMastersWorkTheEEPROM(t *testing.T) {
	image := guesttest.File(t, "image", []byte("riser"))
	for name, c := range map[string]struct{ size, words string }{
		"random and sequential reads":     {"256", "Sa0 W01 Sa1 R69 R73 L65 P Sa1 R72 Lff P"},
		"a read wraps at the end":         {"128", "Sa0 W7f Sa1 Rff L72 P"},
		"another address":                 {"256", "Sa2- W00- P"},
		"a write wraps in its page":       {"256", "Sa0 W0f W11 W22 P 5ms Sa0 W08 Sa1 L22 Sa0 W0f Sa1 R11 Lff P"},
		"it is busy after a write":        {"256", "Sa0 W00 W11 P 4ms Sa0- P 1ms Sa0 P"},
		"a write with no stop is dropped": {"256", "Sa0 W00 W11 Sa0 W00 Sa1 L72 P"},
		"blocks in the bus address":       {"1024", "Sa6 W00 W5a P 5ms Sa4 Wff Sa5 Rff L5a P Sa8- P"},
		"two bytes of word address":       {"65536", "Sa0 W12 W34 W5a P 5ms Sa0 W12 W33 Sa1 Rff L5a Sa0 W00 W00 Sa1 L72 P"},
	} {
		for _, card := range []string{"i2c", "i2c-native"} {
			t.Run(card+": "+name, func(t *testing.T) {
				options := settings(t, i2cSteps(c.words))
				options.Cards, options.Generics = []string{card}, map[string]string{"size": c.size, "image": image}
				passes(t, options)
			})
		}
	}
}

func TestAVHDLDeviceMakesANativeI2CBusShowItsBits(t *testing.T) {
	var digests [2]string
	for i, watched := range []string{"false", "true"} {
		options := settings(t, strings.ReplaceAll(i2cSteps("Sa0 W07 Wc3 P 5ms Sa0 W07 Sa1 Lc3 P"), "bar: 0", "slot: 2, bar: 0"))
		options.Systems, options.Generics = []string{"testdata/i2c_watched.vhd"}, map[string]string{"watched": watched}
		o := passes(t, options)
		digests[i] = o.Digest
		assert.Equal(t, i == 1, strings.Contains(o.log, "S 10100000 0 00000111 0 11000011 0 0P"), o.log)
	}
	assert.Equal(t, digests[0], digests[1])
}

func TestASnapshotInTheMiddleOfAnI2CByteRestores(t *testing.T) {
	for _, card := range []string{"i2c", "i2c-native"} {
		options, at := settings(t, i2cSteps("Sa0 W07 Wc3 P 5ms Sa0 W07 Sa1 Lc3 P")), 300*bus.Microsecond
		options.Cards, options.Save, options.SaveAt = []string{card}, filepath.Join(t.TempDir(), "snapshot"), &at
		whole := passes(t, options)
		options.Restore, options.Save, options.SaveAt = options.Save, "", nil
		assert.Equal(t, whole.Digest, passes(t, options).Digest)
	}
}

func TestAnEEPROMThatCannotBeIsRefused(t *testing.T) {
	for generic, c := range map[string][2]string{
		"size":  {"300", "must be a power of two from 128 to 65536"},
		"page":  {"512", "must be a power of two up to its size"},
		"image": {guesttest.File(t, "image", make([]byte, 257)), "is larger than its size of 256 bytes"},
	} {
		options := settings(t, "steps: [finish]\ncards: [i2c-native]")
		options.Generics = map[string]string{generic: c[0]}
		fails(t, options, cosim.BadInput, c[1])
	}
}
