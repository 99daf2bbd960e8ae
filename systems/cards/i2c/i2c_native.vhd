-- What "--card i2c-native" plugs in: a native master and a native EEPROM, between
-- which a byte is a call.
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;

entity i2c_native is
  generic (
    slot  : natural  := 2;
    size  : positive := 256;
    page  : positive := 8;
    image : string   := "");
  port (pci : inout pci_bus);
end entity;

architecture structure of i2c_native is
  signal scl, sda : std_logic;
begin
  master : entity work.i2c_controller_native
    generic map (slot => slot) port map (pci => pci, scl => scl, sda => sda);

  eeprom : entity work.i2c_eeprom
    generic map (size => size, page => page, image => image) port map (scl => scl, sda => sda);
end architecture;
