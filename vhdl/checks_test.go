package vhdl

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const checkedProcess = `library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
entity tb is end;
architecture test of tb is
  type colour is (red, green, blue);
  type integers is array (natural range <>) of integer;
  type painted is array (colour range <>) of bit;
  signal s : bit_vector(3 downto 0);
begin
  process
    variable zero : integer := 0;
    variable nine : integer := 9;
    variable most : integer := integer'high;
    variable digit : integer range 9 downto 1;
    variable r : real := 1.0e300;
    variable unit : real range 0.0 to 1.0;
    variable t : time := 1 hr;
    variable c : colour := blue;
    variable v : bit_vector(3 downto 0);
    variable l, other : line;
    file f : text;
    %s
  begin
    wait for 1 ns;
    %s -- here
    wait;
  end process;
end;`

func TestRunTimeChecksNameThePlaceAndTheValues(t *testing.T) {
	for _, c := range []struct{ declarations, statements, message string }{
		{"", "digit := zero;", "value 0 is outside the range 9 downto 1"},
		{"", "unit := real(nine);", "value 9.0 is outside the range 0.0 to 1.0"},
		{"", "v(nine) := '1';", "index 9 is outside the range 3 downto 0"},
		{"", "s(nine) <= '1';", "index 9 is outside the range 3 downto 0"},
		{"", "v := v(nine downto 6);", "slice bound 6 is outside the range 3 downto 0"},
		{"", "v := v(zero downto 0);", "the value has length 1 where length 4 is needed"},
		{"", "v := v and v(zero downto 0);", "the operands have different lengths, 4 and 1"},
		{"", "v(zero downto 0) := ('1', '1', others => '0');", "length 2 where length 1"},
		{"", "l := new string'(\"ab\"); l.all := l(2 downto 1);", `the slice runs "downto"`},
		{"", "l := new string'(\"ab\"); l(nine) := 'x';", "index 9 is outside the range 1 to 2"},
		{"", "l := new string(zero to 1);", "value 0 is outside the range 1 to 2147483647"},
		{"", "l := new string(1 to most);", "more than 1024 MiB"},
		{"", "l(1) := 'x';", "the access value is null"},
		{"", "l := new string'(\"a\"); other := l; deallocate(l); report other.all;", "has been deallocated"},
		{"", "l := new string'(\"a\"); other := l; deallocate(l); deallocate(other);", "deallocated already"},
		{"", "most := most + nine;", "2147483656 overflows integer"},
		{"", "most := nine ** (nine + 1);", "9 ** 10 overflows integer"},
		{"", "most := nine ** (-nine);", "negative power -9"},
		{"", "most := (-most - 1) / (zero - 1);", "overflows integer"},
		{"", "most := nine mod zero;", "division by zero"},
		{"", "most := integer(r);", "value 1.0e300 is outside the range of integer"},
		{"", "r := r * r;", "overflows real"},
		{"", "t := t * nine;", "1 hr * 9 overflows time"},
		{"", "c := colour'succ(c);", "blue has no successor in colour"},
		{"", "c := colour'val(nine);", "value 9 is outside the range red to blue"},
		{"", "c := colour'value(\"gren\");", `"gren" is not a value of type colour`},
		{"variable p : painted(red to blue);", "p := p(c to c) & p;", "has 4 elements, but its index subtype colour has only 3"},
		{"", "wait for -t;", "the timeout -1 hr is negative"},
		{"", "s <= v after t, v after 1 ns;", "must increase, but 1 ns follows 1 hr"},
		{"", "s <= reject t inertial v after 1 ns;", "limit 1 hr is more than the delay 1 ns"},
		{"", "most := to_integer(to_unsigned(-nine, 4));", "value -9 is outside the range 0 to 2147483647"},
		{"", "readline(f, l);", "not open"},
		{"", "file_open(f, \"no/such/file\");", `cannot open file "no/such/file"`},
		{"procedure p(x : out integer) is begin x := 0; end;", "p(digit);", "value 0 is outside the range 9 downto 1"},
		{"procedure p(x : bit_vector(1 to 2)) is begin end;", "p(v(zero downto 0));", "length 1 where length 2"},
		{"function g return bit is begin end; -- here", "v(0) := g;", "function g ended without a return statement"},
		{"function g(n : bit) return bit is begin return not g(n); end; -- here", "v(0) := g('0');", "nested too deeply"},
		{"procedure p is variable big : integers(0 to most); begin end; -- here", "p;", "more than 1024 MiB"},
	} {
		t.Run(c.statements, func(t *testing.T) {
			t.Parallel()
			program := compile(t, fmt.Sprintf(checkedProcess, c.declarations, c.statements))
			for _, m := range modes[:2] {
				_, err := m.simulate(t, program, "tb")
				var failure *Error
				require.ErrorAs(t, err, &failure, m.name)
				assert.Equal(t, Failed, failure.Cause)
				assert.Contains(t, failure.Message, c.message, m.name)
				assert.Regexp(t, `(?s)^test.vhd:\d+:\d+: error: [^\n]*\n[^\n]*-- here\n.*at 1 ns`, failure.Message, m.name)
			}
		})
	}
}

func TestFilesKeepWhatIsWritten(t *testing.T) {
	text, err := os.ReadFile("testdata/files/access_and_files.vhd")
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	for _, m := range modes {
		output, err := m.simulate(t, compile(t, string(text)), "tb")
		require.NoError(t, err, m.name)
		assert.Contains(t, output, ": done\n", m.name)
		assert.FileExists(t, "vectors.bin")
		words, err := os.ReadFile("words.txt")
		require.NoError(t, err)
		assert.Equal(t, "   42 1.5 ns\n", string(words))
	}
}
