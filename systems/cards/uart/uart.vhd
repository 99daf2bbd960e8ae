-- A serial card with the identity and layout of QEMU's pci-serial (1b36:0002):
-- one 16550A in 8 bytes of I/O space. Its baud rates assume a 30 ns PCI clock.
library ieee;
use ieee.std_logic_1164.all;

library riser;
use riser.pci_types.all;

entity uart is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    perr_n                   : inout std_logic;
    serr_n, inta_n           : out   std_logic;

    tx, rts_n, dtr_n    : out std_logic := '1';
    rx, ri_n            : in  std_logic := '1';
    cts_n, dsr_n, dcd_n : in  std_logic := '0');
end entity;

architecture rtl of uart is
  signal reg_request, reg_write, reg_ready : std_logic;
  signal reg_offset                        : pci_word;
  signal reg_lanes                         : pci_lanes;
  signal reg_read_data, reg_write_data     : pci_word;
  signal irq                               : std_logic;

  signal served                : pci_lanes;
  signal lane                  : natural range 0 to 3;
  signal address               : natural range 0 to 7;
  signal reading, writing      : boolean;
  signal read_data, write_data : std_logic_vector(7 downto 0);
begin
  core : entity riser.pci_core
    generic map (
      vendor_id => x"1b36", device_id => x"0002", class_code => x"070002", revision_id => x"01",
      subsystem_vendor_id => x"1af4", subsystem_id => x"1100",
      bars => (0 => io_bar(8), others => no_bar), has_interrupt => true)
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      perr_n => perr_n, serr_n => serr_n, inta_n => inta_n,
      reg_request => reg_request, reg_write => reg_write, reg_offset => reg_offset, reg_lanes => reg_lanes,
      reg_write_data => reg_write_data, reg_read_data => reg_read_data, reg_ready => reg_ready, irq => irq);

  chip : entity work.uart_16550
    port map (
      clk => clk, rst_n => rst_n, reading => reading, writing => writing, address => address,
      write_data => write_data, read_data => read_data, irq => irq,
      rx => rx, tx => tx, rts_n => rts_n, dtr_n => dtr_n, cts_n => cts_n, dsr_n => dsr_n, ri_n => ri_n, dcd_n => dcd_n);

  -- The chip is a byte wide, so an access takes a clock for each lane, lowest first.
  next_lane : process (reg_lanes, served)
  begin
    lane <= 0;
    for i in 3 downto 0 loop
      if reg_lanes(i) = '1' and served(i) = '0' then
        lane <= i;
      end if;
    end loop;
  end process;

  reg_ready  <= to_std_logic(served = reg_lanes);
  reading    <= reg_request = '1' and reg_ready = '0' and reg_write = '0';
  writing    <= reg_request = '1' and reg_ready = '0' and reg_write = '1';
  address    <= lane + 4 when reg_offset(2) = '1' else lane;
  write_data <= reg_write_data(31 downto 24) when lane = 3 else
                reg_write_data(23 downto 16) when lane = 2 else
                reg_write_data(15 downto 8) when lane = 1 else
                reg_write_data(7 downto 0);

  lanes : process (clk, rst_n)
  begin
    if rst_n = '0' then
      served        <= "0000";
      reg_read_data <= (others => '0');
    elsif rising_edge(clk) then
      if reading or writing then
        served(lane)  <= '1';
        reg_read_data <= merge_lanes(reg_read_data, read_data & read_data & read_data & read_data, not served);
      else
        served <= "0000";
      end if;
    end if;
  end process;
end architecture;
