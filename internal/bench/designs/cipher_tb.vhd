-- A pipelined block cipher of the shape of AES: 128-bit vectors, slices in loops,
-- a table of substitutes, and functions of bytes made of single gates.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package cipher_parts is
  subtype byte is std_logic_vector(7 downto 0);
  subtype block128 is std_logic_vector(127 downto 0);
  type bytes is array (natural range <>) of byte;
  function twice(x : byte) return byte;
  function powers return bytes;
end package;

package body cipher_parts is
  function twice(x : byte) return byte is
  begin
    return x(6 downto 4) & (x(3) xor x(7)) & (x(2) xor x(7)) & x(1) & (x(0) xor x(7)) & x(7);
  end function;

  function powers return bytes is
    variable table : bytes(0 to 255) := (others => x"00");
    variable x     : byte := x"01";
  begin
    for i in 0 to 254 loop
      table(i) := x;
      x        := x xor twice(x);
    end loop;
    return table;
  end function;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.cipher_parts.all;

entity round is
  port (clk : in std_logic; input, key : in block128; output : out block128 := (others => '0'));
end entity;

architecture rtl of round is
  constant substitutes : bytes(0 to 255) := powers;
  signal swapped, mixed : block128 := (others => '0');
begin
  boxes : for i in 0 to 15 generate
    swapped(8 * (5 * i mod 16) + 7 downto 8 * (5 * i mod 16)) <= substitutes(to_integer(unsigned(input(8 * i + 7 downto 8 * i))));
  end generate;

  process (swapped)
    variable c : bytes(0 to 3);
  begin
    for column in 0 to 3 loop
      for row in 0 to 3 loop
        c(row) := swapped(32 * column + 8 * row + 7 downto 32 * column + 8 * row);
      end loop;
      for row in 0 to 3 loop
        mixed(32 * column + 8 * row + 7 downto 32 * column + 8 * row) <=
          twice(c(row) xor c((row + 1) mod 4)) xor c((row + 1) mod 4) xor c((row + 2) mod 4) xor c((row + 3) mod 4);
      end loop;
    end loop;
  end process;

  output <= mixed xor key when rising_edge(clk);
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.cipher_parts.all;

entity cipher_tb is
  generic (cycles : positive := 50000; copies : positive := 10);
end entity;

architecture bench of cipher_tb is
  type blocks is array (0 to copies) of block128;
  signal clk    : std_logic := '0';
  signal stages : blocks    := (others => (others => '0'));
  signal key    : block128  := x"000102030405060708090a0b0c0d0e0f";
begin
  rounds : for n in 1 to copies generate
    one : entity work.round port map (clk, stages(n - 1), key, stages(n));
  end generate;

  process
  begin
    for i in 1 to cycles loop
      clk <= '0';
      wait for 5 ns;
      clk <= '1';
      wait for 5 ns;
      stages(0) <= std_logic_vector(unsigned(stages(copies)) + i);
    end loop;
    report "checksum " & integer'image(to_integer(unsigned(stages(copies)(30 downto 0))));
    wait;
  end process;
end architecture;
