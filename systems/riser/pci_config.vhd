-- Part of pci_core: a type 0 configuration header (PCI 2.3, 6.1 and 6.2) and the
-- MSI capability (6.8.1), with one message and a 64-bit address.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pci_types.all;

entity pci_config is
  generic (
    identity, class_revision, subsystem : pci_word;
    bars                                : bar_layouts;
    has_interrupt, has_master, has_msi  : boolean);
  port (
    clk, rst_n : in  std_logic;
    index      : in  natural range 0 to 63;
    read_data  : out pci_word;
    writing    : in  boolean;
    lanes      : in  pci_lanes;
    write_data : in  pci_word;
    irq        : in  std_logic;
    errors     : in  std_logic_vector(15 downto 8);  -- sets these bits of the status register
    settings   : out pci_settings);
end entity;

architecture rtl of pci_config is
  -- Registers, by the index of their word.
  constant at_identity  : natural := 0;
  constant at_command   : natural := 1;
  constant at_class     : natural := 2;
  constant at_latency   : natural := 3;
  constant at_bars      : natural := 4;
  constant at_subsystem : natural := 11;
  constant at_pointer   : natural := 13;
  constant at_interrupt : natural := 15;
  constant at_msi       : natural := 16;

  constant medium_devsel : std_logic_vector(15 downto 8) := "00000010";

  function writable_bits return bar_values is
    variable bits : bar_values := (others => (others => '0'));
  begin
    for n in bar_number loop
      if bars(n).space /= no_space then
        bits(n) := not offset_mask(bars(n));
      end if;
    end loop;
    for n in 1 to 5 loop
      if bars(n - 1).wide then
        assert bars(n).space = no_space report "the register after a wide BAR must be no_bar" severity failure;
        bits(n) := (others => '1');
      end if;
    end loop;
    assert not bars(5).wide report "BAR 5 cannot be wide" severity failure;
    return bits;
  end function;

  function has_space(space : bar_space) return boolean is
  begin
    for n in bar_number loop
      if bars(n).space = space then
        return true;
      end if;
    end loop;
    return false;
  end function;

  constant writable   : bar_values := writable_bits;
  constant has_io     : boolean    := has_space(io_space);
  constant has_memory : boolean    := has_space(memory_space);

  constant after_reset : pci_settings := (
    io => false, memory => false, master => false, parity => false, serr => false, intx_disabled => false,
    latency => 0, bases => (others => (others => '0')),
    msi => false, msi_address => (others => '0'), msi_data => (others => '0'));

  signal set      : pci_settings;
  signal status   : std_logic_vector(15 downto 8);
  signal irq_line : std_logic_vector(7 downto 0);
  signal current  : pci_word;
begin
  settings  <= set;
  read_data <= current;

  reading : process (index, set, status, irq_line, irq)
    variable value : pci_word;
  begin
    value := (others => '0');
    case index is
      when at_identity  => value := identity;
      when at_class     => value := class_revision;
      when at_subsystem => value := subsystem;
      when at_latency   => value(15 downto 8) := std_logic_vector(to_unsigned(set.latency, 8));
      when at_pointer   => value(6) := to_std_logic(has_msi);
      when at_interrupt => value(8 downto 0) := to_std_logic(has_interrupt) & irq_line;
      when at_command =>
        value(0)            := to_std_logic(set.io);
        value(1)            := to_std_logic(set.memory);
        value(2)            := to_std_logic(set.master);
        value(6)            := to_std_logic(set.parity);
        value(8)            := to_std_logic(set.serr);
        value(10)           := to_std_logic(set.intx_disabled);
        value(19)           := to_std_logic(has_interrupt and irq = '1' and not set.msi);
        value(20)           := to_std_logic(has_msi);
        value(31 downto 24) := status or medium_devsel;
      when at_msi =>
        if has_msi then
          value     := x"00800005";
          value(16) := to_std_logic(set.msi);
        end if;
      when at_msi + 1 => value := set.msi_address(31 downto 0);
      when at_msi + 2 => value := set.msi_address(63 downto 32);
      when at_msi + 3 => value(15 downto 0) := set.msi_data;
      when others =>
        for n in bar_number loop
          if index = at_bars + n then
            value := set.bases(n);
            if bars(n).space /= no_space then
              value(0) := to_std_logic(bars(n).space = io_space);
              value(2) := value(2) or to_std_logic(bars(n).wide);
              value(3) := value(3) or to_std_logic(bars(n).prefetchable);
            end if;
          end if;
        end loop;
    end case;
    current <= value;
  end process;

  registers : process (clk, rst_n)
    variable value : pci_word;
  begin
    if rst_n = '0' then
      set      <= after_reset;
      status   <= (others => '0');
      irq_line <= (others => '0');
    elsif rising_edge(clk) then
      status <= status or errors;
      if writing then
        value := merge_lanes(current, write_data, lanes);
        if index = at_command then
          set.io            <= value(0) = '1' and has_io;
          set.memory        <= value(1) = '1' and has_memory;
          set.master        <= value(2) = '1' and (has_master or has_msi);
          set.parity        <= value(6) = '1';
          set.serr          <= value(8) = '1';
          set.intx_disabled <= value(10) = '1';
          if lanes(3) = '1' then
            status <= (status and not value(31 downto 24)) or errors;
          end if;
        elsif index = at_latency and has_master then
          set.latency <= to_integer(unsigned(value(15 downto 8)));
        elsif index = at_interrupt and has_interrupt then
          irq_line <= value(7 downto 0);
        elsif has_msi then
          case index is
            when at_msi     => set.msi <= value(16) = '1';
            when at_msi + 1 => set.msi_address(31 downto 2) <= value(31 downto 2);
            when at_msi + 2 => set.msi_address(63 downto 32) <= value;
            when at_msi + 3 => set.msi_data <= value(15 downto 0);
            when others     => null;
          end case;
        end if;
        for n in bar_number loop
          if index = at_bars + n then
            set.bases(n) <= value and writable(n);
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
