-- What the parts of the uart card share.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package uart_parts is
  subtype octet is std_logic_vector(7 downto 0);

  -- The baud generator counts in 54ths of the 30 ns PCI clock. A bit at 115,200
  -- baud is a whole number of those, so each edge is within a clock of its time.
  constant clock_span : natural := 54;
  constant bit_span   : natural := 15625;  -- at divisor 1
  subtype span is natural range 0 to bit_span * 65535 + clock_span;

  -- The line control register and the divisor, decoded.
  type line_format is record
    bit_time    : span;
    data_bits   : natural range 5 to 8;
    has_parity  : boolean;
    even, stuck : boolean;
    frame_bits  : natural range 7 to 12;  -- one and a half stop bits count as two
  end record;

  function to_format(lcr : octet; divisor : unsigned(15 downto 0)) return line_format;

  function parity_of(data : octet; format : line_format) return std_logic;

  -- Takes a clock off a span. If that ends it, it is due, and goes on with another.
  procedure count_down(remaining : inout span; following : in span; due : out boolean);

  -- A received character, with bits 4 to 2 of the line status register above it.
  subtype received is std_logic_vector(10 downto 0);
  subtype fifo_level is natural range 0 to 16;
end package;

package body uart_parts is
  function to_format(lcr : octet; divisor : unsigned(15 downto 0)) return line_format is
    variable format : line_format;
  begin
    format.bit_time := bit_span;
    if divisor /= 0 then
      format.bit_time := bit_span * to_integer(divisor);
    end if;
    format.data_bits  := 5 + to_integer(unsigned(lcr(1 downto 0)));
    format.frame_bits := format.data_bits + 2 + to_integer(unsigned(lcr(2 downto 2))) + to_integer(unsigned(lcr(3 downto 3)));
    format.has_parity := lcr(3) = '1';
    format.even       := lcr(4) = '1';
    format.stuck      := lcr(5) = '1';
    return format;
  end function;

  function parity_of(data : octet; format : line_format) return std_logic is
    variable sum : std_logic;
  begin
    sum := '1';
    if format.even then
      sum := '0';
    end if;
    for i in data'range loop
      if i < format.data_bits and not format.stuck then
        sum := sum xor data(i);
      end if;
    end loop;
    return sum;
  end function;

  procedure count_down(remaining : inout span; following : in span; due : out boolean) is
  begin
    due := remaining < clock_span;
    if remaining < clock_span then
      remaining := remaining + following;
    end if;
    remaining := remaining - clock_span;
  end procedure;
end package body;
