-- The attributes of signals, both functions and implicit signals.
entity tb is end;

architecture a of tb is
  signal n : integer := 0;
begin
  n <= 1 after 10 ns, 1 after 20 ns, 2 after 22 ns, 3 after 40 ns;

  process
  begin
    wait on n'transaction for 7 ns;
    report "n " & to_string(n) & " " & to_string(n'event) & " " & to_string(n'active) & " " & to_string(n'last_value);
    if now > 10 ns then
      report "since " & to_string(n'last_event / 1 ns) & " " & to_string(n'last_active / 1 ns);
    end if;
    if now > 50 ns then wait; end if;
  end process;

  process (n'stable(5 ns), n'quiet(5 ns), n'delayed(3 ns))
  begin
    report "implicit " & to_string(n'stable(5 ns)) & " " & to_string(n'quiet(5 ns)) & " " & to_string(n'delayed(3 ns));
  end process;

  process (n'stable)
  begin
    report "stable " & to_string(n'stable) & " " & to_string(n'delayed);
  end process;
end;
