entity tb is
end entity;

architecture test of tb is
  type integers is array (integer range <>) of integer;
  type pair is record
    a : integer;
    b : bit_vector(3 downto 0);
  end record;

  function fibonacci(n : natural) return natural is
  begin
    if n < 2 then
      return n;
    end if;
    return fibonacci(n - 1) + fibonacci(n - 2);
  end function;

  function reversed(s : string) return string is
  begin
    if s'length < 2 then
      return s;
    end if;
    return reversed(s(s'left + 1 to s'right)) & s(s'left);
  end function;

  function sum_of_squares(n : natural) return natural is
    subtype index is natural range 1 to n;
    variable squares : integers(index);
    variable sum     : natural := 0;
    procedure add(i : index) is
    begin
      squares(i) := i * i;
      sum        := sum + squares(i);
      if i < index'high then
        add(i + 1);
      end if;
    end procedure;
  begin
    add(1);
    return sum;
  end function;

  function is_even(n : natural) return boolean;
  function is_odd(n : natural) return boolean is
  begin
    return n /= 0 and is_even(n - 1);
  end function;
  function is_even(n : natural) return boolean is
  begin
    return n = 0 or is_odd(n - 1);
  end function;

  function ones(n : natural) return bit_vector is
    variable result : bit_vector(n - 1 downto 0) := (others => '1');
  begin
    return result;
  end function;

  function either(first : boolean) return bit_vector is
  begin
    if first then
      return "10";
    end if;
    return "011";
  end function;

  procedure swap(x, y : inout integer) is
    constant old : integer := x;
  begin
    x := y;
    y := old;
  end procedure;

  procedure make(p : out pair; a : integer := 7) is
  begin
    p := (a, "1010");
  end procedure;

  procedure double(x : inout real) is
  begin
    x := 2.0 * x;
  end procedure;

  function total(v : integers) return integer is
    variable sum : integer := 0;
  begin
    for i in v'reverse_range loop
      next when v(i) < 0;
      exit when v(i) > 100;
      sum := sum + i * v(i);
    end loop;
    return sum;
  end function;

  function to_real(x : integer) return real is
  begin
    return real(x);
  end function;

  function to_whole(x : real) return integer is
  begin
    return integer(x);
  end function;
begin
  process
    variable x     : integer := 1;
    variable y     : integer := 2;
    variable p     : pair;
    variable four  : bit_vector(0 to 3);
    variable count : natural := 0;
  begin
    assert fibonacci(20) = 6765;
    assert reversed("stressed") = "desserts";
    assert sum_of_squares(10) = 385 and sum_of_squares(y) = 5;
    assert is_even(1000) and is_odd(7);
    for n in 0 to 70 loop
      count := count + ones(n)'length;
    end loop;
    assert count = 2485 and ones(3) = "111";
    assert either(x = 1) & either(x = 2) = "10011";
    swap(x, y);
    assert x = 2 and y = 1;
    make(p);
    assert p = (7, "1010");
    make(p.a => x, p.b => four, a => 9);
    assert x = 9 and four = "1010";
    double(to_whole(x) => to_real(y));
    assert y = 2;
    assert total((1 => 200, 2 => 5, 3 => -1, 4 => 6)) = 34;
    assert total(v(1) => 3, v(2) => x) = 21;
    report "done";
    wait;
  end process;
end architecture;
