-- A card (1234:7131) whose one register shows logic that runs on the clock alone.
library ieee, riser;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use riser.pci_types.all;

entity load is
  generic (style : string := "idle");
  port (
    clk, rst_n, idsel        : in    std_logic;
    crystal                  : in    std_logic := '0';
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture rtl of load is
  signal value : unsigned(31 downto 0) := (others => '0');
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"7131", bars => (0 => memory_bar(16), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_read_data => pci_word(value));

  counter : if style = "counter" generate
    value <= value + 1 when rising_edge(clk);
  end generate;

  lfsr : if style = "lfsr" generate
    value <= value(30 downto 0) & (value(31) xnor (value(21) xor value(1) xor value(0))) when rising_edge(clk);
  end generate;

  -- Milliseconds, from a prescaler that counts down in a variable.
  prescaler : if style = "prescaler" generate
    process
      variable left : natural range 0 to 33332 := 0;
    begin
      wait until clk = '1';
      if left = 0 then
        left  := 33332;
        value <= value + 1 after 1 ns;
      else
        left := left - 1;
      end if;
    end process;
  end generate;

  -- Microseconds and milliseconds, in the two-process style.
  watch : if style = "watch" generate
    type registers is record
      clocks       : integer range 0 to 32;
      microseconds : unsigned(9 downto 0);
      milliseconds : unsigned(31 downto 0);
    end record;
    signal r, rin : registers := (0, (others => '0'), (others => '0'));
  begin
    process (r)
      variable v : registers;
    begin
      v := r;
      if r.clocks < 32 then
        v.clocks := r.clocks + 1;
      else
        v.clocks       := 0;
        v.microseconds := r.microseconds + 1;
        if r.microseconds = 999 then
          v.microseconds := (others => '0');
          v.milliseconds := r.milliseconds + 1;
        end if;
      end if;
      rin <= v;
    end process;
    r     <= rin when rising_edge(clk);
    value <= r.milliseconds;
  end generate;

  -- A divider and a counter on a clock of its own, beside a counter on the bus clock.
  two_clocks : if style = "crystal" generate
    signal divider     : natural range 0 to 25 := 0;
    signal ticks, laps : unsigned(15 downto 0) := (others => '0');
  begin
    process (crystal)
    begin
      if rising_edge(crystal) then
        divider <= (divider + 1) mod 26;
        if divider = 0 then
          ticks <= ticks + 1;
        end if;
      end if;
    end process;
    process (clk)
    begin
      if rising_edge(clk) then
        laps <= laps - 1;
        if frame_n = '0' then
          value <= ticks & laps;
        end if;
      end if;
    end process;
  end generate;
end architecture;
