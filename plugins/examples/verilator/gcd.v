// Finds the greatest common divisor of two numbers by subtraction, one step for each
// period of its own 50 MHz oscillator. That runs only while there is work to do.
`timescale 1ns / 1ps

module gcd (
    input  wire        start,  // a and b hold while it is high; lowering it clears done
    input  wire [15:0] a,
    input  wire [15:0] b,
    output reg         done = 0,
    output reg  [15:0] result = 0
);
  reg clk = 0, loaded = 0;
  reg [15:0] other = 0;

  initial
    forever begin
      wait (start && !done);
      #10 clk = 1;
      #10 clk = 0;
    end

  always @(posedge clk or negedge start)
    if (!start) {loaded, done} <= 2'b00;
    else if (!loaded) {loaded, result, other} <= {1'b1, a, b};
    else if (other == 0) done <= 1;
    else if (result > other) {result, other} <= {other, result - other};
    else if (result == 0) {result, other} <= {other, 16'd0};
    else other <= other - result;
endmodule
