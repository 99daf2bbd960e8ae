package serial

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/stretchr/testify/require"
)

func console(t *testing.T) (*rig.Rig, *bytes.Buffer) {
	var output bytes.Buffer
	r, err := rig.New(nil, COM1(&output))
	require.NoError(t, err)
	require.NoError(t, r.Pass(0))
	return r, &output
}

func TestTypedInputArrivesAtTheLinesRateAndIsNeverLost(t *testing.T) {
	r, _ := console(t)
	typed := bytes.Repeat([]byte("0123456789\x00\xff"), 5)
	r.Out(com1+regIIR, fcrEnable)
	rig.Find[*UART](r).Type(typed)
	require.NoError(t, r.Pass(86*bus.Microsecond))
	require.EqualValues(t, lsrEmpty, r.In(com1+regLSR))
	require.NoError(t, r.Pass(bus.Microsecond))
	require.EqualValues(t, lsrEmpty|lsrReady, r.In(com1+regLSR))

	var got []byte
	for range 4 {
		require.NoError(t, r.Pass(bus.Second))
		for r.In(com1+regLSR) == lsrEmpty|lsrReady {
			got = append(got, r.In(com1))
		}
	}
	require.Equal(t, typed, got)
}

func TestLinuxPanicFailsTheRun(t *testing.T) {
	r, output := console(t)
	const quoted = "grep: ---[ end Kernel panic - not syncing: quoted ]---\r\n"
	const last = "[    1.527865] ---[ end Kernel panic - not syncing: Fatal exception ]---\r\n"
	r.Out(com1, []byte(quoted)...)
	require.NoError(t, r.Pass(0))
	r.Out(com1, []byte(last)...)
	require.EqualError(t, r.Pass(0), `at 0 ps, the guest's kernel panicked: "Fatal exception"`)
	require.Equal(t, quoted+last, output.String())
}

type generics = map[string]any

// nullModem joins two terminals, and returns the first one's TX.
func nullModem(t *testing.T, first, second generics) (*bus.Board, *bus.Pin[bus.Logic], func()) {
	board := bus.NewBoard(nil)
	lines := []*bus.Net{board.NewNet("there", bus.StdLogic), board.NewNet("back", bus.StdLogic)}
	var terminals []*Terminal
	model := TerminalModel()
	model.New = func(s *bus.Socket) (bus.Component, error) {
		made, err := newTerminal(s)
		terminals = append(terminals, made)
		return made, err
	}
	for i, g := range []generics{first, second} {
		_, err := board.Add("terminal", model, g, map[string][]*bus.Net{"tx": {lines[i]}, "rx": {lines[1-i]}})
		require.NoError(t, err)
	}
	return board, terminals[0].tx, func() {
		for _, made := range terminals {
			require.NoError(t, made.Close())
		}
	}
}

func inputFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func TestTerminalSendsTheBitsOfEachFormat(t *testing.T) {
	// "C" is 0x43. Its bits go lowest first, after a start bit of 0.
	for format, want := range map[string]string{
		"8N1": "0110000101", "7E1": "0110000111", "7o2": "01100001011", "5M1": "01100011", "6S1": "011000001",
	} {
		board, tx, _ := nullModem(t, generics{"baud": int64(1000), "format": format, "input": inputFile(t, "CC")}, nil)
		got := ""
		for bit := range 3 * len(want) {
			_, err := board.Run(bus.Time(bit)*bus.Millisecond + bus.Millisecond/2)
			require.NoError(t, err)
			got += tx.Get().String()
		}
		require.Regexp(t, "^1+"+want+want+"$", got, format)
	}
}

func TestTerminalDecodesOnlyNearItsOwnRate(t *testing.T) {
	const text = "Hello\x00\xff, world\n"
	for baud, understood := range map[int64]bool{115200: true, 112000: true, 118500: true, 57600: false, 230400: false} {
		output := filepath.Join(t.TempDir(), "output")
		board, _, finish := nullModem(t, generics{"baud": baud, "input": inputFile(t, text)}, generics{"output": output})
		_, err := board.Run(bus.Second)
		require.NoError(t, err)
		finish()
		got, err := os.ReadFile(output)
		require.NoError(t, err)
		require.NotEmpty(t, got)
		require.Equal(t, understood, string(got) == text, "at %d baud: %q", baud, got)
	}
}

func TestTerminalWaitsForItsPrompt(t *testing.T) {
	for said, want := range map[string]string{"logi logi": "", "lologin: ": "root\n"} {
		output := filepath.Join(t.TempDir(), "output")
		board, _, finish := nullModem(t, generics{"input": inputFile(t, said), "output": output},
			generics{"input": inputFile(t, "root\n"), "prompt": "login:"})
		_, err := board.Run(bus.Second)
		require.NoError(t, err)
		finish()
		got, err := os.ReadFile(output)
		require.NoError(t, err)
		require.Equal(t, want, string(got))
	}
}

func TestTerminalRefusesBadSettings(t *testing.T) {
	for want, g := range map[string]generics{
		"baud is 0":       {"baud": int64(0)},
		`format is "9N1"`: {"format": "9N1"},
		"its input":       {"input": filepath.Join(t.TempDir(), "missing")},
		"it is a folder":  {"output": t.TempDir()},
	} {
		_, err := bus.NewBoard(nil).Add("terminal", TerminalModel(), g, nil)
		require.ErrorContains(t, err, want)
	}
}
