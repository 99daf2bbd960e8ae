-- A flip-flop whose clock is some delta cycles late sees logic that has settled just that far.
entity tb is end;

architecture a of tb is
  signal clocks, chain, seen : bit_vector(0 to 5);
  signal glitch, latched     : bit;
begin
  each : for i in 1 to 5 generate
    clocks(i) <= clocks(i - 1);
    chain(i)  <= chain(i - 1);
    process (clocks(i)) begin
      if rising_edge(clocks(i)) then report to_string(i) & " sees " & to_string(chain); end if;
    end process;
  end generate;

  glitch  <= chain(0) xor chain(2);
  latched <= '1' when glitch = '1';

  process
  begin
    wait for 1 ns;
    clocks(0) <= '1';
    chain(0)  <= '1';
    wait for 1 ns;
    report "latched " & to_string(latched);
    wait;
  end process;
end;
