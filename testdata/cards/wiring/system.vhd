-- A machine that its user wired: two sample cards, of which one gets its parity wrong.
library ieee, riser;
use ieee.std_logic_1164.all;
use riser.buses.all;
use work.sample_types.all;

entity bench is
end entity;

architecture structure of bench is
  signal pci                              : pci_bus;
  signal clk, rst_n, par, frame_n, irdy_n : std_logic;
  signal devsel_n, trdy_n, stop_n         : std_logic;
  signal ad                               : std_logic_vector(31 downto 0);
  signal cbe_n                            : std_logic_vector(3 downto 0);
  signal idsel                            : std_logic_vector(4 to 5);
begin
  pc : entity riser.pc port map (pci => pci);

  host : entity riser.pci_converter
    generic map (first_slot => 4, last_slot => 5)
    port map (pci => pci, clk => clk, rst_n => rst_n, ad => ad, cbe_n => cbe_n, par => par, frame_n => frame_n, irdy_n => irdy_n,
              devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, idsel => idsel);

  good : entity work.sample
    port map (clk => clk, rst_n => rst_n, idsel => idsel(4), gnt_n => '1', ad => ad, cbe_n => cbe_n, par => par,
              frame_n => to_x01(frame_n), irdy_n => to_x01(irdy_n), devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n);

  bad : entity work.sample
    generic map (habit => wrong_parity)
    port map (clk => clk, rst_n => rst_n, idsel => idsel(5), gnt_n => '1', ad => ad, cbe_n => cbe_n, par => par,
              frame_n => to_x01(frame_n), irdy_n => to_x01(irdy_n), devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n);
end architecture;
