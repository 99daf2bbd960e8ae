-- What "--card i2c" plugs in: a master in VHDL and a native EEPROM, which meet bit by bit.
library ieee;
use ieee.std_logic_1164.all;

entity i2c_slot is
  generic (
    size  : positive := 256;
    page  : positive := 8;
    image : string   := "");
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture structure of i2c_slot is
  signal scl, sda : std_logic;
begin
  master : entity work.i2c_controller
    port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n, scl, sda);

  eeprom : entity work.i2c_eeprom
    generic map (size => size, page => page, image => image) port map (scl => scl, sda => sda);
end architecture;
