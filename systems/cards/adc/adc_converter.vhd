-- A converter from analog by successive approximation. It takes a clock for each bit.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.electrical_systems.all;

entity adc_converter is
  generic (
    bits       : positive := 12;
    full_scale : voltage  := 4.096);
  port (
    terminal input : electrical;
    clk, start     : in  std_logic;
    busy           : out std_logic := '0';
    code           : out unsigned(bits - 1 downto 0) := (others => '0'));
end entity;

architecture approximation of adc_converter is
  quantity sensed across input;
  quantity difference : voltage;

  signal held         : voltage := 0.0;
  signal trial, probe : unsigned(code'range) := (others => '0');
begin
  -- The comparator's input: the sample less the trial, which is offset by half a step so that codes are rounded.
  difference == held - (real(to_integer(trial)) - 0.5) * full_scale / 2.0 ** bits;

  process (clk)
    variable kept : unsigned(code'range);
  begin
    if rising_edge(clk) then
      if probe /= 0 then
        kept := trial;
        if not difference'above(0.0) then
          kept := trial and not probe;
        end if;
        trial <= kept or shift_right(probe, 1);
        probe <= shift_right(probe, 1);
        if probe = 1 then
          code <= kept;
          busy <= '0';
        end if;
      elsif start = '1' then
        held  <= sensed;
        trial <= shift_left(to_unsigned(1, bits), bits - 1);
        probe <= shift_left(to_unsigned(1, bits), bits - 1);
        busy  <= '1';
      end if;
    end if;
  end process;
end architecture;
