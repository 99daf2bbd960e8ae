-- The tone generator as a native component. Neither takes the clock, so the card's can park.

architecture native of sound_tone is
begin
  model : entity work.sound_tone_native
    port map (note => note, volume => volume, square => square, amplitude => amplitude, pitch => pitch);
end architecture;

-- The entity of this component is there once plugins/tone/tone.c has been loaded.
architecture plugin of sound_tone is
  component sound_tone_plugin is
    port (
      note, volume : in  std_logic_vector(7 downto 0);
      square       : out std_logic;
      amplitude    : out std_logic_vector(7 downto 0);
      pitch        : out std_logic_vector(3 downto 0);
      present      : out boolean);
  end component;

  signal present : boolean := false;
begin
  model : sound_tone_plugin
    port map (note => note, volume => volume, square => square, amplitude => amplitude, pitch => pitch, present => present);

  check : process
  begin
    wait for 1 ns;
    assert present report "the tone generator is a plugin: build plugins/tone, and add --plugin tone.so" severity failure;
    wait;
  end process;
end architecture;
