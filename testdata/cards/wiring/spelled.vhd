-- The timer card, with its pins spelled and typed in the ways that real cards have.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package spelled_types is
  subtype pci_word is std_logic_vector(31 downto 0);
  type nibble is array (0 to 3) of std_ulogic;
end package;

library ieee;
use ieee.std_logic_1164.all;
use work.spelled_types.all;

entity spelled is
  generic (id : string := "none");
  port (
    PCLK       : in     bit;
    PCI_nRST   : in     std_ulogic;
    IdSel_i    : in     boolean;
    nFrame_io  : inout  std_logic;
    irdyn      : in     std_logic;
    c_n_be     : in     nibble;
    AD         : inout  pci_word;
    n_devsel   : out    std_logic;
    TRDY_L     : buffer std_logic;
    NINTA      : out    std_logic;
    NLOCK      : in     std_logic;
    leds       : out    std_logic_vector(1 downto 0);
    jumper     : in     std_logic := '1');
end entity;

architecture wrapper of spelled is
  signal clk, idsel, devsel_n, trdy_n : std_logic;
  signal cbe_n                        : std_logic_vector(3 downto 0);
begin
  clk      <= to_stdulogic(PCLK);
  idsel    <= '1' when IdSel_i else '0';
  cbe_n    <= (c_n_be(3), c_n_be(2), c_n_be(1), c_n_be(0));
  n_devsel <= devsel_n;
  TRDY_L   <= trdy_n;

  core : entity work.timer
    port map (clk => clk, rst_n => PCI_nRST, idsel => idsel, frame_n => nFrame_io, irdy_n => irdyn, cbe_n => cbe_n,
              ad => AD, devsel_n => devsel_n, trdy_n => trdy_n, inta_n => NINTA);

  assert now < 1 ns or (nFrame_io /= 'H' and irdyn /= 'H' and NLOCK = '1') report "an idle line must read '1'";
  assert false report "id is " & id severity note;
end architecture;

-- A test bench beside the card must not be taken for it.
library ieee;
use ieee.std_logic_1164.all;

entity spelled_tb is
end entity;

architecture empty of spelled_tb is
begin
  never : if false generate
    card : entity work.spelled port map (PCLK => '0', PCI_nRST => '0', IdSel_i => false, irdyn => '1', c_n_be => "0000", NLOCK => '1');
  end generate;
end architecture;
