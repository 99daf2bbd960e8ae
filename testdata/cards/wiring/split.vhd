-- The timer card with no tri-state pins: records in and out, enables of both
-- polarities, an active-high reset and interrupt, a strap and a second clock.
library ieee;
use ieee.std_logic_1164.all;

package split_types is
  type pins_in is record
    idsel, frame, irdy, host : std_ulogic;
    cbe                      : std_logic_vector(3 downto 0);
    ad                       : std_logic_vector(31 downto 0);
    straps                   : std_logic_vector(3 downto 0);
  end record;
  type pins_out is record
    devsel, trdy, control_t : std_ulogic;
    ad, ad_en               : std_logic_vector(31 downto 0);
    spare                   : integer;
  end record;
  type speed is (slow, fast);
end package;

library ieee;
use ieee.std_logic_1164.all;
use work.split_types.all;

entity split is
  generic (grade : speed; serial : std_logic_vector(15 downto 0) := x"0000"; delay : time := 0 ns);
  port (
    clk, reset, xclk : in  std_logic;
    pcii             : in  pins_in;
    pcio             : out pins_out;
    irq              : out std_logic;
    mode             : in  std_logic_vector(7 downto 0);
    gpio             : out std_logic_vector(1 downto 0) := "10";
    back             : in  std_logic);
end entity;

architecture wrapper of split is
  signal rst_n, devsel_n, trdy_n, inta_n : std_logic;
  signal ad                              : std_logic_vector(31 downto 0);
  signal ticks                           : natural := 0;
  signal chosen                          : speed   := grade;
  signal number                          : std_logic_vector(15 downto 0) := serial;
  signal span                            : time    := delay;
begin
  rst_n          <= not reset;
  irq            <= '1' when inta_n = '0' else '0';
  pcio.devsel    <= devsel_n;
  pcio.trdy      <= trdy_n;
  pcio.control_t <= '1' when devsel_n = 'Z' else '0';

  -- The core overrides a weak copy of the bus where it drives.
  bits : for i in ad'range generate
    ad(i)         <= 'H' when pcii.ad(i) = '1' else 'L';
    pcio.ad(i)    <= ad(i);
    pcio.ad_en(i) <= '1' when ad(i) = '0' or ad(i) = '1' else '0';
  end generate;

  core : entity work.timer
    port map (clk => clk, rst_n => rst_n, idsel => pcii.idsel, frame_n => pcii.frame, irdy_n => pcii.irdy, cbe_n => pcii.cbe,
              ad => to_x01(ad), devsel_n => devsel_n, trdy_n => trdy_n, inta_n => inta_n);

  ticks <= ticks + 1 when rising_edge(xclk);
end architecture;

library ieee;
use ieee.std_logic_1164.all;

entity inverter is
  port (a : in std_logic; y : out std_logic);
end entity;

architecture rtl of inverter is
begin
  y <= not a;
end architecture;
