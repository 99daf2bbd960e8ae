-- The sample card's configuration space and target.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sample_types.all;

entity sample_target is
  generic (habit : habits; devsel_clock, first_clock, next_clock : positive; retries : natural);
  port (
    clk, rst_n, idsel, frame_n, irdy_n : in    std_logic;
    cbe_n                              : in    std_logic_vector(3 downto 0);
    ad                                 : inout word      := (others => 'Z');
    par, devsel_n, trdy_n, stop_n      : out   std_logic := 'Z';
    perr_n                             : out   std_logic := 'Z';
    awake                              : in    boolean;
    registers                          : out   words;
    orders                             : out   natural);
end entity;

architecture behaviour of sample_target is
begin
  serve : process (clk, rst_n)
    type phase is (idle, busy, lingering, ending);
    variable state                                : phase;
    variable memory                               : words;
    variable id, command, bar, line               : word;
    variable index, clocks, waited, refused, sent : natural;
    variable was_idle, config, reading, first     : boolean;
    variable ready, stopping, driving             : boolean;

    procedure drive(value : std_logic) is
    begin
      devsel_n <= value; trdy_n <= value; stop_n <= value;
    end procedure;

    procedure let_go is
    begin
      drive('Z');
      perr_n <= 'Z';
      if habit = drives_idle then stop_n <= '1'; end if;
      if habit = unknown_stop then stop_n <= 'U'; end if;
    end procedure;

    procedure release_ad is
    begin
      ad      <= (others => 'Z');
      driving := false;
    end procedure;

    impure function selected return boolean is
    begin
      case cbe_n(3 downto 1) is
        when "101" =>
          return (idsel = '1' or habit = ignores_idsel) and ad(1 downto 0) = "00" and
            (ad(10 downto 8) = "000" or habit = all_functions) and (unsigned(ad(31 downto 11)) /= 0 or habit /= high_address);
        when "011"  => return (command(1) = '1' or habit = ignores_command) and ad(31 downto 6) = bar(31 downto 6);
        when "001"  => return habit = fixed_ports and ad(31 downto 6) = x"000063" & "00";
        when others => return false;
      end case;
    end function;

    impure function contents return word is
      variable value : word := (others => '0');
    begin
      if not config then
        value := memory(index mod 16);
        if habit = unknown_data then value(15 downto 8) := "UUUUUUUU"; end if;
        if habit = changes_data then value(7 downto 0) := std_logic_vector(to_unsigned(clocks mod 256, 8)); end if;
        if habit = unknown_unused_bytes and cbe_n(3) = '1' then value(31 downto 24) := "UXZUXZUX"; end if;
      elsif index = 0 then
        value := id;
      elsif index = 1 then
        value := x"0200000" & "00" & command(1 downto 0);
        if habit = looping_capabilities then value(20) := '1'; end if;
      elsif index = 2 then
        value := x"ff000001";
      elsif index = 4 and habit = fixed_ports then
        value := bar(31 downto 6) & "000001";
      elsif index = 4 then
        value := bar(31 downto 6) & "000000";
      elsif index = 5 and habit = bar_of_ones then
        value := x"ffffffff";
      elsif (index = 13 or index = 16) and habit = looping_capabilities then
        value := x"00004040";
      elsif index = 15 then
        value := x"000001" & line(7 downto 0);
      end if;
      return value;
    end function;

    procedure merge(into : inout word) is
    begin
      for bit in word'range loop
        if cbe_n(bit / 8) = '0' then into(bit) := ad(bit); end if;
      end loop;
    end procedure;

    procedure store is
    begin
      if not config then
        merge(memory(index mod 16));
        if index = 1 then sent := sent + 1; end if;
      elsif index = 0 and habit = writable_id then
        merge(id);
      elsif index = 1 then
        merge(command);
      elsif index = 4 then
        merge(bar);
      elsif index = 15 then
        merge(line);
      end if;
    end procedure;

    procedure finish is
    begin
      state := ending;
      drive('1');
      if habit = drops_lines then trdy_n <= 'Z'; end if;
      if habit = false_alarm and not config then perr_n <= '0'; end if;
      if habit /= late_data then release_ad; end if;
    end procedure;

    -- Sets the outputs for the next clock of a transaction.
    procedure answer is
      variable claiming : boolean := clocks >= devsel_clock;
      variable due      : boolean := claiming and (clocks > 1 or not reading);
    begin
      if first then due := due and waited >= first_clock; else due := waited >= next_clock; end if;
      if habit = never_ready or (habit = deserts and not config and clocks <= 4) then
        due      := false;
        claiming := claiming and not (habit = deserts and clocks = 3);
      end if;
      if stopping and habit = releases_stop then
        ready := true; stopping := false;
      elsif stopping or ready or not due then
        null;
      elsif config then
        ready := true;
      elsif refused < retries then
        stopping := true;
        refused  := refused + 1;
      elsif habit = aborts then
        stopping := clocks > devsel_clock;
      else
        ready    := first or habit /= disconnects_without_data;
        stopping := not ready or habit = disconnects_with_data or (habit = releases_stop and first);
      end if;
      if clocks >= devsel_clock then
        devsel_n <= level(claiming and not (habit = aborts and stopping) and not (habit = no_devsel and not config));
        trdy_n   <= level(ready);
        stop_n   <= level(stopping);
      end if;
      if reading and ((claiming and clocks > 1) or habit = early_data) then
        ad      <= contents;
        driving := true;
      elsif habit = drives_writes and not config and not reading then
        ad(7 downto 0) <= x"00";
      end if;
    end procedure;
  begin
    if rst_n = '0' then
      state := idle; was_idle := false; refused := 0; sent := 0;
      memory := (others => x"00000000");
      id := x"5a5a1234"; command := x"00000000"; bar := x"00000000"; line := x"00000000";
      let_go;
      release_ad;
      par <= 'Z';
      if habit = drives_in_reset then devsel_n <= '1'; end if;
    elsif rising_edge(clk) then
      par <= 'Z';
      if habit = drives_parity then
        par <= '0';
      elsif driving and habit = wrong_parity then
        par <= not parity(ad & cbe_n);
      elsif driving and habit /= no_parity then
        par <= parity(ad & cbe_n);
      end if;

      case state is
        when idle | ending =>
          let_go;
          release_ad;
          if state = ending and habit = false_alarm and not config then perr_n <= '1'; end if;
          state := idle;
          if frame_n = '0' and was_idle and awake and selected then
            config  := cbe_n(3) = '1';
            reading := cbe_n(0) = '0';
            index   := to_integer(unsigned(ad(7 downto 2)));
            if not config then index := index mod 16; end if;
            state := busy; first := true; ready := false; stopping := false; clocks := 0; waited := 0;
          end if;
        when busy =>
          if irdy_n = '0' and (ready or stopping) then
            if ready then
              if not reading then store; end if;
              if not config then refused := 0; end if;
              index := index + 1;
            end if;
            first := false; ready := false; waited := 0;
            if frame_n = '1' and habit = lets_go_late then
              state := lingering;
            elsif frame_n = '1' then
              finish;
            end if;
          elsif frame_n = '1' and irdy_n = '1' then
            finish;
          end if;
        when lingering =>
          finish;
      end case;
      if state = busy then
        clocks := clocks + 1;
        waited := waited + 1;
        answer;
      end if;
      was_idle := frame_n = '1' and irdy_n = '1';
    end if;
    registers <= memory;
    orders    <= sent;
  end process;
end architecture;
