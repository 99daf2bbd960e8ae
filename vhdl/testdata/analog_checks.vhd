package checks is
  procedure near (what : string; got, want : real; tolerance : real := 1.0e-6);
end;

package body checks is
  procedure near (what : string; got, want : real; tolerance : real := 1.0e-6) is
  begin
    report what & " is " & real'image(got);
    assert abs (got - want) <= tolerance report what & " should be " & real'image(want);
  end;
end;
