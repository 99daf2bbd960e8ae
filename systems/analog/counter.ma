% The four-bit counter of the sAMS-VHDL report, with its clock as a coupled model.
[top]
components : count@Process_4_Counter clock
components : b1@Signal b2@Signal b3@Signal b4@Signal
out : clk bo1 bo2 bo3 bo4
link : out@clock clk@count
link : out@clock clk
link : q1@count in@b1
link : q2@count in@b2
link : q3@count in@b3
link : q4@count in@b4
link : out@b1 d1@count
link : out@b2 d2@count
link : out@b3 d3@count
link : out@b4 d4@count
link : out@b1 bo1
link : out@b2 bo2
link : out@b3 bo3
link : out@b4 bo4

[clock]
components : inv@Process_Inv temp@Signal
out : out
link : out@temp in@inv
link : out@inv in@temp
link : out@temp out

[temp]
Transport_Delay : 00:00:00:010
