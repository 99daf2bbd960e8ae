-- A test bench with no clock: random packets on the heap, a protected scoreboard,
-- handshakes in procedures that wait, transport delays, and text made and parsed.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;
use std.textio.all;

entity behaviour_tb is
  generic (cycles : positive := 40000; copies : positive := 4);
end entity;

architecture bench of behaviour_tb is
  subtype word is std_logic_vector(31 downto 0);

  type scoreboard is protected
    procedure expect(value : word);
    impure function take return word;
  end protected;

  type scoreboard is protected body
    type item;
    type link is access item;
    type item is record
      value     : word;
      following : link;
    end record;
    variable first, last : link;

    procedure expect(value : word) is
      variable added : link := new item'(value, null);
    begin
      if first = null then first := added; else last.following := added; end if;
      last := added;
    end procedure;

    impure function take return word is
      variable taken : link := first;
      constant value : word := taken.value;
    begin
      first := taken.following;
      deallocate(taken);
      return value;
    end function;
  end protected body;

  procedure send(value : word; signal data : out word; signal request : out std_logic; signal answer : in std_logic) is
  begin
    data    <= value;
    request <= '1' after 1 ns;
    wait until answer = '1' for 1 us;
    assert answer = '1' report "no answer to " & to_hstring(value) severity failure;
    request <= '0';
    data    <= (others => 'Z');
    wait until answer = '0';
  end procedure;

  signal sums : integer_vector(1 to copies) := (others => -1);
begin
  channels : for n in sums'range generate
    shared variable board        : scoreboard;
    signal sent, arrived         : word;
    signal request, seen, answer : std_logic := '0';
  begin
    arrived <= transport sent after n * 1 ns;
    seen    <= transport request after n * 1 ns;

    driver : process
      variable seed1, seed2 : positive := 17 * n;
      variable x            : real;
      variable value        : word;
    begin
      for i in 1 to cycles loop
        uniform(seed1, seed2, x);
        value := std_logic_vector(to_unsigned(integer(floor(x * 1.0e6)), 32));
        board.expect(value);
        send(value, sent, request, answer);
        wait for (to_integer(unsigned(value)) mod 7) * 1 ns;
      end loop;
      wait;
    end process;

    monitor : process
      variable text   : line;
      variable number : integer;
      variable parsed : word;
      variable sum    : natural := 0;
    begin
      for i in 1 to cycles loop
        wait until seen = '1';
        write(text, to_integer(unsigned(arrived)));
        write(text, ' ' & to_hstring(arrived));
        read(text, number);
        hread(text, parsed);
        deallocate(text);
        assert parsed = board.take report "mismatch at " & time'image(now) severity failure;
        sum    := (sum * 31 + number) mod 1000003;
        answer <= '1' after 2 ns;
        wait until seen = '0';
        answer <= '0';
      end loop;
      sums(n) <= sum;
      wait;
    end process;
  end generate;

  process
    variable sum : natural := 0;
  begin
    wait until minimum(sums) >= 0;
    for n in sums'range loop
      sum := (sum + sums(n)) mod 1000003;
    end loop;
    report "checksum " & integer'image(sum);
    wait;
  end process;
end architecture;
