-- The host's memory, as a target that does at random all that PCI allows: any
-- DEVSEL# timing, wait states, retry, and disconnect with and without data.
library ieee;
use ieee.std_logic_1164.all;
use work.bench_parts.all;

library riser;
use riser.pci_types.all;

entity bench_memory is
  port (
    clk, frame_n, irdy_n     : in    std_logic;
    cbe_n                    : in    pci_lanes;
    ad                       : inout pci_word  := (others => 'Z');
    par                      : inout std_logic := 'Z';
    devsel_n, trdy_n, stop_n : inout std_logic := 'Z';
    contents                 : out   words(0 to memory_words - 1);
    upper, message           : out   pci_word;  -- of the last transaction; the last one received
    messages, longest_burst  : out   natural := 0);
end entity;

architecture behaviour of bench_memory is
begin
  process
    variable cells                  : words(contents'range);
    variable seed, choice, count    : natural := 7;
    variable received, longest      : natural := 0;
    variable address, data          : pci_word;
    variable command, enables       : pci_lanes;
    variable framed, was_framed     : boolean := false;
    variable ready, driving, moving : boolean := false;

    procedure tick is
      variable check : std_logic := 'Z';
    begin
      wait until rising_edge(clk);
      was_framed := framed;
      framed     := frame_n = '0';
      ready      := irdy_n = '0';
      data       := ad;
      enables    := cbe_n;
      if driving then
        check := parity_of(ad & cbe_n);
      end if;
      wait for pin_delay;
      par <= check;
    end procedure;

    procedure serve(first : natural) is
      variable at : natural := first;
    begin
      draw(seed, 4, choice);
      for i in 1 to choice loop tick; end loop;
      devsel_n <= '0';
      trdy_n   <= '1';
      stop_n   <= '1';
      tick;
      count := 0;
      loop
        draw(seed, 12, choice);
        moving := choice /= 0 and at /= refused_address;
        if choice > 8 then
          trdy_n <= '1';
          for i in 9 to choice loop tick; end loop;
        end if;
        devsel_n <= to_std_logic(at = refused_address);
        trdy_n   <= to_std_logic(not moving);
        stop_n   <= to_std_logic(moving and choice /= 1);
        if command(0) = '0' then
          ad      <= cells(at / 4 mod memory_words);
          driving := true;
        end if;
        loop
          tick;
          exit when ready;
        end loop;
        if moving and at = message_address then
          received := received + 1;
          message  <= data;
          messages <= received;
        elsif moving and command(0) = '1' then
          cells(at / 4) := merge_lanes(cells(at / 4), data, not enables);
          contents      <= cells;
        end if;
        count := count + 1;
        at    := at + 4;
        exit when not framed or stop_n = '0';
      end loop;
      trdy_n <= '1';
      while framed loop tick; end loop;
      if count > longest then
        longest := count;
      end if;
      longest_burst <= longest;
    end procedure;
  begin
    for i in cells'range loop
      cells(i) := word(i * 8388593 + 12345);
    end loop;
    contents <= cells;
    loop
      tick;
      devsel_n <= 'Z';
      trdy_n   <= 'Z';
      stop_n   <= 'Z';
      if framed and not was_framed then
        address := data;
        upper   <= word(0);
        if enables = dual_address then
          tick;
          upper <= data;
        end if;
        command := enables;
        if command(3 downto 1) = "011" and address(31 downto 18) = (31 downto 18 => '0') then
          serve(number(address));
          ad       <= (others => 'Z');
          driving  := false;
          devsel_n <= '1';
          stop_n   <= '1';
        end if;
      end if;
    end loop;
  end process;
end architecture;
