-- A 32-bit PCI 2.3 interface for one function: configuration space, target,
-- parity, INTA#, and optionally a bus master and MSI. It is synthesizable, in
-- VHDL-93 and VHDL-2008. docs/pci-core.md is its manual.
--
-- The back end is synchronous to clk and active high, and ports that a card does
-- not need may be left open. On both of its sides a word moves at each rising
-- edge at which request and ready are both '1'.
--
-- While the bus and the back end are idle no register changes, so a simulator
-- can stop the clock.
library ieee;
use ieee.std_logic_1164.all;
use work.pci_types.all;

entity pci_core is
  generic (
    vendor_id, device_id : std_logic_vector(15 downto 0);
    class_code           : std_logic_vector(23 downto 0) := x"ff0000";
    revision_id          : std_logic_vector(7 downto 0)  := x"00";
    subsystem_vendor_id  : std_logic_vector(15 downto 0) := x"0000";
    subsystem_id         : std_logic_vector(15 downto 0) := x"0000";
    bars                 : bar_layouts                   := (others => no_bar);
    has_interrupt        : boolean                       := false;  -- INTA#
    has_msi              : boolean                       := false;
    has_master           : boolean                       := false;
    wide_master          : boolean                       := false);  -- DMA above 4 GiB, by dual address cycles
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout pci_word  := (others => 'Z');
    cbe_n                    : inout pci_lanes := (others => 'Z');
    par, frame_n, irdy_n     : inout std_logic := 'Z';
    devsel_n, trdy_n, stop_n : inout std_logic := 'Z';
    perr_n                   : inout std_logic := 'Z';
    serr_n, inta_n, req_n    : out   std_logic := 'Z';
    gnt_n                    : in    std_logic := '1';

    -- Accesses to the BARs. The outputs hold until reg_ready is '1'.
    reg_request    : out std_logic;
    reg_write      : out std_logic;
    reg_bar        : out bar_number;
    reg_offset     : out pci_word;  -- in bytes from the start of the BAR, a multiple of 4
    reg_lanes      : out pci_lanes;
    reg_write_data : out pci_word;
    reg_read_data  : in  pci_word  := (others => '0');
    reg_ready      : in  std_logic := '1';
    reg_abort      : in  std_logic := '0';  -- with reg_ready: end a read or an I/O write by target abort

    -- INTA# follows irq. With MSI enabled a message is sent instead when irq
    -- rises, and for each clock of irq_again while it is high.
    irq, irq_again : in std_logic := '0';

    -- A clock of dma_start begins a transfer of dma_length bytes at any address,
    -- and a clock of dma_done ends it. dma_failed is valid from then on.
    dma_start   : in  std_logic                     := '0';
    dma_write   : in  std_logic                     := '0';  -- '1' is from the card to memory
    dma_address : in  pci_address                   := (others => '0');
    dma_length  : in  std_logic_vector(23 downto 0) := (others => '0');
    dma_done    : out std_logic;
    dma_failed  : out std_logic;

    -- The transfer's words in order, aligned as they are in memory.
    dma_request    : out std_logic;
    dma_ready      : in  std_logic := '1';
    dma_lanes      : out pci_lanes;
    dma_write_data : in  pci_word  := (others => '0');
    dma_read_data  : out pci_word);
end entity;

architecture rtl of pci_core is
  signal settings                         : pci_settings;
  signal config_index                     : natural range 0 to 63;
  signal config_data, written             : pci_word;
  signal lanes                            : pci_lanes;
  signal config_writing                   : boolean;
  signal errors                           : std_logic_vector(15 downto 8);
  signal target_ad, master_ad             : pci_word;
  signal target_drives, master_drives     : boolean;
  signal driving, bad_address             : boolean;
  signal target_receiving                 : boolean;
  signal master_receiving, master_sending : boolean;
  signal parity_error, system_error       : boolean;
  signal master_parity_error, aborting    : boolean;
  signal master_abort, target_abort       : boolean;
  signal irq_before, intx, message        : boolean;
