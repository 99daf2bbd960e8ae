-- The tone generator built in, and as the C plugin in plugins/tone. Neither takes
-- the clock, so the card's can park.

architecture native of sound_tone is
begin
  model : entity work.sound_tone_native port map (note, volume, square, amplitude, pitch);
end architecture;

architecture plugin of sound_tone is
begin
  model : entity work.sound_tone_plugin port map (note, volume, square, amplitude, pitch);
end architecture;
