-- The converter's round-robin arbiter (PCI 2.3, 3.4). The bus is parked on the
-- host, and there is a clock with no grant between any two owners.
library ieee;
use ieee.std_logic_1164.all;
use work.converter_parts.all;

entity converter_arbiter is
  generic (first_slot, last_slot : natural);
  port (
    clk, rst_n, frame_n, irdy_n : in  std_logic;
    req_n                       : in  std_logic_vector(first_slot to last_slot);
    gnt_n                       : out std_logic_vector(first_slot to last_slot) := (others => '1');
    host_request                : in  boolean;
    host_granted                : out boolean := true);
end entity;

architecture behaviour of converter_arbiter is
  constant host : natural := last_slot + 1;
  subtype master is natural range first_slot to host;

  -- A master that leaves its grant unused this long is broken (PCI 2.3, 3.4.1).
  constant patience : natural := 16;
begin
  process
    variable owner, heir : master := host;
    variable served      : boolean := false;
    variable was_framed  : boolean := false;
    variable unused      : natural range 0 to patience := 0;

    impure function asks(who : master) return boolean is
    begin
      if rst_n = '0' then
        return false;
      elsif who = host then
        return host_request;
      end if;
      return low(req_n(who));
    end function;

    impure function next_in_turn return master is
    begin
      for who in owner + 1 to host loop
        if asks(who) then return who; end if;
      end loop;
      for who in first_slot to owner loop
        if asks(who) then return who; end if;
      end loop;
      return host;
    end function;

    procedure grant(who : master; given : boolean) is
    begin
      if who = host then
        host_granted <= given after output_delay;
      elsif given then
        gnt_n(who) <= '0' after output_delay;
      else
        gnt_n(who) <= '1' after output_delay;
      end if;
    end procedure;
  begin
    if owner = host and next_in_turn = host then
      wait on req_n, rst_n until next_in_turn /= host;
      served := false;
      unused := 0;
    end if;
    was_framed := low(frame_n);
    wait until rising_edge(clk);

    served := served or (low(frame_n) and not was_framed);
    if not low(frame_n) and not low(irdy_n) and unused < patience then
      unused := unused + 1;
    end if;
    heir := next_in_turn;
    if heir /= owner and (served or unused = patience or not asks(owner)) then
      grant(owner, false);
      wait until rising_edge(clk);
      grant(heir, true);
      owner  := heir;
      served := false;
      unused := 0;
    end if;
  end process;
end architecture;
