-- A card whose one register goes out on pins. What comes back is read.
library ieee, riser;
use ieee.std_logic_1164.all;
use riser.pci_types.all;

entity loop_card is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    leds                     : out   std_logic_vector(3 downto 0) := "0000";
    keys                     : in    std_logic_vector(3 downto 0));
end entity;

architecture rtl of loop_card is
  signal request, writing : std_logic;
  signal written, value   : pci_word;
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"0001", bars => (0 => io_bar(4), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_request => request, reg_write => writing, reg_write_data => written, reg_read_data => value);

  leds  <= written(3 downto 0) when rising_edge(clk) and request = '1' and writing = '1';
  value <= x"0000000" & keys;
end architecture;
