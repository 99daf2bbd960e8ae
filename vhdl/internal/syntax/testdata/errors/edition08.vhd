entity e is
  port (force : bit); -- ERROR "force" is a reserved word in VHDL-2008
begin
  assert force = '1';
end;
