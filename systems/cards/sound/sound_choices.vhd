-- The levels at which the sound card is modelled.
package sound_choices is
  type sound_level is (native, plugin, rtl, analog);
end package;
