-- What can be odd or wrong about the sample card. Each card description in
-- ../quirks and ../rules picks one habit, and says what it is.
library ieee;
use ieee.std_logic_1164.all;

package sample_types is
  subtype word is std_logic_vector(31 downto 0);
  type words is array (0 to 15) of word;

  type habits is (
    none,
    -- Of its configuration space.
    all_functions, bar_of_ones, high_address, fixed_ports, ignores_idsel, ignores_command, writable_id, looping_capabilities,
    -- Of its target.
    disconnects_with_data, disconnects_without_data, aborts, unknown_unused_bytes,
    drives_writes, drives_parity, unknown_data, unknown_stop, wrong_parity, no_parity, false_alarm,
    early_data, late_data, lets_go_late, drives_idle, drives_in_reset, drops_lines, drives_interrupt,
    no_devsel, changes_data, deserts, releases_stop, never_ready,
    -- Of its master.
    unknown_address, unknown_enables, slow_irdy, withdraws_irdy, no_irdy, ignores_stop, ignores_grant, hogs);

  function parity(bits : std_logic_vector) return std_logic;

  -- The level of an active-low line.
  function level(asserted : boolean) return std_logic;
end package;

package body sample_types is
  function parity(bits : std_logic_vector) return std_logic is
    variable sum : std_logic := '0';
  begin
    for i in bits'range loop
      sum := sum xor bits(i);
    end loop;
    return sum;
  end function;

  function level(asserted : boolean) return std_logic is
  begin
    if asserted then return '0'; end if;
    return '1';
  end function;
end package body;
