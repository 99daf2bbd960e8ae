% The CODEC experiment of Li, Pearce and Wainer. docs/real-time.md runs it.
[top]
components : codec@Codec       % codec@board puts a real device in the model's place
components : control@Queue analog@Generator display@Display
in : command stop
out : signal ground
link : command in@control
link : out@control controlin@codec
link : out@analog analogin@codec
link : digitout@codec done@control
link : digitout@codec in@display
link : signal@display signal
link : ground@display ground
link : stop stop@analog

% It holds a command back until the last one's result has come.
[control]
preparation : 00:00:00:000

% A ramp of 0.2 V every 300 ms.
[analog]
mean : 0.3
increment : 0.2

[board]
components : port@SerialBridge
in : controlin analogin
out : digitout
link : controlin controlin@port
link : analogin analogin@port
link : digitout@port digitout

[port]
device : codec.tty
baud : 115200
timeout : 00:00:02:000
