-- A receiver with two clocks: an oscillator, a mixer and a 32-tap FIR filter on
-- one, a FIFO with Gray-coded pointers between them, and a CORDIC on the other.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;

entity front_end is
  generic (step : positive);
  port (clk : in std_logic; sample : out signed(17 downto 0) := (others => '0'); valid : out std_logic := '0');
end entity;

architecture rtl of front_end is
  type words is array (natural range <>) of signed(17 downto 0);
  type sums is array (natural range <>) of signed(41 downto 0);
  function wave(length : positive; turns : real) return words is
    variable table : words(0 to length - 1);
  begin
    for i in table'range loop
      table(i) := to_signed(16 * integer(4000.0 * sin(turns * math_2_pi * real(i) / real(length))), 18);
    end loop;
    return table;
  end function;
  constant sine : words := wave(256, 1.0);
  constant taps : words := wave(32, 0.5);

  signal phase, carrier : unsigned(23 downto 0) := (others => '0');
  signal a, b, mixed    : signed(17 downto 0)   := (others => '0');
  signal chain          : sums(0 to 32)         := (others => (others => '0'));
  signal divider        : natural range 0 to 3  := 0;
begin
  process (clk)
    variable product : signed(35 downto 0);
  begin
    if rising_edge(clk) then
      phase   <= phase + step;
      carrier <= carrier + 1234567;
      a       <= sine(to_integer(phase(23 downto 16)));
      b       <= sine(to_integer(carrier(23 downto 16)));
      product := a * b;
      mixed   <= product(34 downto 17);
      divider <= (divider + 1) mod 4;
      valid   <= '1' when divider = 0 else '0';
      sample  <= resize(shift_right(chain(32), 19), 18);
    end if;
  end process;

  filter : for i in taps'range generate
    process (clk)
    begin
      if rising_edge(clk) then
        chain(i + 1) <= chain(i) + mixed * taps(i);
      end if;
    end process;
  end generate;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity crossing is
  port (
    write_clk, read_clk, push : in  std_logic;
    input                     : in  signed(17 downto 0);
    output                    : out signed(17 downto 0) := (others => '0'));
end entity;

architecture rtl of crossing is
  subtype pointer is unsigned(3 downto 0);
  type words is array (0 to 15) of signed(17 downto 0);
  function gray(n : pointer) return pointer is
  begin
    return n xor ('0' & n(3 downto 1));
  end function;
  signal memory                           : words   := (others => (others => '0'));
  signal head, tail, coded, early, synced : pointer := x"0";
begin
  process (write_clk)
  begin
    if rising_edge(write_clk) and push = '1' then
      memory(to_integer(head)) <= input;
      head                     <= head + 1;
      coded                    <= gray(head + 1);
    end if;
  end process;

  process (read_clk)
  begin
    if rising_edge(read_clk) then
      early  <= coded;
      synced <= early;
      if gray(tail) /= synced then
        output <= memory(to_integer(tail));
        tail   <= tail + 1;
      end if;
    end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity dsp_tb is
  generic (cycles : positive := 100000; copies : positive := 2);
end entity;

architecture bench of dsp_tb is
  type words is array (natural range <>) of signed(23 downto 0);
  signal fast, slow : std_logic := '0';
  signal running    : boolean   := true;
  signal totals     : words(1 to copies) := (others => (others => '0'));
begin
  fast <= not fast after 4 ns when running;
  slow <= not slow after 10417 ps when running;

  channels : for n in totals'range generate
    signal sample, taken : signed(17 downto 0);
    signal valid         : std_logic;
    signal x, y          : words(0 to 12) := (others => (others => '0'));
  begin
    front : entity work.front_end generic map (70001 * n) port map (fast, sample, valid);
    fifo  : entity work.crossing port map (fast, slow, valid, sample, taken);

    cordic : process (slow)
    begin
      if rising_edge(slow) then
        x(0) <= resize(abs taken, 24);
        y(0) <= resize(totals(n)(15 downto 0), 24);
        for i in 0 to 11 loop
          if y(i) < 0 then
            x(i + 1) <= x(i) - shift_right(y(i), i);
            y(i + 1) <= y(i) + shift_right(x(i), i);
          else
            x(i + 1) <= x(i) + shift_right(y(i), i);
            y(i + 1) <= y(i) - shift_right(x(i), i);
          end if;
        end loop;
        totals(n) <= rotate_left(totals(n), 1) + x(12);
      end if;
    end process;
  end generate;

  process
    variable sum : signed(23 downto 0) := (others => '0');
  begin
    wait for cycles * 8 ns + 1 ps;
    for n in totals'range loop
      sum := sum xor totals(n);
    end loop;
    report "checksum " & integer'image(to_integer(sum));
    running <= false;
    wait;
  end process;
end architecture;
