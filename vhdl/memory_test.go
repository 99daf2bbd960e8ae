package vhdl

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const hugeMemory = `
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is
  type words is array (0 to 2 ** 20 - 1) of std_logic_vector(31 downto 0);
  signal ram     : words := (others => (others => '1'));
  signal address : natural := 5;
  signal data    : std_logic_vector(31 downto 0);
  signal events  : integer := -1;
begin
  data <= ram(address);
  process (ram(5)) begin events <= events + 1; end process;

  process
    variable high : natural := ram'high;
  begin
    for i in 0 to 9999 loop
      ram(i) <= std_logic_vector(to_unsigned(i, 32));
    end loop;
    ram(high)(20 downto 3) <= "ZZZZ00000000000X01";
    assert ram(7) = x"FFFFFFFF";
    wait for 1 ns;
    assert data = x"00000005" and ram(9999) = x"0000270F" and ram(10000) = x"FFFFFFFF" and events = 1;
    assert ram(high) = "11111111111ZZZZ00000000000X01111";
    ram(address) <= x"00000000";
    ram(address) <= x"00000005";
    ram(address + 1)(0) <= 'L';
    wait for 1 ns;
    assert events = 1 and ram(6)(2 downto 0) = "11L";
    ram(address)(31) <= 'H';
    wait for 1 ns;
    ram(address)(31) <= 'W';
    wait for 1 ns;
    assert events = 3 and data(31) = 'W';
    wait;
  end process;
end;
`

func TestAHugeMemoryTakesRoomOnlyWhereItIsWritten(t *testing.T) {
	for _, m := range modes[:2] {
		b := bench{elaborate(t, hugeMemory, m.config), t}
		assert.Equal(t, one, b.valueAt(nil, 5_000_000, "tb.ram(9999)(0)"))
		assert.Equal(t, zero, b.valueAt(b.Deposit(b.net("tb.ram(5)(2)"), zero), 5_000_000, "tb.data(2)"))

		// A saved state has the pages that are not all zeros, and a byte for each other.
		var state bytes.Buffer
		require.NoError(t, b.Save(&state))
		assert.Less(t, state.Len(), 1<<20)
		require.NoError(t, b.Close())
	}
}
