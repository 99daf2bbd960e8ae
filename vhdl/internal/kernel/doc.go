// Package kernel is the simulation cycle of IEEE 1076-2008, 14.7, made as IR for
// one design, so that clock edges and delta cycles run with no return to Go.
//
// Elaboration declares signals, ports and processes. [Kernel.Seal] then surveys
// the processes, by lowering each once and noting what it does to signals, and
// plans the signals. [Kernel.Start] lowers them again, into the final code.
//
// # Signals
//
// A signal and the ports that are joined to it share one store, which holds the
// current value. Each driver has a plane of its own that holds its next value,
// so an assignment without delay is a write and the setting of a flag. Delayed
// transactions wait in a slot or a queue until a timer moves them to the plane.
//
// A store is cut into atoms, in each of which the sources are the same
// throughout. To update an atom is to resolve its tree of sources, compare the
// result with the store, and tell its listeners: they wake processes and keep
// what attributes need. Ports that cannot share a store, and implicit signals,
// are immediate processes, which run in the midst of the update.
//
// # Scheduling
//
// There are no run-time lists. Whatever may need doing has a bit in a set of
// flags, and the code that tests the bit is followed by the code that does it.
// Processes with the same sensitivity share a bit, and timers form a fixed tree.
//
// Combinational processes whose glitches nothing can see are levelized: once
// they alone are left to run in a time step, one sweep in the order of their
// dependencies takes the place of the remaining delta cycles.
//
// A clocked process that has nothing new to do sleeps through edges until one of
// its inputs changes, so what is idle costs nothing beside what is busy.
package kernel
