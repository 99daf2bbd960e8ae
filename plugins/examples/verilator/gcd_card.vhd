-- A card (1234:06cd) around the Verilog block of gcd.v. Writing two 16-bit numbers
-- to its one register starts the block. Reading gives the result in bits 15 to 0,
-- and in bits 30 to 16 the PCI clocks that it took. Bit 31 is set until it is done.
library ieee, riser;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use riser.pci_types.all;

entity gcd_card is
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic);
end entity;

architecture rtl of gcd_card is
  signal request, writing       : std_logic;
  signal written, value, inputs : pci_word                      := (others => '0');
  signal start, done            : std_logic                     := '0';
  signal done_seen              : std_logic_vector(1 to 2)      := "00";  -- the block has a clock of its own
  signal result                 : std_logic_vector(15 downto 0);
  signal clocks                 : unsigned(14 downto 0)         := (others => '0');
begin
  core : entity riser.pci_core
    generic map (vendor_id => x"1234", device_id => x"06cd", bars => (0 => io_bar(4), others => no_bar))
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      reg_request => request, reg_write => writing, reg_write_data => written, reg_read_data => value);

  verilog : entity riser.gcd
    port map (start => start, a => inputs(31 downto 16), b => inputs(15 downto 0), done => done, result => result);

  value <= start & std_logic_vector(clocks) & result;

  control : process (clk, rst_n)
  begin
    if rst_n = '0' then
      start <= '0';
    elsif rising_edge(clk) then
      done_seen <= done & done_seen(1);
      if start = '1' then
        start  <= to_std_logic(done_seen /= "11");
        clocks <= clocks + 1;
      elsif request = '1' and writing = '1' then
        start  <= '1';
        inputs <= written;
        clocks <= (others => '0');
      end if;
    end if;
  end process;
end architecture;
