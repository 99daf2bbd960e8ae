-- External names reach signals and constants, and a force on an input stays within it (IEEE 1076-2008, 8.7 and 14.7.3).
package globals is
  signal level : integer := 3;
end;

entity inner is
  generic (width : integer);
  port (input : in integer; output : out integer := 0);
end;

architecture a of inner is
begin
  rows : for i in 1 to 2 generate
    signal local : integer := 10 * i;
  begin
  end generate;
  output <= input + <<signal ^.offset : integer>>;
end;

use work.globals.all;
entity tb is end;

architecture a of tb is
  signal input, output : integer := 1;
  signal offset        : integer := 100;
begin
  dut : entity work.inner generic map (8) port map (input, output);

  process
    alias second is <<signal .tb.dut.rows(2).local : integer>>;
  begin
    assert second = 20 and <<constant dut.width : integer>> = 8 and <<signal @work.globals.level : integer>> = 3;
    second <= 21;
    <<signal dut.input : integer>> <= force 5;
    wait for 1 ns;
    assert second = 21 and input = 1 and output = 105;
    <<signal dut.input : integer>> <= release;
    <<signal dut.output : integer>> <= force 7;
    wait for 1 ns;
    assert output = 7;
    <<signal dut.output : integer>> <= release;
    wait for 1 ns;
    assert output = 101;
    report "done";
    wait;
  end process;
end;
