-- Holds the pins against PCI's rules (PCI 2.3, appendix C). It drives nothing,
-- sleeps while the bus is idle, and calls on its native half, converter_findings,
-- only with a symptom, for which that finds the card and the words.
library ieee;
use ieee.std_logic_1164.all;
use work.converter_parts.all;

entity converter_checker is
  generic (first_slot, last_slot : natural);
  port (
    clk, rst_n                     : in std_logic;
    ad                             : in word;
    cbe_n                          : in nibble;
    par, frame_n, irdy_n           : in std_logic;
    devsel_n, trdy_n, stop_n       : in std_logic;
    perr_n, serr_n                 : in std_logic;
    req_n, gnt_n                   : in std_logic_vector(first_slot to last_slot);
    inta_n, intb_n, intc_n, intd_n : in std_logic_vector(first_slot to last_slot);
    host_active                    : in boolean);
end entity;

architecture behaviour of converter_checker is
  -- All three are numbered as in the native half.
  type pin is (frame, irdy, devsel, trdy, stop, perr, serr, data, enables, data_parity, request, inta, intb, intc, intd);
  type symptom is (
    garbled, clash, unknown_address, unknown_enables, unknown_data, wrong_parity, no_parity, false_alarm,
    early_data, late_data, held, idle_drive, in_reset, dropped, pushed,
    slow_devsel, slow_first, slow_next, slow_master,
    unselected, unsteady, deserted, stop_released, stop_ignored, unready, ungranted);
  type side is (master, target);

  -- Cards answer a clock edge in its own delta cycles. Just before it, the drivers
  -- that made a sample are still there for the native half to see.
  constant lead : time := 1 ps;

  constant floating : word := (others => 'Z');
  constant nobody   : std_logic_vector(gnt_n'range) := (others => '1');

  signal raised, by_host          : boolean := false;
  signal code, serial             : integer := 0;
  signal slot_news, slot_news_had : boolean := false;
begin
  native : entity work.converter_findings
    port map (raised => raised, code => code, serial => serial, by_host => by_host);

  slots : process
  begin
    wait on req_n, inta_n, intb_n, intc_n, intd_n, rst_n;
    slot_news <= not slot_news_had;
  end process;

  monitor : process
    constant pins  : natural := pin'pos(pin'high) + 1;
    constant kinds : natural := pins * (symptom'pos(symptom'high) + 1);
    type marks is array (0 to kinds - 1) of boolean;
    type codes is array (0 to kinds - 1) of natural;

    -- A symptom is raised once in a transaction.
    variable seen         : marks   := (others => false);
    variable any_seen     : boolean := false;
    variable fresh        : codes;
    variable fresh_count  : natural := 0;
    variable transactions : natural := 0;

    -- The lines at this edge and at the last.
    variable framed, ready, selected, answered, stopped                     : boolean;
    variable was_framed, was_ready, was_selected, was_answered, was_stopped : boolean;
    variable was_perr, was_granted, was_valid, was_clashing                 : boolean;
    variable last_ad      : word;
    variable last_enables : nibble;

    variable busy, hosted, reading, claimed : boolean;
    variable second_address                 : boolean;
    variable first, pending, target_spoke   : boolean;  -- of the data phase
    variable read_ended, given_up, waking   : boolean;
    variable clocks, idle_clocks, excuse    : natural;
    variable parity_due                     : std_logic;  -- 'Z' if none is
    variable sender, receiver               : side := master;
    variable pause                          : time;

    procedure flag(what : symptom; where : pin; whose : side) is
      constant kind : natural := symptom'pos(what) * pins + pin'pos(where);
    begin
      if not seen(kind) then
        seen(kind)         := what /= clash;  -- which is harmless with one driver
        any_seen           := true;
        fresh(fresh_count) := 2 * kind + side'pos(whose);
        fresh_count        := fresh_count + 1;
      end if;
    end procedure;

    -- A sustained tri-state line is driven high before it is let go (2.1).
    procedure sustained(level : std_logic; was_low : boolean; where : pin; whose : side) is
    begin
      if level = 'H' then
        if was_low then flag(dropped, where, whose); end if;
      elsif level /= '0' and level /= '1' and level /= 'L' then
        flag(garbled, where, whose);
      end if;
    end procedure;

    procedure open_drain(level : std_logic; where : pin) is
    begin
      if level = '1' and where /= request then
        flag(pushed, where, target);
      elsif is_x(level) then
        flag(garbled, where, target);
      end if;
    end procedure;

    procedure check_slots is
    begin
      slot_news_had <= slot_news;
      for slot in req_n'range loop
        open_drain(req_n(slot), request);
        open_drain(inta_n(slot), inta);
        open_drain(intb_n(slot), intb);
        open_drain(intc_n(slot), intc);
        open_drain(intd_n(slot), intd);
      end loop;
    end procedure;

    -- All outputs float in reset (4.3.2). The host parks the bus meanwhile.
    procedure end_of_reset is
      constant levels : std_logic_vector(0 to 6) := frame_n & irdy_n & devsel_n & trdy_n & stop_n & perr_n & serr_n;
    begin
      for i in levels'range loop
        if levels(i) /= 'H' then flag(in_reset, pin'val(i), target); end if;
      end loop;
      if is_x(ad) then flag(in_reset, data, target); end if;
      if is_x(cbe_n) then flag(in_reset, enables, target); end if;
      if is_x(par) then flag(in_reset, data_parity, target); end if;
      framed := false; ready := false; selected := false; answered := false; stopped := false;
      was_perr := false; was_granted := false; was_clashing := false;
      busy := false; hosted := false; second_address := false; read_ended := false; given_up := false;
      waking      := true;
      parity_due  := 'Z';
      excuse      := 0;
      idle_clocks := 0;
    end procedure;

    -- PAR follows its data by a clock, and PERR# by two (3.7).
    procedure check_parity is
    begin
      if low(perr_n) and excuse = 0 then
        flag(false_alarm, perr, receiver);
      elsif excuse > 0 then
        excuse := excuse - 1;
      end if;
      if parity_due /= 'Z' and (parity_due = 'X' or to_x01(par) /= parity_due) then
        excuse := 2;
        if parity_due = 'X' then
          null;
        elsif is_x(par) then
          flag(no_parity, data_parity, sender);
        else
          flag(wrong_parity, data_parity, sender);
        end if;
      end if;
      parity_due := 'Z';
    end procedure;

    procedure check_contention is
      variable clashing : boolean := par = 'X' or par = 'U';
    begin
      if (is_x(ad) and ad /= floating) or (is_x(cbe_n) and cbe_n /= "ZZZZ") then
        clashing := true;
      end if;
      if clashing and not was_clashing then
        flag(clash, data, target);
        flag(clash, enables, target);
        flag(clash, data_parity, target);
      end if;
      was_clashing := clashing;
    end procedure;

    procedure released(level : std_logic; where : pin) is
    begin
      if level = '0' and not given_up then
        flag(held, where, target);
      elsif level = '1' and not (was_selected or was_answered or was_stopped) then
        flag(idle_drive, where, target);
      end if;
    end procedure;

    -- The idle clocks, and the address phase, in which the targets' lines turn round (3.2.4).
    procedure between_transactions is
    begin
      released(devsel_n, devsel);
      released(trdy_n, trdy);
      released(stop_n, stop);
      if read_ended and ad /= floating then
        flag(late_data, data, target);
      end if;
      read_ended := false;
      if idle_clocks < 4 then
        idle_clocks := idle_clocks + 1;
      end if;
      if idle_clocks = 4 and perr_n = '1' and not was_perr then
        flag(idle_drive, perr, target);
      end if;
      if not framed and ready then
        flag(held, irdy, master);
      elsif not (framed or was_ready or was_granted) then
        if frame_n = '1' then flag(idle_drive, frame, master); end if;
        if irdy_n = '1' then flag(idle_drive, irdy, master); end if;
      end if;
    end procedure;

    procedure address_phase is
    begin
      parity_due := to_x01(parity(ad, cbe_n));
      if parity_due = 'X' then
        if is_x(ad) then flag(unknown_address, data, master); end if;
        if is_x(cbe_n) then flag(unknown_address, enables, master); end if;
      end if;
      second_address := not second_address and cbe_n = dual_address_cycle;
      reading := low(cbe_n(0));
      sender  := master;
      busy := true; first := true; claimed := false; pending := false; target_spoke := false; given_up := false;
      clocks      := 0;
      idle_clocks := 0;
    end procedure;

    procedure check_data is
      constant valid : boolean := (reading and answered) or (ready and not reading);
    begin
      if reading then
        sender := target; receiver := master;
      else
        receiver := target;
      end if;
      if reading and first and clocks = 1 and ad /= floating then
        flag(early_data, data, target);
      end if;
      if valid then
        parity_due := to_x01(parity(ad, cbe_n));
        if parity_due = 'X' then
          for lane in 0 to 3 loop
            if low(cbe_n(lane)) and is_x(ad(8 * lane + 7 downto 8 * lane)) then
              flag(unknown_data, data, sender);
            end if;
          end loop;
        end if;
        if pending and was_valid and ad /= last_ad then
          flag(unsteady, data, sender);
        end if;
        last_ad := ad;
      end if;
      was_valid := valid;
    end procedure;

    procedure check_target is
    begin
      if selected and not claimed and clocks > 4 then
        flag(slow_devsel, devsel, target);
      end if;
      if answered and not selected then
        flag(unselected, trdy, target);
      elsif stopped and not (selected or claimed) then
        flag(unselected, stop, target);
      end if;
      if was_stopped and not stopped and claimed then
        flag(stop_released, stop, target);
      elsif was_selected and claimed and not selected and not stopped then
        flag(deserted, devsel, target);
      elsif pending and (was_answered or was_stopped) then
        if answered /= was_answered then flag(unsteady, trdy, target); end if;
        if stopped /= was_stopped then flag(unsteady, stop, target); end if;
      end if;
      target_spoke := target_spoke or answered or stopped;
      if claimed and not target_spoke then
        if first and clocks = 16 then flag(slow_first, trdy, target); end if;
        if not first and clocks = 8 then flag(slow_next, trdy, target); end if;
      end if;
    end procedure;

    procedure check_master is
      -- Only a master abort may end a data phase that no target has ended.
      constant bound : boolean := pending and was_ready and (claimed or clocks < 5);
    begin
      if was_framed and not framed and not ready then
        flag(unready, frame, master);
      elsif bound and not ready then
        flag(unsteady, irdy, master);
      elsif (framed and not was_framed) or (bound and framed /= was_framed) then
        flag(unsteady, frame, master);
      elsif was_stopped and framed and ready then
        flag(stop_ignored, frame, master);
      end if;
      if framed and not ready and clocks = 8 then
        flag(slow_master, irdy, master);
      end if;
      if not (framed or ready) then
        null;
      elsif is_x(cbe_n) then
        flag(unknown_enables, enables, master);
      elsif pending and cbe_n /= last_enables then
        flag(unsteady, enables, master);
      end if;
      last_enables := cbe_n;
    end procedure;

    procedure data_phase is
    begin
      if clocks < 32 then
        clocks := clocks + 1;
      end if;
      if not hosted then
        check_master;
      end if;
      if not (framed or ready) then
        busy     := false;
        given_up := claimed;  -- so the target is not to blame for staying
        return;
      end if;
      check_target;
      check_data;
      claimed := claimed or selected;
      pending := not (ready and (answered or stopped));
      if not pending then
        busy := framed; read_ended := reading and not framed;
        first := false; target_spoke := false;
        clocks := 0;
      end if;
    end procedure;

    procedure sample is
    begin
      was_framed := framed; framed := low(frame_n);
      was_ready := ready; ready := low(irdy_n);
      was_selected := selected; selected := low(devsel_n);
      was_answered := answered; answered := low(trdy_n);
      was_stopped := stopped; stopped := low(stop_n);
      if framed and not busy then
        transactions := (transactions + 1) mod 2 ** 30;
        hosted       := host_active;
        if any_seen then
          seen     := (others => false);
          any_seen := false;
        end if;
        if not (hosted or was_granted) then
          flag(ungranted, frame, master);
        end if;
      end if;

      sustained(frame_n, was_framed, frame, master);
      sustained(irdy_n, was_ready, irdy, master);
      sustained(devsel_n, was_selected, devsel, target);
      sustained(trdy_n, was_answered, trdy, target);
      sustained(stop_n, was_stopped, stop, target);
      sustained(perr_n, was_perr, perr, receiver);
      if serr_n /= 'H' then
        open_drain(serr_n, serr);
      end if;
      if slot_news /= slot_news_had then
        check_slots;
      end if;
      check_contention;
      check_parity;

      if waking then
        waking := false;  -- a card with a clocked reset has not seen its end yet
      elsif not busy then
        between_transactions;
      end if;
      if second_address or (framed and not busy) then
        address_phase;
      elsif busy then
        data_phase;
      end if;
      was_perr    := low(perr_n);
      was_granted := gnt_n /= nobody;
    end procedure;

    impure function at_rest return boolean is
    begin
      return not busy and not was_perr and excuse = 0 and
        (idle_clocks = 4 or (idle_clocks >= 2 and devsel_n = 'H' and trdy_n = 'H' and stop_n = 'H' and perr_n = 'H'));
    end function;
  begin
    wait until rst_n = '1';
    end_of_reset;
    pause := 0 ps;
    loop
      for i in 0 to fresh_count - 1 loop
        code    <= fresh(i);
        serial  <= transactions;
        by_host <= hosted;
        raised  <= not raised;
        wait for 0 ps;
      end loop;
      fresh_count := 0;

      if pause /= 0 ps and at_rest then
        hosted      := false;
        idle_clocks := 4;
        pause       := 0 ps;
        wait on rst_n, ad, frame_n, irdy_n, devsel_n, trdy_n, stop_n, perr_n, serr_n, gnt_n, slot_news;
      end if;
      if pause /= 0 ps then
        wait for pause;
        pause := clock_period;
      else
        wait on clk;
        pause := clock_period - lead;
        if clk = '0' then
          wait for clock_period / 2 - lead;
          pause := clock_period;
        end if;
      end if;
      exit when rst_n /= '1';
      sample;
    end loop;
  end process;
end architecture;
