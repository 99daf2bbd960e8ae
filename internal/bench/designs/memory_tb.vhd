-- Large memories in the usual templates: a signal with byte enables, a variable,
-- and a register file that is read with no clock, behind a cache of 128-bit lines.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity memory_tb is
  generic (cycles : positive := 500000; address_bits : positive := 16);
end entity;

architecture bench of memory_tb is
  subtype word is std_logic_vector(31 downto 0);
  subtype cache_line is std_logic_vector(127 downto 0);
  subtype address is unsigned(address_bits - 1 downto 0);
  type words is array (natural range <>) of word;
  type cache_lines is array (natural range <>) of cache_line;
  type tags is array (0 to 255) of address;

  signal clk               : std_logic := '0';
  signal noise             : unsigned(63 downto 0) := x"9e3779b97f4a7c15";
  signal ram               : words(0 to 2 ** address_bits - 1) := (others => (others => '0'));
  signal registers         : words(0 to 31) := (others => x"00000001");
  signal lines             : cache_lines(0 to 255) := (others => (others => '0'));
  signal owners            : tags := (others => (others => '0'));
  signal at                : address := (others => '0');
  signal loaded, a, b, sum : word := (others => '0');
  signal wide, cached      : cache_line := (others => '0');
  signal hit               : boolean;
begin
  at     <= noise(at'range) when noise(40) = '1' else resize(noise(8 downto 0), address_bits);
  a      <= registers(to_integer(noise(44 downto 40)));
  b      <= registers(to_integer(noise(49 downto 45)));
  hit    <= owners(to_integer(at(7 downto 0))) = at;
  cached <= lines(to_integer(at(7 downto 0)));

  source : process (clk)
    variable x : unsigned(63 downto 0);
  begin
    if rising_edge(clk) then
      x     := noise xor shift_left(noise, 13);
      x     := x xor shift_right(x, 7);
      noise <= x xor shift_left(x, 17);
    end if;
  end process;

  bytes : process (clk)
  begin
    if rising_edge(clk) then
      for lane in 0 to 3 loop
        if noise(60 + lane) = '1' then
          ram(to_integer(at))(8 * lane + 7 downto 8 * lane) <= sum(8 * lane + 7 downto 8 * lane);
        end if;
      end loop;
      loaded <= ram(to_integer(at));
    end if;
  end process;

  backing : process (clk)
    variable store : cache_lines(0 to 2 ** address_bits - 1) := (others => (others => '1'));
  begin
    if rising_edge(clk) and not hit then
      store(to_integer(owners(to_integer(at(7 downto 0))))) := cached;
      wide <= store(to_integer(at));
    end if;
  end process;

  cache : process (clk)
    variable offset : natural range 0 to 96;
  begin
    if rising_edge(clk) then
      offset := 32 * to_integer(noise(51 downto 50));
      if hit then
        lines(to_integer(at(7 downto 0)))(offset + 31 downto offset) <= loaded xor a;
      else
        lines(to_integer(at(7 downto 0)))  <= std_logic_vector(unsigned(wide) + unsigned(cached));
        owners(to_integer(at(7 downto 0))) <= at;
      end if;
      sum <= std_logic_vector(rotate_left(unsigned(sum), 3) + unsigned(cached(offset + 31 downto offset)) + unsigned(b));
      registers(to_integer(noise(56 downto 52))) <= sum xor loaded;
    end if;
  end process;

  process
  begin
    for i in 1 to cycles loop
      clk <= '0';
      wait for 5 ns;
      clk <= '1';
      wait for 5 ns;
    end loop;
    report "checksum " & integer'image(to_integer(unsigned(sum(30 downto 0))));
    wait;
  end process;
end architecture;
