// Package vhdl compiles and simulates VHDL-93 and VHDL-2008.
//
// [Compile] turns sources into a [Program], which can describe its entities and
// be elaborated, any number of times, into a [Simulation]. Between
// [Program.Elaborate] and the first [Simulation.RunUntil] the caller may attach
// drivers, watches and waves; the code that runs is then made for exactly those.
//
// An entity whose architecture has the attribute FOREIGN is left to the caller,
// who finds it in [Simulation.Foreign] and works its ports as [Net] values.
//
// Every error is an [*Error], but for that of a cancelled context. A Program or
// a Simulation is used by one goroutine at a time.
package vhdl
