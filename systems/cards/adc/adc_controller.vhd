-- A PCI card (1234:0adc) that measures the voltage of a terminal. docs/mixed-signal.md is its manual.
library ieee, riser;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.electrical_systems.all;
use riser.pci_types.all;

entity adc_controller is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    terminal input           : electrical;
    excite                   : out   std_logic := '0');
end entity;

architecture rtl of adc_controller is
  signal request, writing, busy : std_logic;
  signal start, exciting        : std_logic := '0';
  signal lanes                  : pci_lanes;
  signal written, status        : pci_word;
  signal code                   : unsigned(11 downto 0);
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"0adc", class_code => x"118000", bars => (0 => io_bar(4), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_request => request, reg_write => writing, reg_lanes => lanes,
      reg_write_data => written, reg_read_data => status);

  converter : entity work.adc_converter port map (input => input, clk => clk, start => start, busy => busy, code => code);

  status <= x"000" & "00" & exciting & (busy or start) & x"0" & std_logic_vector(code);
  excite <= exciting;

  process (clk, rst_n)
  begin
    if rst_n = '0' then
      start    <= '0';
      exciting <= '0';
    elsif rising_edge(clk) then
      start <= '0';
      if request = '1' and writing = '1' and lanes(2) = '1' then
        start    <= written(16);
        exciting <= written(17);
      end if;
    end if;
  end process;
end architecture;
