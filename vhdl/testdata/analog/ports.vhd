-- Quantity ports through components, and a mass on a spring whose parts each have their own displacement.
entity integrator is
  generic (k : real := 1.0);
  port (quantity input : in real := 2.0; quantity output : out real := 1.0);
end;
architecture a of integrator is begin output'dot == k * input; end;

entity adder is port (quantity terms : in real_vector; quantity total : out real); end;
architecture a of adder is begin total == terms(terms'left) + terms(terms'right); end;

library ieee_proposed; use ieee_proposed.mechanical_systems.all;
entity body_part is generic (m : mass := 0.0; d : damping := 0.0; k : stiffness := 0.0); port (terminal t : translational); end;
architecture a of body_part is
  quantity x across f through t to translational_ref;
begin
  if m > 0.0 use f == m * x'dot'dot; elsif d > 0.0 use f == d * x'dot; else f == k * x; end use;
end;

library ieee; use ieee.math_real.all; use ieee.mechanical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  component integrator is
    generic (k : real);
    port (quantity input : in real; quantity output : out real);
  end component;
  subtype level is real tolerance "coarse";
  quantity decay, rise, driven, total : level;
  signal rate : real := 3.0;
  terminal t : translational;
  quantity x across push through translational_ref to t;
begin
  loop_back : integrator generic map (-1.0) port map (decay, decay);
  left_open : entity work.integrator port map (output => rise);
  by_signal : entity work.integrator port map (rate, driven);
  in_parts : entity work.adder port map (terms(1) => decay, terms(2) => rise, total => total);

  push == 1.0 tolerance "coarse";
  weight : entity work.body_part generic map (m => 1.0) port map (t);
  damper : entity work.body_part generic map (d => 2.0) port map (t);
  spring : entity work.body_part generic map (k => 1.0) port map (t);
  process begin
    wait for 1 sec;
    near("decay", decay, exp(-1.0));
    near("driven", driven, 4.0);
    near("total", total, 3.0 + exp(-1.0));
    near("the mass", -x, 1.0 - 2.0 * exp(-1.0));
    std.env.finish;
  end process;
end;