begin
  ad <= target_ad after pin_delay when target_drives else
        master_ad after pin_delay when master_drives else
        (others => 'Z') after pin_delay;
  inta_n  <= pull_low(intx) after pin_delay;
  driving <= target_drives or master_drives;

  reg_lanes      <= lanes;
  reg_write_data <= written;

  errors <= (15 => to_std_logic(parity_error), 14 => to_std_logic(system_error),
             13 => to_std_logic(master_abort), 12 => to_std_logic(target_abort),
             11 => to_std_logic(aborting), 10 => '0', 9 => '0', 8 => to_std_logic(master_parity_error));

  interrupts : process (clk, rst_n)
  begin
    if rst_n = '0' then
      irq_before <= false;
      intx       <= false;
      message    <= false;
    elsif rising_edge(clk) then
      irq_before <= irq = '1';
      intx       <= irq = '1' and has_interrupt and not settings.intx_disabled and not settings.msi;
      message    <= irq = '1' and settings.msi and (irq_again = '1' or not irq_before);
    end if;
  end process;

  config : entity work.pci_config
    generic map (
      identity => device_id & vendor_id, class_revision => class_code & revision_id,
      subsystem => subsystem_id & subsystem_vendor_id, bars => bars,
      has_interrupt => has_interrupt, has_master => has_master, has_msi => has_msi)
    port map (
      clk => clk, rst_n => rst_n, index => config_index, read_data => config_data, writing => config_writing,
      lanes => lanes, write_data => written, irq => irq, errors => errors, settings => settings);

  target : entity work.pci_target
    generic map (bars => bars)
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, frame_n => frame_n, irdy_n => irdy_n, ad => ad, cbe_n => cbe_n,
      devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, ad_out => target_ad, ad_enable => target_drives,
      receiving => target_receiving, aborting => aborting, bad_address => bad_address,
      settings => settings, config_index => config_index, config_data => config_data, config_writing => config_writing,
      reg_request => reg_request, reg_write => reg_write, reg_bar => reg_bar, reg_offset => reg_offset,
      reg_write_data => written, reg_lanes => lanes, reg_read_data => reg_read_data,
      reg_ready => reg_ready, reg_abort => reg_abort);

  parity : entity work.pci_parity
    port map (
      clk => clk, rst_n => rst_n, frame_n => frame_n, irdy_n => irdy_n, trdy_n => trdy_n, ad => ad, cbe_n => cbe_n,
      par => par, perr_n => perr_n, serr_n => serr_n, settings => settings, driving => driving,
      target_receiving => target_receiving, master_receiving => master_receiving, master_sending => master_sending,
      bad_address => bad_address, detected => parity_error, signaled => system_error,
      master_error => master_parity_error);

  with_master : if has_master or has_msi generate
    master : entity work.pci_master
      generic map (wide => wide_master)
      port map (
        clk => clk, rst_n => rst_n, gnt_n => gnt_n, req_n => req_n, frame_n => frame_n, irdy_n => irdy_n,
        devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, ad => ad, cbe_n => cbe_n,
        ad_out => master_ad, ad_enable => master_drives, receiving => master_receiving, sending => master_sending,
        master_abort => master_abort, target_abort => target_abort, settings => settings, message => message,
        dma_start => dma_start, dma_write => dma_write, dma_address => dma_address, dma_length => dma_length,
        dma_done => dma_done, dma_failed => dma_failed, dma_request => dma_request, dma_ready => dma_ready,
        dma_lanes => dma_lanes, dma_write_data => dma_write_data, dma_read_data => dma_read_data);
  end generate;

  without_master : if not (has_master or has_msi) generate
    cbe_n            <= (others => 'Z');
    frame_n          <= 'Z';
    irdy_n           <= 'Z';
    req_n            <= 'Z';
    master_ad        <= (others => '0');
    master_drives    <= false;
    master_receiving <= false;
    master_sending   <= false;
    master_abort     <= false;
    target_abort     <= false;
    dma_done         <= '0';
    dma_failed       <= '0';
    dma_request      <= '0';
    dma_lanes        <= (others => '0');
    dma_read_data    <= (others => '0');
  end generate;
end architecture;
