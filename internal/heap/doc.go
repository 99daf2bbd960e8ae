// Package heap shortens start-up. Compiling a design touches tens of megabytes
// once, and in a virtual machine the page faults take a third of that time.
package heap
