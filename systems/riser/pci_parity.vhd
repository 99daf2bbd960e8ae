-- Part of pci_core: generates PAR, checks it, and reports errors on PERR# and
-- SERR# (PCI 2.3, 3.7).
library ieee;
use ieee.std_logic_1164.all;
use work.pci_types.all;

entity pci_parity is
  port (
    clk, rst_n              : in    std_logic;
    frame_n, irdy_n, trdy_n : in    std_logic;
    ad                      : in    pci_word;
    cbe_n                   : in    pci_lanes;
    par, perr_n             : inout std_logic := 'Z';
    serr_n                  : out   std_logic := 'Z';

    settings                         : in pci_settings;
    driving                          : in boolean;  -- AD is this card's
    target_receiving                 : in boolean;
    master_receiving, master_sending : in boolean;

    bad_address                       : out boolean;
    detected, signaled, master_error  : out boolean);  -- bits 15, 14 and 8 of the status register
end entity;

architecture rtl of pci_parity is
  -- What AD carried in a clock, as far as it concerns this card.
  type content is (nothing, address, lower_address, written_to_us, read_by_us, written_by_us);

  signal carried                   : content;
  signal expected                  : std_logic;
  signal was_driving, was_framed   : boolean;
  signal was_written               : boolean;
  signal complaining, holding_perr : boolean;
  signal system_error              : boolean;
begin
  par      <= expected after pin_delay when was_driving else 'Z' after pin_delay;
  perr_n   <= sustain(complaining, holding_perr) after pin_delay;
  serr_n   <= pull_low(system_error) after pin_delay;
  signaled <= system_error;

  bad_address <= (carried = address or carried = lower_address) and (par xor expected) = '1' and settings.parity;

  process (clk, rst_n)
    variable carries : content;
    variable wrong   : boolean;
  begin
    if rst_n = '0' then
      carried      <= nothing;
      was_driving  <= false;
      was_framed   <= false;
      was_written  <= false;
      complaining  <= false;
      holding_perr <= false;
      system_error <= false;
      detected     <= false;
      master_error <= false;
    elsif rising_edge(clk) then
      carries := nothing;
      if asserted(frame_n) and not was_framed and to_x01(cbe_n) = dual_address then
        carries := lower_address;
      elsif (asserted(frame_n) and not was_framed) or carried = lower_address then
        carries := address;
      elsif asserted(irdy_n) and asserted(trdy_n) then
        if master_receiving then
          carries := read_by_us;
        elsif master_sending then
          carries := written_by_us;
        elsif target_receiving then
          carries := written_to_us;
        end if;
      end if;
      if driving or carries /= nothing then
        expected <= even_parity(ad, cbe_n);
      end if;
      carried     <= carries;
      was_driving <= driving;
      was_framed  <= asserted(frame_n);
      was_written <= carried = written_by_us;

      wrong        := carried /= nothing and carried /= written_by_us and (par xor expected) = '1';
      detected     <= wrong;
      wrong        := wrong and settings.parity;
      system_error <= wrong and settings.serr and (carried = address or carried = lower_address);
      complaining  <= wrong and (carried = written_to_us or carried = read_by_us);
      holding_perr <= complaining;
      master_error <= (wrong and carried = read_by_us) or (was_written and asserted(perr_n) and settings.parity);
    end if;
  end process;
end architecture;
