-- A native I2C master and a native EEPROM, with or without VHDL that reports their bits.
library ieee, riser;
use ieee.std_logic_1164.all;
use riser.buses.all;

entity i2c_watched is
  generic (watched : boolean := true);
end entity;

architecture structure of i2c_watched is
  signal pci      : pci_bus;
  signal scl, sda : std_logic;
begin
  pc     : entity riser.pc port map (pci => pci);
  master : entity riser.i2c_controller_native port map (pci => pci, scl => scl, sda => sda);
  eeprom : entity riser.i2c_eeprom port map (scl => scl, sda => sda);

  analyser : if watched generate
    process (scl, sda)
      variable text         : string(1 to 100);
      variable length, bits : natural := 0;

      procedure put(piece : string) is
      begin
        text(length + 1 to length + piece'length) := piece;
        length := length + piece'length;
      end procedure;
    begin
      if rising_edge(scl) then
        if bits mod 9 = 0 or bits mod 9 = 8 then
          put(" ");
        end if;
        put(integer'image(boolean'pos(to_x01(sda) = '1')));
        bits := bits + 1;
      elsif to_x01(scl) = '1' and falling_edge(sda) then
        put("S");
        bits := 0;
      elsif to_x01(scl) = '1' and rising_edge(sda) then
        report text(1 to length) & "P";
        length := 0;
      end if;
    end process;
  end generate;
end architecture;
