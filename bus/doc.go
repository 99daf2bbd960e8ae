// Package bus is everything that a component of a riser machine can see.
//
// A [Model] declares a kind of component: its generics, its ports and its
// constructor. The constructor receives a [Socket], through which the component
// reads the time, makes each [Timer] it needs, and reaches its ports: a [Pin]
// for a signal, a [Link] for a bus. Components never hold one another.
//
// A bus cycle is one call that carries a [Transaction]. [PCIFunction] builds a
// PCI device's configuration space, interrupts and DMA on top of a Link.
//
// A [Board] holds the components, the nets that join them and the one clock.
// It runs on one thread, and nothing in it depends on the host's time.
package bus
