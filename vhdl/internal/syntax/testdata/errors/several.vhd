entity e is
  port (
    a : in bit -- ERROR missing ";" after "bit"
    d : in bit;
    b : in bit_vector(7 downto); -- ERROR expected an expression, found ")"
    in : out bit; -- ERROR expected a name, found "in"
    c : out bit; -- ERROR the last port must not be followed by a semicolon
  );
end;

entity e is
end f; -- ERROR "f" does not match the name "e"

architecture a of e is
  signal s : bit = '0'; -- ERROR expected ":=", found "="
  variable v : bit; -- ERROR a variable is not allowed in an architecture
  type t is integer; -- ERROR expected a type definition
  type r is record
    x : bit
      range 1; -- ERROR expected "to" or "downto"
    y bit; -- ERROR expected ":"
  end record;
begin
  s <= (a and b; -- ERROR expected "," or ")"
  s <= a and b or c; -- ERROR "or" cannot follow "and"
  s := a; -- ERROR a variable can be assigned only in a process
  gate port map (a, b); -- ERROR an instance needs a label
  u : gate port map (a => a; b => b); -- ERROR expected "," or ")"
  u : gate port map (a => a, b); -- ERROR a positional association cannot follow
  wait; -- ERROR only in a process
  process
  begin
    if a == b then -- ERROR expected an expression, found "="
      v := 5 -- ERROR missing ";" after "5"
      v := 6;
      v := 0x10; -- ERROR not written with 0x
    elsif a != b then -- ERROR expected "then"
      signal x : bit; -- ERROR expected a sequential statement
    end if;
    case a is
      when others => s <= a -- ERROR missing ";" after "a"
      when 1 => null;
    end case;
    case a is
      when others => null; -- ERROR "others" must be the last choice
      when 1 => null;
    end case;
    for i in 0 to 3 -- ERROR missing "loop"
      v := 1;
    end loop;
  end process;
end;
