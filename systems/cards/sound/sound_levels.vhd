-- The sound card at each of its levels.

configuration sound_with_native_tone of sound is
  for structure
    for tone : sound_tone use entity work.sound_tone(native); end for;
    for speaker : sound_output use entity work.sound_output(ideal); end for;
  end for;
end configuration;

configuration sound_with_plugin_tone of sound is
  for structure
    for tone : sound_tone use entity work.sound_tone(plugin); end for;
    for speaker : sound_output use entity work.sound_output(ideal); end for;
  end for;
end configuration;

configuration sound_in_rtl of sound is
  for structure
    for tone : sound_tone use entity work.sound_tone(rtl); end for;
    for speaker : sound_output use entity work.sound_output(ideal); end for;
  end for;
end configuration;

configuration sound_with_rc_stage of sound is
  for structure
    for tone : sound_tone use entity work.sound_tone(rtl); end for;
    for speaker : sound_output use entity work.sound_output(smoothed); end for;
  end for;
end configuration;
