package subprograms is
  constant deferred, /* ERROR has no value */ forgotten : integer;
  constant too_soon : integer := /* ERROR has no value yet */ deferred;
  constant mistyped : integer;
  procedure later (k : integer := deferred);
  procedure /* ERROR has no body */ bodiless;
  procedure renamed (a : bit);
  procedure respelled (a : in bit);
  procedure same (a : integer := 16#10#; b : std.standard.bit);

  signal global : bit;
end;

package body subprograms is
  constant deferred : integer := 1;
  constant mistyped : /* ERROR was declared with type integer */ bit := '0';
  procedure later (k : integer := deferred) is begin end;
  procedure renamed (/* ERROR differs from that in the declaration */ b : bit) is
    constant c : bit := b;
  begin end;
  procedure /* STRICT written as in its declaration */ respelled (a : bit) is begin end;
  procedure same (a : integer := 16; b : bit) is begin end;
  procedure /* ERROR already declared */ same (c : natural; d : bit) is begin end;

  function f1 (/* ERROR must be of mode in */ a : out bit) return bit is begin return '0'; end;
  function f2 (variable /* ERROR variable parameter */ a : bit) return bit is begin return a; end;
  function /* ERROR cannot have 2 operands */ "not" (a, b : bit) return bit is begin return a; end;
  function /* ERROR cannot have 1 operand */ "and" (a : bit) return bit is begin return a; end;
  function f3 return bit is begin
    /* ERROR cannot have a wait statement */ wait;
    /* ERROR must return a value */ return;
    return /* STRICT cannot refer to signal "global" */ global;
  end;
  impure function f4 return bit is begin return global; end;
  function f5 return bit is begin return /* STRICT cannot call impure */ f4; end;

  procedure pause is begin wait for 1 ns; end;
  procedure peek is begin assert global = '1'; end;
  function f6 return bit is begin
    /* ERROR a function cannot call it */ pause;
    /* STRICT which refers to signal "global" */ peek;
    return '0';
  end;

  procedure p2 (signal a : bit := /* ERROR cannot have a default */ '0') is begin end;
  procedure p3 (signal s : bit; o : out bit; i : bit) is begin
    /* ERROR only signals that are its parameters */ global <= '1';
    assert /* ERROR cannot use 'stable */ s'stable;
    o := /* ERROR cannot be read */ o;
    p3(s, /* ERROR needs the name of a variable */ i, i);
    /* ERROR is a function, not a procedure */ f4;
    return /* ERROR cannot return a value */ 1;
  end;
end;

package /* WARNING has no body */ alone is
  procedure p;
end;

library ieee;
use ieee.std_logic_1164.all, ieee.std_logic_unsigned.all;
package explicit_operator is
  constant v : std_logic_vector(1 downto 0) := "01";
  constant c : boolean := /* STRICT does not hide the implicit one */ v = v;
end;
