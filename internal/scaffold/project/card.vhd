-- A PCI card to start from: an accumulator, and a timer that interrupts.
-- riser.pci_core speaks the bus, and the card sees only register accesses.
-- guest/card.h describes the registers.
library ieee, riser;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use riser.pci_types.all;

entity card is
  generic (sum_bits : positive range 1 to 32 := 32);
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    inta_n                   : out   std_logic);
end entity;

architecture rtl of card is
  constant id_offset     : natural := 16#0#;
  constant sum_offset    : natural := 16#4#;
  constant timer_offset  : natural := 16#8#;
  constant status_offset : natural := 16#c#;

  signal request, writing        : std_logic;
  signal address, written, value : pci_word := (others => '0');
  signal offset                  : natural range 0 to 15;

  signal sum     : unsigned(sum_bits - 1 downto 0) := (others => '0');
  signal timer   : unsigned(31 downto 0)           := (others => '0');
  signal expired : std_logic                       := '0';
begin
  core : entity riser.pci_core
    generic map (
      vendor_id => x"1234", device_id => x"0001",
      bars      => (0 => memory_bar(16), others => no_bar), has_interrupt => true)
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      inta_n => inta_n, irq => expired,
      reg_request => request, reg_write => writing, reg_offset => address,
      reg_write_data => written, reg_read_data => value);

  offset <= to_integer(to_01(unsigned(address(3 downto 0))));

  with offset select value <=
    x"c0ffee01"                       when id_offset,
    std_logic_vector(resize(sum, 32)) when sum_offset,
    std_logic_vector(timer)           when timer_offset,
    (0 => expired, others => '0')     when others;

  registers : process (clk, rst_n)
  begin
    if rst_n = '0' then
      sum     <= (others => '0');
      timer   <= (others => '0');
      expired <= '0';
    elsif rising_edge(clk) then
      if timer /= 0 then
        timer <= timer - 1;
      end if;

      if request = '1' and writing = '1' then
        case offset is
          when sum_offset    => sum <= sum + unsigned(written(sum'range));
          when timer_offset  => timer <= unsigned(written);
          when status_offset => expired <= expired and not written(0);
          when others        => null;
        end case;
      end if;

      if timer = 1 then
        expired <= '1';
      end if;
    end if;
  end process;
end architecture;
