-- warning: there is no library "xil_defaultlib", so its units are taken from work
-- warning: the type of this concatenation is ambiguous
package words is
  constant last : string := "done";
end;

library ieee, altera_mf, xil_defaultlib;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use altera_mf.altera_mf_components.all;
use xil_defaultlib.words.all;

entity tb is
end;

architecture a of tb is
  signal ready, valid : std_logic := '1';
begin
  process
  begin
    case ready & valid is
      when "11" => report xil_defaultlib.words.last;
      when others => null;
    end case;
    wait;
  end process;
end;
