-- Recursion through generate statements of every kind, and signals in packages.
package globals is
  signal go : boolean;
end;

use work.globals.all;
entity parity is
  port (bits : in bit_vector; odd : out bit);
end;

architecture a of parity is
  alias word : bit_vector(0 to bits'length - 1) is bits;
begin
  split : case bits'length generate
    when 1 => odd <= word(0) when go else '0';
    when 2 => odd <= word(0) xor word(1) when go else '0';
    when others =>
      signal halves : bit_vector(0 to 1);
    begin
      each : for i in halves'range generate
        side : if i = 0 generate
          half : entity work.parity port map (word(0 to word'length / 2 - 1), halves(i));
        else generate
          half : entity work.parity port map (word(word'length / 2 to word'high), halves(i));
        end generate;
      end generate;
      odd <= halves(0) xor halves(1);
  end generate;
end;

use work.globals.all;
entity tb is end;

architecture a of tb is
  signal bits : bit_vector(10 downto 0);
  signal odd  : bit;
begin
  tree : entity work.parity port map (bits, odd);
  process
  begin
    go <= true;
    for i in bits'range loop
      bits(i) <= '1';
      wait for 1 ns;
      report to_string(bits) & " " & to_string(odd);
    end loop;
    wait;
  end process;
end;
