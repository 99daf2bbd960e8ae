-- What a procedure holds must outlive its waits, inlined or not.
entity tb is
end entity;

architecture test of tb is
  signal s    : bit_vector(7 downto 0);
  signal tick : bit;

  procedure pulse(signal line : out bit; width : time) is
  begin
    line <= '1';
    wait for width;
    line <= '0';
    wait for width;
  end procedure;

  procedure countdown(n : natural; name : string; total : inout natural) is
    variable mine : string(1 to name'length + 1) := name & 'x';
    variable kept : natural                      := n;
  begin
    wait for 1 ns;
    if n > 0 then
      countdown(n - 1, mine, total);
    end if;
    wait for 1 ns;
    assert mine = name & 'x' and kept = n;
    total := total + mine'length;
  end procedure;

  procedure fill(signal bits : out bit_vector) is
  begin
    if bits'length > 0 then
      bits(bits'left) <= '1';
      wait for 1 ns;
      fill(bits(bits'left - 1 downto bits'right));
    end if;
  end procedure;
begin
  process
    type naturals is array (0 to 3) of natural;
    variable totals : naturals := (others => 0);
    variable index  : natural  := 2;

    procedure outer(rounds : natural; result : out natural) is
      variable sum : natural := 0;
      procedure inner(k : natural) is
      begin
        wait for 1 ns;
        sum := sum + k * rounds;
        if k > 1 then
          inner(k - 1);
        end if;
      end procedure;
    begin
      for i in rounds downto 1 loop
        inner(i);
        index := 0;
      end loop;
      result := sum;
    end procedure;

    procedure unchanged(value : bit_vector) is
      constant before : bit_vector(value'range) := value;
    begin
      wait for 1 ns;
      assert before = x"00";
    end procedure;
  begin
    pulse(tick, 2 ns);
    assert now = 4 ns and tick'last_event = 2 ns;
    countdown(5, "ab", totals(1));
    assert now = 16 ns and totals(1) = 3 + 4 + 5 + 6 + 7 + 8;
    outer(3, totals(index));
    assert totals = (0, 33, 30, 0);
    s <= x"01";
    unchanged(s);
    fill(s);
    assert s = x"FF";
    wait until tick = '1' for 3 ns;
    assert now = 34 ns;
    report "done";
    wait;
  end process;
end architecture;
