-- What "--card sound-native" plugs in: the sound card with the native twin of its
-- PCI interface, which takes each access as one call.
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;
use work.sound_choices.all;

entity sound_native is
  generic (
    slot  : natural     := 2;
    level : sound_level := native;
    wav   : string      := "");
  port (pci : inout pci_bus);
end entity;

architecture structure of sound_native is
  signal note, volume, amplitude : std_logic_vector(7 downto 0) := x"00";
  signal clk, square             : std_logic                    := '0';
begin
  control : entity work.sound_interface_native generic map (slot) port map (pci => pci, note => note, volume => volume);

  at_native : if level = native generate
    tone : entity work.sound_tone(native) port map (clk, note, volume, square, amplitude);
  end generate;

  at_plugin : if level = plugin generate
    tone : entity work.sound_tone(plugin) port map (clk, note, volume, square, amplitude);
  end generate;

  clocked : if level = rtl or level = analog generate
    clk <= not clk after 15 ns;
    tone : entity work.sound_tone(rtl) port map (clk, note, volume, square, amplitude);
  end generate;

  digital : if level /= analog generate
    speaker : entity work.sound_output(ideal) generic map (wav) port map (square, amplitude);
  end generate;

  at_analog : if level = analog generate
    speaker : entity work.sound_output(smoothed) generic map (wav) port map (square, amplitude);
  end generate;
end architecture;
