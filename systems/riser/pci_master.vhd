-- Part of pci_core: the bus master (PCI 2.3, 3.3 to 3.5).
--
-- A queue of four words lies between the back end and the bus. The master never
-- holds IRDY# back: it ends a burst when the queue would run dry or over, and goes
-- on in another, as it does after a retry, a disconnect or a latency time-out.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pci_types.all;

entity pci_master is
  generic (wide : boolean);
  port (
    clk, rst_n, gnt_n        : in    std_logic;
    req_n                    : out   std_logic := 'Z';
    frame_n, irdy_n          : inout std_logic := 'Z';
    devsel_n, trdy_n, stop_n : in    std_logic;
    ad                       : in    pci_word;
    cbe_n                    : out   pci_lanes := "ZZZZ";
    ad_out                   : out   pci_word;
    ad_enable                : out   boolean;
    receiving, sending       : out   boolean;  -- IRDY# is asserted in a read; in a write
    master_abort             : out   boolean;
    target_abort             : out   boolean;

    settings : in pci_settings;
    message  : in boolean;  -- asks for an MSI

    dma_start, dma_write : in  std_logic;
    dma_address          : in  pci_address;
    dma_length           : in  std_logic_vector(23 downto 0);
    dma_done, dma_failed : out std_logic;
    dma_request          : out std_logic;
    dma_ready            : in  std_logic;
    dma_lanes            : out pci_lanes;
    dma_write_data       : in  pci_word;
    dma_read_data        : out pci_word);
end entity;

architecture rtl of pci_master is
  constant depth : natural := 4;

  -- A target has three clocks to claim a cycle, and the fourth belongs to
  -- subtractive decode (3.6.1).
  constant devsel_deadline : natural := 4;

  type phase is (idle, lower_address, last_address, data, releasing, backing_off);
  type words is array (0 to depth - 1) of pci_word;
  type masks is array (0 to 3) of pci_lanes;
  subtype word_count is natural range 0 to 2 ** 22 + 1;

  constant from_byte : masks := ("1111", "1110", "1100", "1000");
  constant upto_byte : masks := ("1111", "0001", "0011", "0111");

  -- How far one end of the queue has come in a transfer.
  type cursor is record
    remaining : word_count;
    lanes     : pci_lanes;  -- of its next word
    slot      : natural range 0 to depth - 1;
  end record;

  procedure advance(at : inout cursor; last_lanes : in pci_lanes) is
  begin
    at.remaining := at.remaining - 1;
    at.slot      := (at.slot + 1) mod depth;
    at.lanes     := "1111";
    if at.remaining = 1 then
      at.lanes := last_lanes;
    end if;
  end procedure;

  signal state               : phase;
  signal asking, framing     : boolean;
  signal writing, cbe_enable : boolean;
  signal cbe_out             : pci_lanes;
  signal offering            : boolean;
