-- What "--card uart" plugs in: the card, with a terminal on its lines. The
-- generics are the terminal's, and docs/pci-core.md explains them.
library ieee;
use ieee.std_logic_1164.all;

library riser;

entity uart_slot is
  generic (
    baud   : positive := 115200;
    format : string   := "8N1";
    output : string   := "";
    input  : string   := "";
    prompt : string   := "";
    pty    : boolean  := false);
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    perr_n                   : inout std_logic;
    serr_n, inta_n           : out   std_logic);
end entity;

architecture structure of uart_slot is
  signal tx, rx, rts_n : std_logic;
begin
  card : entity work.uart
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      perr_n => perr_n, serr_n => serr_n, inta_n => inta_n, tx => tx, rx => rx, rts_n => rts_n);

  terminal : entity riser.serial_terminal
    generic map (baud => baud, format => format, output => output, input => input, prompt => prompt, pty => pty)
    port map (rx => tx, tx => rx, cts_n => rts_n);
end architecture;
