-- The sound card's output: a converter to analog, whose voltage goes to a WAV file.
library ieee;
use ieee.std_logic_1164.all;

entity sound_output is
  generic (wav : string := "");
  port (
    square    : in std_logic;
    amplitude : in std_logic_vector(7 downto 0));
end entity;

architecture ideal of sound_output is
  signal voltage : real := 0.0;
begin
  converter : entity work.sound_converter port map (square => square, amplitude => amplitude, voltage => voltage);
  recorder  : entity work.wav_recorder generic map (wav => wav) port map (voltage => voltage);
end architecture;

-- With the RC stage that smooths the wave, as equations.
architecture smoothed of sound_output is
  signal voltage, filtered : real := 0.0;
begin
  converter : entity work.sound_converter port map (square => square, amplitude => amplitude, voltage => voltage);
  filter    : entity work.sound_filter port map (input => voltage, output => filtered);
  recorder  : entity work.wav_recorder generic map (wav => wav) port map (voltage => filtered);
end architecture;
