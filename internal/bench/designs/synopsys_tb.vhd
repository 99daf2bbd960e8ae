-- A packet path as it was written in the 1990s: Synopsys's arithmetic packages,
-- 'event, asynchronous resets, a delay on every register and bit-wise loops.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_arith.all;
use ieee.std_logic_unsigned.all;

entity framer is
  generic (seed : natural);
  port (clk, reset : in std_logic; total : out std_logic_vector(31 downto 0));
end entity;

architecture rtl of framer is
  constant tpd        : time := 1 ns;
  constant polynomial : std_logic_vector(31 downto 0) := x"04c11db7";
  type phase is (gap, header, payload, trailer);
  type bins is array (0 to 15) of std_logic_vector(15 downto 0);

  function next_crc(crc : std_logic_vector(31 downto 0); data : std_logic_vector(7 downto 0)) return std_logic_vector is
    variable c        : std_logic_vector(31 downto 0) := crc;
    variable feedback : std_logic;
  begin
    for i in 0 to 7 loop
      feedback := c(31) xor data(i);
      c        := c(30 downto 0) & '0';
      if feedback = '1' then
        c := c xor polynomial;
      end if;
    end loop;
    return c;
  end function;

  signal state      : phase;
  signal noise      : std_logic_vector(22 downto 0);
  signal data, left : std_logic_vector(7 downto 0);
  signal crc, sum   : std_logic_vector(31 downto 0);
  signal energy     : std_logic_vector(23 downto 0);
  signal ones       : std_logic_vector(3 downto 0);
  signal histogram  : bins;
begin
  total <= sum;
  data  <= noise(7 downto 0) xor noise(22 downto 15);

  process (data)
    variable n : std_logic_vector(3 downto 0);
  begin
    n := "0000";
    for i in data'range loop
      n := n + data(i);
    end loop;
    ones <= n;
  end process;

  process (clk, reset)
  begin
    if reset = '1' then
      noise <= conv_std_logic_vector(seed, 23) after tpd;
    elsif clk'event and clk = '1' then
      noise <= noise(21 downto 0) & (noise(22) xnor noise(17)) after tpd;
    end if;
  end process;

  process (clk, reset)
  begin
    if reset = '1' then
      state     <= gap;
      left      <= x"03";
      crc       <= (others => '1');
      sum       <= (others => '0');
      energy    <= (others => '0');
      histogram <= (others => (others => '0'));
    elsif clk'event and clk = '1' then
      left <= left - 1 after tpd;
      case state is
        when gap =>
          if left = 0 then
            state <= header after tpd;
          end if;
        when header =>
          left  <= ("00" & data(5 downto 0)) + 16 after tpd;
          crc   <= (others => '1') after tpd;
          state <= payload after tpd;
        when payload =>
          crc    <= next_crc(crc, data) after tpd;
          energy <= energy + data * data after tpd;
          histogram(conv_integer(ones)) <= histogram(conv_integer(ones)) + '1' after tpd;
          if left < 2 then
            state <= trailer after tpd;
          end if;
        when trailer =>
          sum   <= (shl(sum, "1") xor crc) + ext(energy, 32) + histogram(conv_integer(crc(2 downto 0))) after tpd;
          left  <= x"05" after tpd;
          state <= gap after tpd;
      end case;
    end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_unsigned.all;

entity synopsys_tb is
  generic (cycles : positive := 100000; copies : positive := 8);
end entity;

architecture bench of synopsys_tb is
  type words is array (1 to copies) of std_logic_vector(31 downto 0);
  signal clk    : std_logic := '0';
  signal reset  : std_logic := '1';
  signal totals : words;
begin
  framers : for n in totals'range generate
    one : entity work.framer generic map (977 * n) port map (clk, reset, totals(n));
  end generate;

  process
    variable sum : std_logic_vector(31 downto 0) := (others => '0');
  begin
    for i in 1 to cycles loop
      clk <= '0', '1' after 5 ns;
      wait for 10 ns;
      reset <= '0';
    end loop;
    for n in totals'range loop
      sum := sum + totals(n);
    end loop;
    report "checksum " & integer'image(conv_integer(sum(30 downto 0)));
    wait;
  end process;
end architecture;
