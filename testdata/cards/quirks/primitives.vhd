-- The timer card behind Xilinx's primitives, from unisim and as a component of
-- its own. Its count has no reset, and relies on the FPGA's power-up value.
library ieee, unisim;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use unisim.vcomponents.all;

entity primitives is
  port (
    pci_clk, rst_n, idsel, frame_n, irdy_n : in    std_logic;
    cbe_n                                  : in    std_logic_vector(3 downto 0);
    ad                                     : inout std_logic_vector(31 downto 0);
    par, devsel_n, trdy_n, stop_n          : inout std_logic;
    inta_n, led                            : out   std_logic);
end entity;

architecture structure of primitives is
  signal pad_clock, clock, doubled, selected   : std_logic;
  signal interrupt, silent, delayed, read_back : std_logic;
  signal count                                 : unsigned(15 downto 0);
begin
  own : block
    component ibufg
      port (i : in std_logic; o : out std_logic);
    end component;
  begin
    clock_pad : ibufg port map (i => pci_clk, o => pad_clock);
  end block;

  clock_tree : bufg port map (i => pad_clock, o => clock);
  idsel_pad  : ibuf port map (i => idsel, o => selected);
  led_pad    : obuf port map (i => delayed, o => led);

  doubler : dcm
    generic map (clkfx_multiply => 4, clkfx_divide => 2, clkin_period => 30.0)
    port map (clkin => clock, clkfb => clock, clkfx => doubled, rst => '0');
  count <= count + 1 when rising_edge(doubled);

  delay : srl16e port map (clk => clock, ce => '1', d => rst_n, a0 => '1', a1 => '1', a2 => '1', a3 => '1', q => delayed);
  icap  : icap_spartan6 port map (clk => clock, ce => '1', write => '1', i => x"0000");

  open_drain : block
    signal pin : std_logic;
  begin
    silent <= '0' when interrupt = '0' else '1';
    inta_pad : iobuf port map (i => '0', t => silent, io => pin, o => read_back);
    inta_n <= pin;
  end block;

  core : entity work.timer
    port map (clk => clock, rst_n => rst_n, idsel => selected, frame_n => frame_n, irdy_n => irdy_n, cbe_n => cbe_n, ad => ad,
              par => par, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, inta_n => interrupt);
end architecture;
