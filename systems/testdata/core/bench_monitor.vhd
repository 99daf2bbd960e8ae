-- Fails on a breach of PCI 2.3's operating rules (its appendix C). Control lines
-- are pulled up, so 'H' means that nobody drives one.
library ieee;
use ieee.std_logic_1164.all;
use work.bench_parts.all;

entity bench_monitor is
  port (
    clk, par, frame_n, irdy_n        : in std_logic;
    devsel_n, trdy_n, stop_n, perr_n : in std_logic;
    ad                               : in std_logic_vector(31 downto 0);
    cbe_n                            : in std_logic_vector(3 downto 0);
    parity_spoiled                   : in boolean);
end entity;

architecture behaviour of bench_monitor is
begin
  process
    constant frame  : natural := 0;
    constant irdy   : natural := 1;
    constant devsel : natural := 2;
    constant trdy   : natural := 3;
    constant stop   : natural := 4;
    variable lines, before      : std_logic_vector(0 to 5) := (others => 'H');
    variable ad_before          : std_logic_vector(31 downto 0) := (others => 'Z');
    variable cbe_before         : std_logic_vector(3 downto 0);
    variable valid, was_valid   : boolean := false;
    variable starting, writing  : boolean := false;
    variable answered, finished : boolean;
    variable allowed            : integer := 0;
  begin
    wait until rising_edge(clk);
    lines := frame_n & irdy_n & devsel_n & trdy_n & stop_n & perr_n;
    for i in lines'range loop
      assert lines(i) = '0' or lines(i) = '1' or lines(i) = 'H' report "contention on a control line" severity failure;
      assert not (before(i) = '0' and lines(i) = 'H') report "a line was let go while asserted" severity failure;
    end loop;
    for i in ad'range loop
      assert ad(i) /= 'X' and ad(i) /= 'U' report "contention on AD" severity failure;
    end loop;

    starting := frame_n = '0' and before(frame) /= '0';
    if starting or (before(frame) = '0' and cbe_before = "1101" and before(irdy) /= '0' and allowed = 16) then
      writing := cbe_n(0) = '1';
      allowed := 16;
      valid   := true;
    else
      valid := (writing and irdy_n = '0') or (not writing and trdy_n = '0');
      assert not (trdy_n = '0' and not writing and allowed = 16) report "no turnaround on AD" severity failure;
      if frame_n = '0' or irdy_n = '0' then
        allowed := allowed - 1;
        assert allowed > 0 or trdy_n = '0' or stop_n = '0' report "a target is too slow" severity failure;
      end if;
      if irdy_n = '0' and trdy_n = '0' then
        allowed := 8;
      end if;
    end if;
    assert not (valid and is_x(ad & cbe_n)) report "AD or C/BE# is not driven" severity failure;
    assert not was_valid or parity_spoiled or par = parity_of(ad_before & cbe_before) report "wrong PAR" severity failure;

    answered := before(trdy) = '0' or before(stop) = '0';
    finished := before(irdy) = '0' and answered;
    assert not (before(frame) = '0' and frame_n /= '0' and irdy_n /= '0') report "FRAME# went without IRDY#" severity failure;
    assert not (trdy_n = '0' and devsel_n /= '0') report "TRDY# without DEVSEL#" severity failure;
    assert not (before(stop) = '0' and before(frame) = '0' and stop_n /= '0') report "STOP# went before FRAME#" severity failure;
    if before(irdy) = '0' and before(devsel) = '0' and not answered then
      assert lines(frame to irdy) = before(frame to irdy) and cbe_n = cbe_before and (ad = ad_before or not writing)
        report "the master changed its mind in a data phase" severity failure;
    end if;
    if answered and not finished and before(frame) = '0' then
      assert lines(devsel to stop) = before(devsel to stop) report "the target changed its mind" severity failure;
    end if;
    if finished and before(frame) /= '0' then
      assert lines(irdy to stop) = "1111" report "lines stay asserted after the last phase" severity failure;
    end if;

    before     := lines;
    ad_before  := ad;
    cbe_before := cbe_n;
    was_valid  := valid;
  end process;
end architecture;
