// Package cosim builds and runs a machine: the PC, the cards that are plugged
// into it, and the VHDL that joins them.
//
// [Run] is the command "riser run", and the fields of [Options] are its flags.
// The same options give the same [Summary] on every host.
package cosim
