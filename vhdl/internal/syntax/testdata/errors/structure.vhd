architecture lacks_end_if of e is
begin
  process
  begin
    if a then
      null;
    else if b then
      null;
    end if;
  end process; -- ERROR expected "end if", found "end process"
  s <= a;
end;

architecture lacks_begin of e is
begin
  process
    variable v : bit;
    v := '1'; -- ERROR expected a declaration or "begin"
    if a then null; end if;
  end process;
end;

architecture misspelt of e is
begin
  process
  begin
    if a then
      null;
    elseif b then -- ERROR "elseif" does not start a statement
      null;
    end if;
  end process;
end;

architecture lacks_process of e is
begin
  if a then -- ERROR only in a process
    s <= a;
  end if;
end;

architecture lacks_end_generate of e is
begin
  g : if a generate
    s <= a;
end architecture; -- ERROR expected "end generate", found "end architecture"

package p is
  procedure q is begin end; -- ERROR a subprogram body is not allowed in a package declaration
  function f (signal s : buffer bit) return bit; -- ERROR a parameter cannot have the mode buffer
  function f return bit_vector(0 to 1); -- ERROR only the name of a type
  function "foo" return bit; -- ERROR "foo" is not an operator
  type t is array (natural range <>, 0 to 1) of bit; -- ERROR either all indexes
end;

entity cut_short is
  port (a : bit -- ERROR the text ends here
