-- The 16550's receive shift register. It samples each bit in its middle.
library ieee;
use ieee.std_logic_1164.all;
use work.uart_parts.all;

entity uart_receiver is
  port (
    clk, rst_n : in  std_logic;
    format     : in  line_format;
    rx         : in  std_logic;
    complete   : out boolean;
    result     : out received);
end entity;

architecture rtl of uart_receiver is
  type phase is (idle, start, data, parity, stop);
  signal arriving, level, level_before : std_logic;  -- the first two take rx into the clock's domain
begin
  process (clk, rst_n)
    variable state     : phase;
    variable value     : octet;
    variable index     : natural range 0 to 8;
    variable wrong     : std_logic;
    variable marked    : std_logic;  -- some bit was high, so this is no break
    variable remaining : span;
    variable due       : boolean;
  begin
    if rst_n = '0' then
      arriving     <= '1';
      level        <= '1';
      level_before <= '1';
      complete     <= false;
      result       <= (others => '0');
      state        := idle;
    elsif rising_edge(clk) then
      arriving <= '1';
      if to_x01(rx) = '0' then
        arriving <= '0';
      end if;
      level        <= arriving;
      level_before <= level;
      complete     <= false;

      due := false;
      if state /= idle then
        count_down(remaining, format.bit_time, due);
      elsif level = '0' and level_before = '1' then
        state     := start;
        remaining := format.bit_time / 2;
        value     := x"00";
        index     := 0;
        wrong     := '0';
        marked    := '0';
      end if;

      if due then
        marked := marked or level;
        case state is
          when idle | start =>
            state := data;
            if level = '1' then
              state := idle;
            end if;
          when data =>
            value(index) := level;
            index        := index + 1;
            if index >= format.data_bits and format.has_parity then
              state := parity;
            elsif index >= format.data_bits then
              state := stop;
            end if;
          when parity =>
            wrong := level xor parity_of(value, format);
            state := stop;
          when stop =>
            result   <= not marked & not level & wrong & value;
            complete <= true;
            state    := idle;
        end case;
      end if;
    end if;
  end process;
end architecture;
