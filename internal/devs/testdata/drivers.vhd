-- Resolution, pulse rejection, ports in parts, an output that nothing drives, and attributes.
library ieee; use ieee.std_logic_1164.all;
entity pair is port (a : in std_logic_vector(0 to 1); y : inout std_logic; idle : out integer := 7); end;
architecture a of pair is begin y <= a(0) when a(1) = '1' else 'Z'; end;

library ieee; use ieee.std_logic_1164.all;
entity tb is end;
architecture a of tb is
  signal data, enable, wire, slow, picky, exact : std_logic;
  signal idle : integer;
begin
  data <= '0', '1' after 10 ns, '0' after 12 ns, '1' after 20 ns, '0' after 24 ns, '1' after 40 ns;
  enable <= '0', '1' after 5 ns, '0' after 30 ns;
  wire <= 'H';
  driver : entity work.pair port map (a(0) => data, a(1) => enable, y => wire, idle => idle);
  slow <= data after 5 ns;
  picky <= reject 3 ns inertial data after 5 ns;
  exact <= transport data after 5 ns;

  process (wire, slow, picky, exact) begin
    report to_string(wire & slow & picky & exact) & " " & to_string(wire'last_value) & " " & to_string(slow'event) & " " &
      to_string(picky'last_event) & " " & to_string(idle);
  end process;
end;
