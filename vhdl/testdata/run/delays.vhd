-- Inertial and transport delay, pulse rejection, and waveforms that preempt one another.
entity tb is end;

architecture a of tb is
  type pair is record
    count : integer;
    flag  : boolean;
  end record;
  signal pulse, inertial_copy, transport_copy, rejecting : bit;
  signal number : integer := 0;
  signal vector : bit_vector(0 to 3);
  signal both   : pair := (0, false);
begin
  pulse          <= '1' after 10 ns, '0' after 12 ns, '1' after 20 ns, '0' after 24 ns, '1' after 30 ns, '0' after 40 ns;
  inertial_copy  <= pulse after 5 ns;
  transport_copy <= transport pulse after 5 ns;
  rejecting      <= reject 3 ns inertial pulse after 5 ns;

  process
  begin
    number <= 1 after 1 ns, 2 after 3 ns, 2 after 5 ns, 8 after 7 ns;
    number <= 2 after 6 ns;
    vector <= "1100" after 2 ns;
    vector <= "1010" after 4 ns;
    both   <= (1, true) after 2 ns;
    both   <= (2, true) after 4 ns;
    wait for 10 ns;
    number <= 3;
    number <= 4 after 1 ns;
    vector <= transport "0101" after 5 ns;
    vector(1 to 2) <= transport "01" after 3 ns;
    wait for 10 ns;
    for i in 1 to 20 loop
      number <= transport 100 + i after i * 1 ns;
    end loop;
    wait for 10 ns;
    number <= transport 0 after 3 ns;
    wait;
  end process;

  process (inertial_copy, transport_copy, rejecting)
  begin
    report "copies " & to_string(bit_vector'(inertial_copy, transport_copy, rejecting));
  end process;

  process (number, vector, both)
  begin
    report to_string(number) & " " & to_string(vector) & " " & to_string(both.count) & " " & to_string(both.flag);
  end process;
end;
