-- Timeouts, conditions, waits of no time, and postponed processes.
entity tb is end;

architecture a of tb is
  signal n, later, latest : integer := 0;
  signal other            : boolean;
begin
  n      <= 1 after 5 ns, 2 after 10 ns, 3 after 30 ns, 4 after 50 ns;
  later  <= n;
  latest <= later;
  other  <= true after 35 ns;

  process
  begin
    wait until n = 2 for 20 ns;
    report "condition " & to_string(n) & to_string(later);
    wait for 0 ns;
    report "one delta " & to_string(later) & to_string(latest);
    wait until n = 9 for 23 ns;
    report "timeout " & to_string(n);
    wait on n, other until n = 3 for 100 ns;
    report "other " & to_string(other);
    wait on n for 15 ns;
    report "both at once " & to_string(n);
    wait on other;
    report "never";
  end process;

  postponed process (n)
  begin
    report "postponed " & to_string(n) & to_string(later) & to_string(latest);
  end process;

  postponed process
  begin
    wait for 30 ns;
    report "postponed timeout " & to_string(latest);
    wait;
  end process;
end;
