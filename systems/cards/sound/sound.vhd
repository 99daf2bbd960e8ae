-- The sound card of Potyra, Sand, Sieh and Fey's paper on VHDL in FAUmachine: a PCI
-- interface, a tone generator and an analog output. docs/sound.md is its manual.
--
-- Instantiate it through one of the configurations in sound_levels.vhd.
library ieee;
use ieee.std_logic_1164.all;

entity sound is
  generic (wav : string := "");
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture structure of sound is
  component sound_tone is
    port (
      clk          : in  std_logic;
      note, volume : in  std_logic_vector(7 downto 0);
      square       : out std_logic;
      amplitude    : out std_logic_vector(7 downto 0);
      pitch        : out std_logic_vector(3 downto 0));
  end component;

  component sound_output is
    generic (wav : string);
    port (
      square    : in std_logic;
      amplitude : in std_logic_vector(7 downto 0));
  end component;

  signal note, volume, amplitude : std_logic_vector(7 downto 0);
  signal square                  : std_logic;
  signal pitch                   : std_logic_vector(3 downto 0);
begin
  control : entity work.sound_interface
    port map (clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n, note, volume);

  tone    : sound_tone port map (clk, note, volume, square, amplitude, pitch);
  speaker : sound_output generic map (wav) port map (square, amplitude);
end architecture;
