-- Has the edu card compute factorials until one overflows.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
library riser;
use riser.user_pkg.all;

entity factorials is
end entity;

architecture steps of factorials is
begin
  process
    variable result  : std_logic_vector(31 downto 0);
    variable product : unsigned(63 downto 0) := to_unsigned(1, 64);
  begin
    for n in 1 to 20 loop
      write_bus(user, in_bar(0, 16#08#), std_logic_vector(to_unsigned(n, 32)));
      poll_bus(user, in_bar(0, 16#20#), x"00000000", mask => x"00000001", within => 1 ms);
      read_bus(user, in_bar(0, 16#08#), result);
      product := resize(product * n, 64);
      if unsigned(result) /= product then
        report integer'image(n - 1) & "! is the last that fits";
        exit;
      end if;
    end loop;
    finish_run(user);
    wait;
  end process;
end architecture;
