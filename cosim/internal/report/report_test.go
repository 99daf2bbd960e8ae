package report

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
)

const markup = `</pre>]]></system-out><script>alert("&amp;")</script>`

func everyByte() string {
	var all []byte
	for b := range 256 {
		all = append(all, byte(b))
	}
	return string(all) + "\u202e\uffff"
}

func failing(text string) *Suite {
	return &Suite{Results: []Result{
		{Name: "good", Verdict: Passed, Digest: "v1-00"},
		{Name: text, Verdict: Failed, Message: text, Console: text, Log: text, Description: text, Repeat: text, NoWave: text,
			Findings: []string{text}, Transactions: []string{text}},
		{Name: "wrong", Verdict: Invalid}, {Name: "crash", Verdict: Broken}, {Name: "later", Verdict: Skipped},
	}}
}

func TestJUnitHoldsAnyTextAsText(t *testing.T) {
	text := Printable(markup + everyByte())
	var file strings.Builder
	require.NoError(t, failing(text).WriteJUnit(&file))
	var read struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
		Skipped  int `xml:"skipped,attr"`
		Cases    []struct {
			Name    string  `xml:"name,attr"`
			Failure *string `xml:"failure"`
			Console string  `xml:"system-out"`
		} `xml:"testsuite>testcase"`
	}
	require.NoError(t, xml.Unmarshal([]byte(file.String()), &read))
	assert.Equal(t, []int{5, 1, 2, 1}, []int{read.Tests, read.Failures, read.Errors, read.Skipped})
	assert.Nil(t, read.Cases[0].Failure)
	assert.Equal(t, text, read.Cases[1].Name)
	assert.Equal(t, text, read.Cases[1].Console)
}

func TestPageHoldsMarkupAsText(t *testing.T) {
	var page strings.Builder
	require.NoError(t, failing(markup).WriteHTML(&page))
	assert.NotContains(t, page.String(), "<script")
	assert.Contains(t, page.String(), "&lt;script&gt;alert(&#34;&amp;amp;&#34;)")
}

func TestPrintable(t *testing.T) {
	assert.Equal(t, "é␛[2J\t␀␡\ufffd\ufffd\n", Printable("é\x1b[2J\t\x00\x7f\xff\u009b\r\n"))
}

const vcdHeader = `$timescale 1 ps $end
$var reg 1 ! frame_n $end
$var reg 32 b ad [31:0] $end
$var reg 4 # cbe_n [3:0] $end
$enddefinitions $end
#0
$dumpvars
H!
bZZZZZZZZZZZZZZZZZZZZZZZZZZZZZZZZ b
bZZZZ #
$end
`

func read(vcd string, end bus.Time) *Wave {
	reader := NewPinReader(30*bus.Nanosecond, 0, end)
	for _, b := range []byte(vcdHeader + vcd) {
		_, _ = reader.Write([]byte{b})
	}
	return reader.Wave()
}

func TestAnAddressPhaseIsDrawnAfterALongRest(t *testing.T) {
	d := read("#3000017000\n0!\nb11111110101100000000XXXX00ZZ0100 b\nb0111 #\n#3000047000\n1!\nb0000 #\n", 3000077000).draw()
	require.Len(t, d.Gaps, 1)
	assert.Equal(t, "2.999837 ms", d.Gaps[0].Text)
	fall := 6*clockWidth + gapWidth
	assert.Equal(t, []label{{fall, "memory write"}}, d.Commands)
	frame, ad := d.Rows[2], d.Rows[3]
	assert.Equal(t, map[string]string{
		"weak":   fmt.Sprintf("M0 0V0H%g", fall),
		"driven": fmt.Sprintf("M%g 0V14H%gM%[2]g 14V0H%g", fall, fall+clockWidth, fall+2*clockWidth),
	}, frame.Paths)
	assert.Equal(t, "feb00XZ4", ad.Labels[0].Text)
	assert.Contains(t, ad.Paths, "unknown")
	assert.Contains(t, ad.Paths, "floating")
}

func TestOnlyTheEndOfALongWaveIsKept(t *testing.T) {
	const clocks = 5000
	var vcd strings.Builder
	for i := 1; i < clocks; i++ {
		fmt.Fprintf(&vcd, "#%d\n%d!\n", i*30_000, i%2)
	}
	wave := read(vcd.String(), clocks*30_000)
	assert.Len(t, wave.Samples, drawnClocks)
	assert.EqualValues(t, (clocks-drawnClocks)*30_000, wave.Samples[0].Time)
}
