-- What "--card sound" plugs in: the configuration that "-g level=" names.
library ieee;
use ieee.std_logic_1164.all;
use work.sound_choices.all;

entity sound_slot is
  generic (
    level : sound_level := native;
    wav   : string      := "");
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture structure of sound_slot is
begin
  at_native : if level = native generate
    card : configuration work.sound_with_native_tone
      generic map (wav) port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n);
  end generate;

  at_plugin : if level = plugin generate
    card : configuration work.sound_with_plugin_tone
      generic map (wav) port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n);
  end generate;

  at_rtl : if level = rtl generate
    card : configuration work.sound_in_rtl
      generic map (wav) port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n);
  end generate;

  at_analog : if level = analog generate
    card : configuration work.sound_with_rc_stage
      generic map (wav) port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n);
  end generate;
end architecture;
