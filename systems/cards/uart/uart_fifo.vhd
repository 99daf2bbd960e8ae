-- A queue of 16 entries, or of one while the 16550's FIFOs are off.
library ieee;
use ieee.std_logic_1164.all;
use work.uart_parts.all;

entity uart_fifo is
  generic (width : positive);
  port (
    clk, rst_n       : in  std_logic;
    deep, clear      : in  boolean;
    pushing, popping : in  boolean;
    input            : in  std_logic_vector(width - 1 downto 0);
    head             : out std_logic_vector(width - 1 downto 0);
    level            : out fifo_level;
    overflowing      : out boolean);  -- a deep queue drops the new entry, and a shallow one the old
end entity;

architecture rtl of uart_fifo is
  type entries is array (0 to 15) of std_logic_vector(width - 1 downto 0);
  signal cells : entries := (others => (others => '0'));
  signal first : natural range entries'range;
  signal count : fifo_level;
  signal full  : boolean;
begin
  head        <= cells(first);
  level       <= count;
  full        <= not popping and (count = entries'length or (count > 0 and not deep));
  overflowing <= pushing and full;

  storage : process (clk)
  begin
    if rising_edge(clk) then
      if pushing and not full then
        cells((first + count) mod entries'length) <= input;
      elsif pushing and not deep then
        cells(first) <= input;
      end if;
    end if;
  end process;

  pointers : process (clk, rst_n)
  begin
    if rst_n = '0' then
      first <= 0;
      count <= 0;
    elsif rising_edge(clk) then
      if clear then
        count <= 0;
      elsif popping and count > 0 then
        first <= (first + 1) mod entries'length;
        if not pushing then
          count <= count - 1;
        end if;
      elsif pushing and not full then
        count <= count + 1;
      end if;
    end if;
  end process;
end architecture;
