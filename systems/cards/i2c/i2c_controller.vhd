-- An I2C master on PCI (1234:012c), for a bus with no other master. It waits for a
-- target that holds the clock low. docs/i2c.md has its registers.
library ieee;
use ieee.std_logic_1164.all;

library riser;
use riser.pci_types.all;

entity i2c_controller is
  generic (quarter : positive := 84);  -- PCI clocks in a quarter of SCL's period
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;

    scl, sda : inout std_logic := 'Z');
end entity;

architecture rtl of i2c_controller is
  subtype byte is std_logic_vector(7 downto 0);
  constant start     : byte := x"01";
  constant send      : byte := x"02";
  constant receive   : byte := x"03";
  constant last_byte : byte := x"04";
  constant stop      : byte := x"05";

  signal request, writing : std_logic;
  signal lanes            : pci_lanes;
  signal written, value   : pci_word;

  type phases is (idle, condition, bits);
  signal phase               : phases;
  signal clocks              : natural range 0 to quarter - 1;
  signal quarters            : natural range 0 to 35;
  signal stopping, owning    : boolean;
  signal shifter             : std_logic_vector(8 downto 0);  -- a byte and its acknowledgement
  signal clock_out, data_out : std_logic := '1';
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"012c", class_code => x"0c8000", bars => (0 => io_bar(4), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_request => request, reg_write => writing, reg_lanes => lanes, reg_write_data => written, reg_read_data => value);

  value <= x"000" & "00" & to_std_logic(phase = idle and shifter(0) = '0') & to_std_logic(phase /= idle) & x"00" & shifter(8 downto 1);

  scl <= pull_low(clock_out = '0');
  sda <= pull_low(data_out = '0');

  master : process (clk, rst_n)
    variable command : byte;
  begin
    if rst_n = '0' then
      phase     <= idle;
      clocks    <= 0;
      quarters  <= 0;
      stopping  <= false;
      owning    <= false;
      shifter   <= x"00" & '1';
      clock_out <= '1';
      data_out  <= '1';
    elsif rising_edge(clk) then
      if phase = idle then
        if request = '1' and writing = '1' and lanes(0) = '1' then
          shifter(8 downto 1) <= written(7 downto 0);
        end if;
        if request = '1' and writing = '1' and lanes(1) = '1' then
          command  := written(15 downto 8);
          stopping <= command = stop;
          quarters <= 0;
          if command = start then
            shifter(0) <= '1';
            phase      <= condition;
            owning     <= true;
          elsif command = send and owning then
            shifter(0) <= '1';
            phase      <= bits;
          elsif (command = receive or command = last_byte) and owning then
            shifter <= x"ff" & to_std_logic(command = last_byte);
            phase   <= bits;
          elsif command = stop and owning then
            shifter <= (others => '1');
            phase   <= condition;
            owning  <= false;
          elsif command = send or command = receive or command = last_byte or command = stop then
            shifter <= (others => '1');
          end if;
        end if;
      elsif clock_out = '1' and asserted(scl) then
        null;
      elsif clocks /= quarter - 1 then
        clocks <= clocks + 1;
      elsif phase = condition then
        clocks   <= 0;
        quarters <= quarters + 1;
        case quarters is
          when 0 => data_out  <= to_std_logic(not stopping);
          when 1 => clock_out <= '1';
          when 3 => data_out  <= to_std_logic(stopping);
          when 5 =>
            clock_out <= to_std_logic(stopping);
            quarters  <= 0;
            phase     <= bits;
            if stopping then
              phase <= idle;
            end if;
          when others => null;
        end case;
      else
        clocks <= 0;
        case quarters mod 4 is
          when 0      => data_out  <= shifter(8);
          when 1      => clock_out <= '1';
          when 2      => shifter   <= shifter(7 downto 0) & to_std_logic(not asserted(sda));
          when others => clock_out <= '0';
        end case;
        if quarters = 35 then
          phase <= idle;
        else
          quarters <= quarters + 1;
        end if;
      end if;
    end if;
  end process;
end architecture;
