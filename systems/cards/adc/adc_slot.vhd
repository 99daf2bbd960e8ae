-- What "--card adc" plugs in: the converter measures a capacitor, which the card charges through a resistor.
library ieee;
use ieee.std_logic_1164.all;
use ieee.electrical_systems.all;

entity adc_slot is
  generic (
    supply : real := 3.3;
    r      : real := 1.0e3;
    c      : real := 1.0e-6);
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture structure of adc_slot is
  terminal source, load : electrical;
  quantity v_source across i_source through source;
  quantity v_r across i_r through source to load;
  quantity v_c across i_c through load;
  signal excite : std_logic;
begin
  card : entity work.adc_controller
    port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n, load, excite);

  if excite = '1' use
    v_source == supply;
  else
    v_source == 0.0;
  end use;
  v_r == r * i_r;
  i_c == c * v_c'dot;
end architecture;
