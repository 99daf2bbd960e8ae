-- standard: 93
-- A signal parameter is associated in parts (IEEE 1076-1993, 4.3.2.2), and a package has an implicit signal.
package watch is
  signal line : bit;
  impure function is_calm return boolean;
end;

package body watch is
  impure function is_calm return boolean is
  begin
    return line'stable(2 ns);
  end;
end;

use work.watch.all;

entity tb is
end;

architecture a of tb is
  type pair is record
    flag : bit;
    count : integer;
  end record;

  signal first, last : bit;
  signal middle : bit_vector(3 downto 0);
  signal number : integer := 1;

  procedure drive (signal s : out bit_vector(0 to 3); i : natural) is
  begin
    s <= "1000";
    wait for 1 ns;
    s(i) <= '1';
    wait for 1 ns;
    s(2 to 3) <= "01";
  end;

  procedure await (signal s : in pair) is
  begin
    wait until s.count = 2;
    assert s'event and not s.flag'event and s = ('1', 2) and s'last_value.count = 1;
    wait for 1 ns;
    assert s'last_event = 1 ns;
  end;
begin
  process
  begin
    drive(s(0) => first, s(1 to 2) => middle(2 downto 1), s(3) => last, i => 1);
    wait for 1 ns;
    assert first = '1' and middle = "0100" and last = '1' and is_calm;
    number <= 2 after 1 ns;
    line <= '1' after 1 ns;
    await(s.flag => first, s.count => number);
    assert now = 5 ns and not is_calm;
    report "done";
    wait;
  end process;
end;
