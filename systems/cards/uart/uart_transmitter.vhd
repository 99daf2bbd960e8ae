-- The 16550's transmit shift register.
library ieee;
use ieee.std_logic_1164.all;
use work.uart_parts.all;

entity uart_transmitter is
  port (
    clk, rst_n  : in  std_logic;
    format      : in  line_format;
    offered     : in  boolean;
    data        : in  octet;
    taken, busy : out boolean;
    tx          : out std_logic := '1');
end entity;

architecture rtl of uart_transmitter is
begin
  process (clk, rst_n)
    variable frame     : std_logic_vector(9 downto 0);  -- what follows the bit on the line
    variable bits      : natural range 0 to 12;         -- that are left, with the one on the line
    variable remaining : span;
    variable due       : boolean;
  begin
    if rst_n = '0' then
      tx        <= '1';
      taken     <= false;
      busy      <= false;
      bits      := 0;
      remaining := 0;
    elsif rising_edge(clk) then
      taken <= false;
      if bits > 0 then
        count_down(remaining, format.bit_time, due);
        if due then
          bits  := bits - 1;
          tx    <= frame(0);
          frame := '1' & frame(9 downto 1);
        end if;
      end if;
      if bits = 0 and offered then
        frame := (others => '1');
        for i in data'range loop
          if i < format.data_bits then
            frame(i) := data(i);
          end if;
        end loop;
        if format.has_parity then
          frame(format.data_bits) := parity_of(data, format);
        end if;
        remaining := format.bit_time - 1;
        tx        <= '0';
        taken     <= true;
        bits      := format.frame_bits;
      end if;
      busy <= bits > 0;
    end if;
  end process;
end architecture;
