-- A system that talks to the plugin's "echo" through a port of each kind, both ways.
library ieee, riser;
use ieee.std_logic_1164.all;
use riser.buses.all;

entity system is
end entity;

architecture structure of system is
  signal pci           : pci_bus;
  signal number, twice : integer := 0;
  signal volts, half   : real    := 0.0;
  signal ask, late     : boolean := false;
  signal bits, turned  : std_logic_vector(3 downto 0) := "0000";
  signal wire          : std_logic;
begin
  pc : entity riser.pc port map (pci => pci);

  device : entity riser.echo
    generic map (delay => 70 ns)
    port map (number => number, twice => twice, volts => volts, half => half, ask => ask, late => late,
              bits => bits, turned => turned, wire => wire);

  process
    variable asked : time;
  begin
    wire <= 'H';
    wait for 1 us;
    number <= -21;
    volts  <= 3.0;
    bits   <= "1ZL0";
    wait on number;
    assert twice = 0 report "the answer came in the delta cycle of the question";
    wait for 0 ns;
    assert twice = -42 and half = 1.5 and turned = "0LZ1" report "the answer did not come in the next delta cycle";

    assert wire = 'H';
    ask   <= true;
    asked := now;
    wait until late;
    assert now - asked = 70 ns and wire = '0' report "the timer's answer is wrong";
    wire <= '1';
    wait for 1 ns;
    assert wire = 'X' and twice = 1 report "the plugin did not see the resolved value";
    report "all answered";
    wait;
  end process;
end architecture;
