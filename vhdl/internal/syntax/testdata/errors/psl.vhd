architecture a of e is
  property p is always a; -- ERROR PSL is not implemented
begin
  default clock is rising_edge(clk); -- ERROR PSL is not implemented
  l : assert always (a -> next b); -- ERROR PSL is not implemented
  assert never {a; b}; -- ERROR PSL is not implemented
  c : cover {a; b[*2]}; -- ERROR PSL is not implemented
  assert always = '1';
end;
