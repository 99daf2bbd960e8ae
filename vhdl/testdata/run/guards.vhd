-- standard: 93
-- Guarded blocks, buses, registers and disconnection.
entity tb is end;

architecture a of tb is
  type integers is array (natural range <>) of integer;
  function sum(values : integers) return integer is
    variable total : integer := 1000 * values'length;
  begin
    for i in values'range loop
      total := total + values(i);
    end loop;
    return total;
  end;
  subtype summed is sum integer;

  signal on_bus      : summed bus := 0;
  signal in_register : summed register := 0;
  signal first, second : boolean;
  disconnect on_bus : summed after 2 ns;
begin
  first  <= true after 10 ns, false after 30 ns;
  second <= true after 20 ns, false after 40 ns;

  one : block (first)
  begin
    on_bus      <= guarded 1 after 1 ns;
    in_register <= guarded 1;
  end block;

  two : block (second)
  begin
    on_bus      <= guarded 20;
    in_register <= guarded 20 after 1 ns;
  end block;

  process
  begin
    on_bus <= null;
    wait for 50 ns;
    report "driving " & boolean'image(on_bus'driving);
    on_bus <= 300;
    wait for 1 ns;
    report "driving " & boolean'image(on_bus'driving) & " " & integer'image(on_bus'driving_value);
    on_bus <= null after 4 ns;
    wait;
  end process;

  process (on_bus, in_register)
  begin
    report integer'image(on_bus) & " " & integer'image(in_register);
  end process;
end;
