-- A 16550A, as National's PC16550D data sheet describes it, with a synchronous
-- register port. While its lines are quiet no register changes.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.uart_parts.all;

entity uart_16550 is
  port (
    clk, rst_n       : in  std_logic;
    reading, writing : in  boolean;
    address          : in  natural range 0 to 7;
    write_data       : in  octet;
    read_data        : out octet;
    irq              : out std_logic;

    rx                        : in  std_logic;
    tx, rts_n, dtr_n          : out std_logic := '1';
    cts_n, dsr_n, ri_n, dcd_n : in  std_logic);
end entity;

architecture rtl of uart_16550 is
  constant at_data    : natural := 0;
  constant at_ier     : natural := 1;
  constant at_iir     : natural := 2;  -- FCR when written
  constant at_lcr     : natural := 3;
  constant at_mcr     : natural := 4;
  constant at_lsr     : natural := 5;
  constant at_msr     : natural := 6;
  constant at_scratch : natural := 7;

  subtype nibble is std_logic_vector(3 downto 0);
  constant no_cause      : nibble := x"1";
  constant line_status   : nibble := x"6";
  constant data_waits    : nibble := x"4";
  constant data_timeout  : nibble := x"c";
  constant holding_empty : nibble := x"2";
  constant modem_status  : nibble := x"0";

  type levels is array (0 to 3) of fifo_level;
  constant trigger_levels : levels := (1, 4, 8, 14);

  function bit_of(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;

  signal lcr                          : octet                 := x"00";
  signal divisor                      : unsigned(15 downto 0) := x"0001";
  signal scratch, lsr                 : octet;
  signal mcr                          : std_logic_vector(4 downto 0) := "00000";
  signal ier, cause                   : nibble;
  signal modem_pins, modem, changes   : nibble;  -- DCD, RI, DSR and CTS
  signal fifos, latch, looping        : boolean;
  signal trigger                      : fifo_level;
  signal format                       : line_format;
  signal overrun, timed_out, emptied  : boolean;
  signal errors                       : std_logic_vector(2 downto 0);  -- break, framing and parity
  signal errors_seen                  : boolean;                       -- those of the receive FIFO's head
  signal faulty                       : fifo_level;                    -- its entries with an error

  signal tx_push, tx_pop, tx_clear    : boolean;
  signal tx_offered, tx_busy          : boolean;
  signal tx_level, rx_level           : fifo_level;
  signal tx_head                      : octet;
  signal shifted, sent, heard         : std_logic := '1';
  signal rx_push, rx_pop, rx_clear    : boolean;
  signal rx_overflow, switching_fifos : boolean;
  signal rx_result, rx_head           : received;
begin
  format  <= to_format(lcr, divisor);
  latch   <= lcr(7) = '1';
  looping <= mcr(4) = '1';

  sent  <= shifted and not lcr(6);
  heard <= sent when looping else rx;
  tx    <= sent or mcr(4);
  dtr_n <= not mcr(0) or mcr(4);
  rts_n <= not mcr(1) or mcr(4);

  switching_fifos <= fifos /= (write_data(0) = '1');
  tx_clear <= writing and address = at_iir and (switching_fifos or (fifos and write_data(2) = '1'));
  rx_clear <= writing and address = at_iir and (switching_fifos or (fifos and write_data(1) = '1'));
  tx_push  <= writing and address = at_data and not latch;
  rx_pop   <= reading and address = at_data and not latch and rx_level > 0;

  tx_offered <= tx_level > 0 and not tx_clear;

  tx_fifo : entity work.uart_fifo
    generic map (width => octet'length)
    port map (clk => clk, rst_n => rst_n, deep => fifos, clear => tx_clear, pushing => tx_push, popping => tx_pop,
              input => write_data, head => tx_head, level => tx_level);

  transmitter : entity work.uart_transmitter
    port map (clk => clk, rst_n => rst_n, format => format, offered => tx_offered, data => tx_head,
              taken => tx_pop, busy => tx_busy, tx => shifted);

  receiver : entity work.uart_receiver
    port map (clk => clk, rst_n => rst_n, format => format, rx => heard, complete => rx_push, result => rx_result);

  rx_fifo : entity work.uart_fifo
    generic map (width => received'length)
    port map (clk => clk, rst_n => rst_n, deep => fifos, clear => rx_clear, pushing => rx_push, popping => rx_pop,
              input => rx_result, head => rx_head, level => rx_level, overflowing => rx_overflow);

  lsr <= bit_of(faulty > 0) & bit_of(tx_level = 0 and not tx_busy) & bit_of(tx_level = 0) &
         errors & bit_of(overrun) & bit_of(rx_level > 0);

  cause <= line_status when ier(2) = '1' and (overrun or errors /= "000") else
           data_timeout when ier(0) = '1' and timed_out else
           data_waits when ier(0) = '1' and rx_level >= trigger else
           holding_empty when ier(1) = '1' and emptied else
           modem_status when ier(3) = '1' and changes /= "0000" else
           no_cause;
  irq <= not cause(0);

  read_data <= std_logic_vector(divisor(7 downto 0)) when address = at_data and latch else
               std_logic_vector(divisor(15 downto 8)) when address = at_ier and latch else
               rx_head(7 downto 0) when address = at_data and rx_level > 0 else
               "0000" & ier when address = at_ier else
               bit_of(fifos) & bit_of(fifos) & "00" & cause when address = at_iir else
               lcr when address = at_lcr else
               "000" & mcr when address = at_mcr else
               lsr when address = at_lsr else
               modem & changes when address = at_msr else
               scratch when address = at_scratch else
               x"00";

  control : process (clk, rst_n)
  begin
    if rst_n = '0' then
      ier     <= "0000";
      lcr     <= x"00";
      mcr     <= "00000";
      scratch <= x"00";
      divisor <= x"0001";
      fifos   <= false;
      trigger <= 1;
    elsif rising_edge(clk) then
      if writing and latch and address = at_data then
        divisor(7 downto 0) <= unsigned(write_data);
      elsif writing and latch and address = at_ier then
        divisor(15 downto 8) <= unsigned(write_data);
      elsif writing then
        case address is
          when at_ier     => ier <= write_data(3 downto 0);
          when at_lcr     => lcr <= write_data;
          when at_mcr     => mcr <= write_data(4 downto 0);
          when at_scratch => scratch <= write_data;
          when at_iir =>
            fifos   <= write_data(0) = '1';
            trigger <= 1;
            if write_data(0) = '1' then
              trigger <= trigger_levels(to_integer(unsigned(write_data(7 downto 6))));
            end if;
          when others => null;
        end case;
      end if;
    end if;
  end process;

  transmit_status : process (clk, rst_n)
    variable was_empty : boolean;
  begin
    if rst_n = '0' then
      emptied   <= false;
      was_empty := true;
    elsif rising_edge(clk) then
      if tx_push or (reading and address = at_iir and cause = holding_empty) then
        emptied <= false;
      elsif tx_level = 0 and not was_empty then
        emptied <= true;
      elsif tx_level = 0 and writing and address = at_ier and not latch and write_data(1) = '1' and ier(1) = '0' then
        emptied <= true;
      end if;
      was_empty := tx_level = 0;
    end if;
  end process;

  -- A character's errors show once it is at the head of the FIFO, until LSR is read.
  receive_status : process (clk, rst_n)
    variable count : natural range 0 to fifo_level'high + 1;
  begin
    if rst_n = '0' then
      overrun     <= false;
      errors      <= "000";
      errors_seen <= false;
      faulty      <= 0;
    elsif rising_edge(clk) then
      if reading and address = at_lsr then
        overrun <= false;
        errors  <= "000";
      end if;
      if rx_overflow then
        overrun <= true;
      end if;
      if rx_level > 0 and not errors_seen then
        errors <= errors or rx_head(10 downto 8);
      end if;
      errors_seen <= rx_level > 0 and not rx_pop and not (rx_overflow and not fifos);

      count := faulty;
      if rx_push and not rx_overflow and rx_result(10 downto 8) /= "000" then
        count := count + 1;
      end if;
      if rx_clear or not fifos then
        count := 0;
      elsif rx_pop and rx_head(10 downto 8) /= "000" then
        count := count - 1;
      end if;
      faulty <= count;
    end if;
  end process;

  -- Data below the trigger level is announced after four quiet character times.
  timeout : process (clk, rst_n)
    variable remaining : span;
    variable bits      : natural range 0 to 48;
    variable due       : boolean;
  begin
    if rst_n = '0' then
      timed_out <= false;
      remaining := 0;
      bits      := 0;
    elsif rising_edge(clk) then
      if rx_pop or rx_clear or (rx_push and not timed_out) or rx_level = 0 or not fifos then
        timed_out <= false;
        remaining := 0;
        bits      := 0;
      elsif not timed_out then
        count_down(remaining, format.bit_time, due);
        if due and bits >= 4 * format.frame_bits then
          timed_out <= true;
        elsif due then
          bits := bits + 1;
        end if;
      end if;
    end if;
  end process;

  modem_lines : process (clk, rst_n)
    variable lines, changed : nibble;
    variable settling       : natural range 0 to 2;  -- clocks until the pins' first levels are known
  begin
    if rst_n = '0' then
      modem_pins <= "0000";
      modem      <= "0000";
      changes    <= "0000";
      settling   := 2;
    elsif rising_edge(clk) then
      modem_pins <= (3 => bit_of(to_x01(dcd_n) = '0'), 2 => bit_of(to_x01(ri_n) = '0'),
                     1 => bit_of(to_x01(dsr_n) = '0'), 0 => bit_of(to_x01(cts_n) = '0'));
      lines := modem_pins;
      if looping then
        lines := mcr(3 downto 2) & mcr(0) & mcr(1);
      end if;
      changed    := lines xor modem;
      changed(2) := modem(2) and not lines(2);  -- of the ring indicator only the trailing edge counts
      modem      <= lines;
      if settling > 0 then
        settling := settling - 1;
      elsif reading and address = at_msr then
        changes <= changed;
      else
        changes <= changes or changed;
      end if;
    end if;
  end process;
end architecture;
