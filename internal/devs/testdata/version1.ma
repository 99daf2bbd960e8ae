% A VHDL design as a coupled model. Run it with "riser devs run".

[top]
components : line_7@Process
components : equations_of_v@Integrator
components : v_above_0_5@Signal
components : high@Signal
components : enable@Signal
out : high
in : enable
link : v_above_0_5@equations_of_v in@v_above_0_5
link : out@v_above_0_5 v_above_0_5@line_7
link : high@line_7 in@high
link : out@high high
link : enable in@enable
link : out@enable enable@equations_of_v

[line_7]
process : line_7
position : "delay.vhd:7:3"

[equations_of_v]
process : equations_of_v
position : "delay.vhd:4:12"

[vhdl-design]
format : 1
file : "delay.vhd"
library : "work"
text : "library ieee; use ieee.std_logic_1164.all;"
text : "entity delay is port (enable : in std_logic := '0'; high : out boolean); end;"
text : "architecture rc of delay is"
text : "  quantity v : real; -- 100\x25 of the way is 1.0"
text : "begin"
text : "  if enable = '1' use 1.0e-3 * v'dot == 1.0 - v; else 1.0e-3 * v'dot == -v; end use;"
text : "  high <= v'above(0.5);"
text : "end;"
