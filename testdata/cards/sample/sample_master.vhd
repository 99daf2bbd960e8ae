-- The sample card's master, which writes in bursts of up to four words.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sample_types.all;

entity sample_master is
  generic (habit : habits);
  port (
    clk, rst_n, gnt_n        : in    std_logic;
    devsel_n, trdy_n, stop_n : in    std_logic;
    ad                       : inout word := (others => 'Z');
    cbe_n                    : inout std_logic_vector(3 downto 0) := "ZZZZ";
    par, frame_n, irdy_n     : inout std_logic := 'Z';
    req_n                    : out   std_logic := 'Z';
    registers                : in    words;
    orders                   : in    natural);
end entity;

architecture behaviour of sample_master is
begin
  send : process (clk, rst_n)
    type phase is (idle, address, data, ending);
    variable state                     : phase;
    variable taken, sent, left, clocks : natural;
    variable final, stopped            : boolean;

    procedure let_go is
    begin
      ad <= (others => 'Z'); cbe_n <= "ZZZZ"; frame_n <= 'Z';
    end procedure;

    procedure offer is
      constant ready : boolean := habit /= hogs and not (habit = slow_irdy and clocks < 9) and not (habit = withdraws_irdy and clocks = 1);
    begin
      final := ready and (left = 1 or sent mod 4 = 3 or stopped);
      ad    <= std_logic_vector(to_unsigned(sent + 1, 32));
      cbe_n <= "0000";
      if habit = unknown_enables then cbe_n(2) <= 'Z'; end if;
      frame_n <= level(not final);
      irdy_n  <= level(ready and habit /= no_irdy);
    end procedure;
  begin
    if rst_n = '0' then
      state := idle; taken := 0; left := 0;
      let_go;
      irdy_n <= 'Z'; par <= 'Z'; req_n <= 'Z';
    elsif rising_edge(clk) then
      par <= 'Z';
      if state = address or state = data then
        par <= parity(ad & cbe_n);
      end if;
      case state is
        when idle | ending =>
          irdy_n <= 'Z';
          state  := idle;
          if orders /= taken then
            taken := orders; sent := 0; left := to_integer(unsigned(registers(1)(30 downto 0)));
          elsif left > 0 and (gnt_n = '0' or habit = ignores_grant) and frame_n = '1' and irdy_n = '1' then
            ad <= std_logic_vector(unsigned(registers(0)) + 4 * sent);
            if habit = unknown_address then ad(31) <= 'X'; end if;
            cbe_n <= "0111"; frame_n <= '0';
            state := address; clocks := 0; stopped := false;
          end if;
        when address =>
          state := data;
          offer;
        when data =>
          if clocks < 100 then clocks := clocks + 1; end if;
          if irdy_n = '0' and trdy_n = '0' then
            sent := sent + 1; left := left - 1;
          end if;
          if (devsel_n = '1' and (clocks >= 5 or stop_n = '0')) or (habit = no_irdy and final) then
            stopped := true; left := 0;
          end if;
          stopped := stopped or (stop_n = '0' and habit /= ignores_stop) or (habit = ignores_stop and clocks > 6);
          if final and (trdy_n = '0' or stop_n = '0' or left = 0) then
            let_go;
            irdy_n <= '1';
            state  := ending;
          else
            offer;
          end if;
      end case;
      req_n <= level(left > 0 and habit /= ignores_grant);
    end if;
  end process;
end architecture;
