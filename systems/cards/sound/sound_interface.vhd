-- The sound card's PCI interface (1234:50d0): two 8-bit registers in 4 bytes of
-- I/O space, which are its outputs. The other two bytes read as 0.
library ieee;
use ieee.std_logic_1164.all;

library riser;
use riser.pci_types.all;

entity sound_interface is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;

    note, volume : out std_logic_vector(7 downto 0) := x"00");
end entity;

architecture rtl of sound_interface is
  signal request, writing : std_logic;
  signal lanes            : pci_lanes;
  signal written, value   : pci_word := (others => '0');
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"50d0", class_code => x"040100", bars => (0 => io_bar(4), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_request => request, reg_write => writing, reg_lanes => lanes, reg_write_data => written, reg_read_data => value);

  registers : process (clk, rst_n)
  begin
    if rst_n = '0' then
      value <= (others => '0');
    elsif rising_edge(clk) then
      if request = '1' and writing = '1' then
        value <= merge_lanes(value, written, lanes and "0011");
      end if;
    end if;
  end process;

  note   <= value(7 downto 0);
  volume <= value(15 downto 8);
end architecture;
