% The low-pass filter of the sAMS-VHDL report, driven from an event file. Its messages count quanta of 10 mV.
[top]
components : int@rkIntegModel scale@QuantumMultiply
in : vin
out : y
link : vin in@scale
link : out@scale vin@int
link : y@int y

[int]
y0 : 0
R : 1000
C : 1.0E-6

[scale]
Attenuation : 100
