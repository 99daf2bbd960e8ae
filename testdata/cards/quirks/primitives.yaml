# It is built of Xilinx's primitives, and has a register with no reset.
sources: [primitives.vhd, ../timer.vhd]
zero-registers: true
