-- A card with a BAR of each kind, and nothing behind them.
library ieee, riser;
use ieee.std_logic_1164.all;
use riser.pci_types.all;

entity windows is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture structure of windows is
begin
  core : entity riser.pci_core
    generic map (
      vendor_id => x"1234", device_id => x"0002",
      bars      => (io_bar(256), memory_bar(2 ** 16, true), memory_bar(2 ** 30, true, true), no_bar, memory_bar(16, false, true), no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, reg_read_data => x"00000000");
end architecture;
