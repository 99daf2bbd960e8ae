-- warning: use clauses offer "to_string" from both your package and a standard one
package strings is
  function to_string (x : integer; base : positive := 10) return string;
end;

package body strings is
  function to_string (x : integer; base : positive := 10) return string is
  begin
    return "do";
  end;
end;

use work.strings.all;

entity tb is
end;

architecture a of tb is
  constant n : integer := 1;
begin
  assert to_hstring(bit_vector'("0001")) /= "1" report to_string(n) & "ne" severity note;
end;