begin
  req_n   <= sustain(asking, rst_n /= '0') after pin_delay;
  frame_n <= sustain(framing, state = data) after pin_delay;
  irdy_n  <= sustain(state = data, state = releasing) after pin_delay;
  cbe_n   <= cbe_out after pin_delay when cbe_enable else "ZZZZ" after pin_delay;

  receiving   <= state = data and not writing;
  sending     <= state = data and writing;
  dma_request <= to_std_logic(offering);

  process (clk, rst_n)
    variable queue              : words;
    variable queued             : natural range 0 to depth;
    variable near, far          : cursor;  -- the back end's end, and the bus's
    variable last_lanes         : pci_lanes;
    variable address            : unsigned(63 downto 2);
    variable span               : natural range 0 to 2 ** 24 + 2;
    variable active, outbound   : boolean;
    variable failed             : boolean;
    variable pending, messaging : boolean;  -- an MSI is to be sent; this transaction is it
    variable retried, stopped   : boolean;
    variable claimed, moved     : boolean;
    variable wanted, next_phase : boolean;
    variable start_at           : pci_address;
    variable command            : pci_command;
    variable latency            : natural range 0 to 255;
    variable silence            : natural range 0 to devsel_deadline;
  begin
    if rst_n = '0' then
      state         <= idle;
      asking        <= false;
      framing       <= false;
      offering      <= false;
      ad_enable     <= false;
      cbe_enable    <= false;
      master_abort  <= false;
      target_abort  <= false;
      dma_done      <= '0';
      dma_failed    <= '0';
      dma_lanes     <= (others => '0');
      dma_read_data <= (others => '0');
      ad_out        <= (others => '0');
      cbe_out       <= (others => '0');
      queue         := (others => (others => '0'));
      active        := false;
      pending       := false;
      retried       := false;
      latency       := 0;
    elsif rising_edge(clk) then
      dma_done     <= '0';
      master_abort <= false;
      target_abort <= false;

      if offering and dma_ready = '1' then
        if outbound then
          -- Lanes that carry no data must still hold stable levels for parity (3.7.1).
          queue(near.slot) := merge_lanes(x"00000000", dma_write_data, near.lanes);
          queued           := queued + 1;
        else
          queued := queued - 1;
        end if;
        advance(near, last_lanes);
      elsif dma_start = '1' and not active then
        active     := true;
        failed     := false;
        outbound   := dma_write = '1';
        address    := unsigned(dma_address(63 downto 2));
        span       := to_integer(unsigned(dma_address(1 downto 0))) + to_integer(unsigned(dma_length));
        last_lanes := upto_byte(span mod 4);
        near       := ((span + 3) / 4, from_byte(to_integer(unsigned(dma_address(1 downto 0)))), 0);
        if unsigned(dma_length) = 0 then
          near.remaining := 0;
        elsif near.remaining = 1 then
          near.lanes := near.lanes and last_lanes;
        end if;
        far    := near;
        queued := 0;
      end if;

      if latency > 0 and framing then
        latency := latency - 1;
      end if;

      next_phase := false;
      case state is
        when idle =>
          if not settings.master then
            failed  := failed or (active and far.remaining > 0);
            pending := false;
            retried := false;
          end if;
          wanted := active and not failed and far.remaining > 0 and
                    ((outbound and (queued = depth or near.remaining = 0)) or (not outbound and queued = 0));
          -- A transaction that was retried is repeated before any other (3.3.3.2.2).
          if not retried then
            messaging := pending;
          end if;
          wanted := wanted or messaging;
          asking <= wanted;

          -- The owner of an idle bus keeps it from floating (3.4.3).
          ad_enable  <= false;
          cbe_enable <= false;
          if asserted(gnt_n) and not asserted(frame_n) and not asserted(irdy_n) then
            ad_enable  <= true;
            cbe_enable <= true;
            if wanted then
              start_at := std_logic_vector(address) & "00";
              if not wide then
                start_at(63 downto 32) := (others => '0');
              end if;
              if messaging then
                start_at := settings.msi_address;
              end if;
              command := memory_read;
              if messaging or outbound then
                command := memory_write;
              end if;
              writing <= command = memory_write;
              asking  <= not messaging and far.remaining > 1;
              framing <= true;
              ad_out  <= start_at(31 downto 0);
              latency := settings.latency;
              if start_at(63 downto 32) = x"00000000" then
                cbe_out <= command;
                state   <= last_address;
              else
                cbe_out <= dual_address;
                state   <= lower_address;
              end if;
            end if;
          end if;

        when lower_address =>
          ad_out  <= start_at(63 downto 32);
          cbe_out <= command;
          state   <= last_address;

        when last_address =>
          ad_enable  <= writing;
          state      <= data;
          silence    := 0;
          claimed    := false;
          stopped    := false;
          retried    := true;
          next_phase := true;

        when data =>
          claimed := claimed or asserted(devsel_n);
          moved   := claimed and asserted(trdy_n);
          if not claimed and silence < devsel_deadline then
            silence := silence + 1;
          end if;
          if moved and not messaging then
            if outbound then
              queued := queued - 1;
            else
              queue(far.slot) := to_x01(ad);
              queued          := queued + 1;
            end if;
            advance(far, last_lanes);
            address := address + 1;
          end if;
          if silence = devsel_deadline or (claimed and asserted(stop_n) and not asserted(devsel_n)) then
            master_abort <= not claimed;
            target_abort <= claimed;
            failed       := failed or not messaging;
            retried      := false;
          end if;
          retried := retried and not moved;
          stopped := stopped or silence = devsel_deadline or (claimed and asserted(stop_n));
          if (moved or stopped) and framing then
            next_phase := true;
          elsif moved or stopped then
            pending    := pending and (retried or not messaging);
            asking     <= false;
            ad_enable  <= false;
            cbe_enable <= false;
            state      <= releasing;
          end if;

        -- REQ# stays away for the idle clock and the next (3.4.1).
        when releasing =>
          state <= backing_off;

        when backing_off =>
          state <= idle;
      end case;

      if next_phase and messaging then
        ad_out  <= x"0000" & settings.msi_data;
        cbe_out <= "0000";
        framing <= false;
      elsif next_phase then
        ad_out  <= queue(far.slot);
        cbe_out <= not far.lanes;
        if stopped or far.remaining = 1
          or (outbound and queued < 2) or (not outbound and queued > depth - 2)
          or (latency = 0 and not asserted(gnt_n))
          or (not address(31 downto 2)) = 0  -- the next word has another upper address
        then
          framing <= false;
          asking  <= false;
        end if;
      end if;
      pending := pending or message;

      if active then
        if outbound then
          wanted := near.remaining > 0 and queued < depth and not failed;
        else
          wanted        := queued > 0;
          dma_read_data <= queue(near.slot);
        end if;
        offering  <= wanted;
        dma_lanes <= near.lanes;
        if state = idle and not wanted and (failed or far.remaining = 0) then
          active     := false;
          dma_done   <= '1';
          dma_failed <= to_std_logic(failed);
        end if;
      end if;
    end if;
  end process;
end architecture;
