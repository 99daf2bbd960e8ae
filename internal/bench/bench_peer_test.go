//go:build peer

package main

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWorkloads(t *testing.T) {
	t.Chdir("../..")
	b := &bench{ctx: t.Context(), runs: 1, scratch: t.TempDir()}
	require.NoError(t, b.build())

	for _, d := range ownDesigns {
		t.Run(d.name+" gives the checksum of GHDL", func(t *testing.T) {
			_, err := b.besideGHDL(ownDesign(d.name, "cycles=600"))
			require.NoError(t, err)
		})
	}

	kernel, err := b.cardGuest("COMPUTE", 6)
	require.NoError(t, err)
	for _, style := range []string{"idle", "counter", "prescaler", "watch", "crystal", "lfsr"} {
		t.Run("a card in the style "+style+" is skipped exactly", func(t *testing.T) {
			var summaries [2]struct {
				Digest string
				Cards  []struct {
					Simulated int64 `json:"clocks_simulated"`
					Skipped   int64 `json:"clocks_skipped"`
				}
			}
			for i, mode := range []string{"auto", "every-edge"} {
				flags := []string{"run", "--kernel", kernel, "--clock", mode, "--summary", b.file("summary")}
				_, err := b.median(slices.Concat(flags, load(style), []string{"--card", "edu"})...)
				require.NoError(t, err)
				data, err := os.ReadFile(b.file("summary"))
				require.NoError(t, err)
				require.NoError(t, json.Unmarshal(data, &summaries[i]))
			}
			assert.Equal(t, summaries[1].Digest, summaries[0].Digest)
			card, edu := summaries[0].Cards[0], summaries[0].Cards[1]
			assert.Equal(t, style != "lfsr", card.Skipped > card.Simulated, "%+v", card)
			assert.Less(t, edu.Simulated, int64(2000))
		})
	}
}
