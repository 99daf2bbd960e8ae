-- The sound card's tone generator. Bits 3 to 0 of the note are 1 for C up to 12
-- for B, and anything else is silence. Bits 6 to 4 are the octave, so x"4a" is
-- the A of 440 Hz. Each change of the note starts a new period.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity sound_tone is
  port (
    clk          : in  std_logic;  -- of 30 ns
    note, volume : in  std_logic_vector(7 downto 0);
    square       : out std_logic                    := '0';
    amplitude    : out std_logic_vector(7 downto 0) := x"00";  -- the volume, or 0 in silence
    pitch        : out std_logic_vector(3 downto 0) := x"0");  -- 1 to 12, or 0 in silence
end entity;

architecture rtl of sound_tone is
  subtype clocks is unsigned(19 downto 0);
  type by_pitch is array (0 to 15) of natural;

  -- Half a period of each note of octave 0, in equal temperament.
  constant half_periods : by_pitch := (
    0, 1019268, 962061, 908065, 857099, 808994, 763589, 720732, 680280, 642099, 606061, 572045, 539939, 0, 0, 0);

  signal playing     : std_logic_vector(6 downto 0) := (others => '0');
  signal half, count : clocks                       := (others => '0');
  signal high        : std_logic                    := '0';
begin
  divider : process (clk)
  begin
    if rising_edge(clk) then
      if note(6 downto 0) /= playing then
        playing <= note(6 downto 0);
        half    <= shift_right(to_unsigned(half_periods(to_integer(unsigned(note(3 downto 0)))), clocks'length),
                               to_integer(unsigned(note(6 downto 4))));
        count   <= to_unsigned(1, clocks'length);
        high    <= '0';
      elsif half = 0 then
        null;
      elsif count = half then
        count <= to_unsigned(1, clocks'length);
        high  <= not high;
      else
        count <= count + 1;
      end if;
    end if;
  end process;

  square    <= high;
  amplitude <= volume when half /= 0 else x"00";
  pitch     <= playing(3 downto 0) when half /= 0 else x"0";
end architecture;
