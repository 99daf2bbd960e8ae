-- What pci_core and the cards built on it share. Clauses are those of the PCI
-- Local Bus Specification, revision 2.3.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package pci_types is
  subtype pci_word is std_logic_vector(31 downto 0);
  subtype pci_lanes is std_logic_vector(3 downto 0);  -- bit n stands for bits 8n+7 to 8n
  subtype pci_command is std_logic_vector(3 downto 0);
  subtype pci_address is std_logic_vector(63 downto 0);

  -- Bus commands (3.1.1). Bit 0 is set in a write.
  constant io_read              : pci_command := "0010";
  constant io_write             : pci_command := "0011";
  constant memory_read          : pci_command := "0110";
  constant memory_write         : pci_command := "0111";
  constant config_read          : pci_command := "1010";
  constant config_write         : pci_command := "1011";
  constant memory_read_multiple : pci_command := "1100";
  constant dual_address         : pci_command := "1101";
  constant memory_read_line     : pci_command := "1110";
  constant memory_write_lines   : pci_command := "1111";

  type bar_space is (no_space, io_space, memory_space);
  type bar_layout is record
    space        : bar_space;
    size_bits    : natural range 0 to 30;  -- the window has 2 ** size_bits bytes
    prefetchable : boolean;
    wide         : boolean;
  end record;
  subtype bar_number is natural range 0 to 5;
  type bar_layouts is array (bar_number) of bar_layout;

  constant no_bar : bar_layout := (no_space, 0, false, false);

  -- A window of 4 to 256 bytes of I/O space. Sizes are powers of two.
  function io_bar(size : positive) return bar_layout;

  -- A window of 16 bytes or more of memory space. Reading a prefetchable one must
  -- have no side effect. A wide one has a 64-bit address and takes the next register too.
  function memory_bar(size : positive; prefetchable, wide : boolean := false) return bar_layout;

  -- Returns old, with the enabled bytes taken from value.
  function merge_lanes(old, value : pci_word; lanes : pci_lanes) return pci_word;

  function to_std_logic(condition : boolean) return std_logic;

  -- From a clock edge to the pins: the least Tval (4.2.3.2). Synthesis ignores it.
  constant pin_delay : time := 2 ns;

  -- The rest is for the parts of the core.

  type bar_values is array (bar_number) of pci_word;

  -- What software has set in configuration space.
  type pci_settings is record
    io, memory, master : boolean;
    parity, serr       : boolean;
    intx_disabled      : boolean;
    latency            : natural range 0 to 255;
    bases              : bar_values;
    msi                : boolean;
    msi_address        : pci_address;
    msi_data           : std_logic_vector(15 downto 0);
  end record;

  -- True for '0' and 'L', so that a pulled-up line may idle at 'H' or at '1'.
  function asserted(line_n : std_logic) return boolean;

  -- What to drive on an open-drain line.
  function pull_low(asserting : boolean) return std_logic;

  -- What to drive on a sustained tri-state line, which its owner drives high before letting go (2.1).
  function sustain(asserting, owning : boolean) return std_logic;

  -- The bits of an address that lie inside a window.
  function offset_mask(bar : bar_layout) return pci_word;

  -- The value of PAR that makes the number of ones even (3.7.1).
  function even_parity(ad : pci_word; cbe_n : pci_lanes) return std_logic;
end package;

package body pci_types is
  function size_in_bits(size : positive) return natural is
  begin
    for bits in 0 to 30 loop
      if 2 ** bits = size then
        return bits;
      end if;
    end loop;
    assert false report "the size of a BAR must be a power of two" severity failure;
    return 0;
  end function;

  function io_bar(size : positive) return bar_layout is
  begin
    assert size >= 4 and size <= 256 report "an I/O BAR has 4 to 256 bytes" severity failure;
    return (io_space, size_in_bits(size), false, false);
  end function;

  function memory_bar(size : positive; prefetchable, wide : boolean := false) return bar_layout is
  begin
    assert size >= 16 report "a memory BAR has at least 16 bytes" severity failure;
    return (memory_space, size_in_bits(size), prefetchable, wide);
  end function;

  function merge_lanes(old, value : pci_word; lanes : pci_lanes) return pci_word is
    variable merged : pci_word;
  begin
    merged := old;
    for lane in 0 to 3 loop
      if lanes(lane) = '1' then
        merged(8 * lane + 7 downto 8 * lane) := value(8 * lane + 7 downto 8 * lane);
      end if;
    end loop;
    return merged;
  end function;

  function to_std_logic(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;

  function asserted(line_n : std_logic) return boolean is
  begin
    return to_x01(line_n) = '0';
  end function;

  function pull_low(asserting : boolean) return std_logic is
  begin
    return sustain(asserting, owning => false);
  end function;

  function sustain(asserting, owning : boolean) return std_logic is
  begin
    if asserting then
      return '0';
    elsif owning then
      return '1';
    end if;
    return 'Z';
  end function;

  function offset_mask(bar : bar_layout) return pci_word is
  begin
    return std_logic_vector(to_unsigned(2 ** bar.size_bits - 1, 32));
  end function;

  function even_parity(ad : pci_word; cbe_n : pci_lanes) return std_logic is
    variable half    : std_logic_vector(15 downto 0);
    variable quarter : std_logic_vector(7 downto 0);
    variable eighth  : pci_lanes;
  begin
    half    := ad(31 downto 16) xor ad(15 downto 0);
    quarter := half(15 downto 8) xor half(7 downto 0);
    eighth  := quarter(7 downto 4) xor quarter(3 downto 0) xor cbe_n;
    return eighth(3) xor eighth(2) xor eighth(1) xor eighth(0);
  end function;
end package body;
