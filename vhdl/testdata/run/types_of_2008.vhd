library ieee;
use ieee.std_logic_1164.all;

entity tb is
end entity;

architecture test of tb is
  type vectors is array (natural range <>) of bit_vector;
  type packet is record
    head : bit_vector;
    rows : vectors;
  end record;
  type packet_access is access packet;

  type counter is protected
    procedure add(n : integer := 1);
    impure function value return integer;
  end protected;
  type counter is protected body
    variable count : integer := 10;
    procedure add(n : integer := 1) is
    begin
      if n > 0 then
        count := count + 1;
        add(n - 1);
      end if;
    end procedure;
    impure function value return integer is
    begin
      return count;
    end function;
  end protected body;

  shared variable first, second : counter;

  procedure add_two(variable c : inout counter) is
  begin
    c.add(2);
  end procedure;

  impure function local_count(n : natural) return integer is
    variable c : counter;
  begin
    c.add(n);
    add_two(c);
    return c.value;
  end function;

  function made(n : positive) return packet is
    variable p : packet(head(n downto 1), rows(0 to n)(1 to 2));
  begin
    p.rows(n) := "11";
    return p;
  end function;

  function size(p : packet) return natural is
  begin
    return p.head'length + p.rows'length * p.rows(0)'length;
  end function;
begin
  process
    constant table : vectors := ("101", "010");
    variable n     : natural := 3;
    variable p     : packet_access;
    variable byte  : std_logic_vector(7 downto 0);
    variable top   : std_logic_vector(2 downto 0) := "1H0";
    variable carry : std_logic;
    variable bits  : bit_vector(3 downto 0) := "0111";
    variable reals : real_vector(0 to 1)    := (1.25, -2.75);
  begin
    first.add;
    add_two(second);
    assert first.value = 11 and second.value = 12 and local_count(n) = 15;
    assert table(1) = "010" and table(0)'length = 3;
    p := new packet'(made(n));
    assert size(p.all) = 11 and p.rows(3) = "11" and size(made(1)) = 5;
    byte := ('0', top, others => 'Z');
    assert byte = "01H0ZZZZ";
    byte := (7 downto 5 => top, 0 => '1', others => '0');
    assert byte = "1H000001";
    (carry, top) := byte(7 downto 4);
    assert carry = '1' and top = "H00";
    assert (top ?= "1-0") = '1' and (top ?/= "100") = '0' and (carry ?> 'L') = '1' and (top ?= "1U0") = 'U';
    assert (xor bits) = '1' and (and bits) = '0' and (bits and '1') = bits and ('1' nor bits) = "0000";
    assert minimum(n, 2) = 2 and maximum(reals) = 1.25;
    assert to_string(bits) = "0111" and to_string(carry) = "1" and to_string(reals(0), 3) = "1.250";
    assert to_string(reals(1), "%6.1e") = "-2.8e+00" and to_hstring(bits) = "7";
    report "done";
    wait;
  end process;
end architecture;
