entity context is
  generic (default, parameter : bit);
  port (force, release, protected : in bit; sequence, property : out bit);
end context;

architecture strong of context is
begin
  sequence <= force;
  property <= default when parameter = '1' else release;
  cover : process (force)
  begin
    sequence <= release;
    sequence <= force and protected;
    sequence <= force(1);
    sequence <= force'delayed(1 ns);
  end process cover;
  restrict(vunit);
end strong;
