-- Types for the ports of native components.
package buses is
  -- A signal of one of these types stands for a whole bus. Its transactions are
  -- calls between the native components that are joined to it, so VHDL only
  -- passes it through port maps, and its value means nothing.
  type unresolved_port_bus is (joined);
  type unresolved_memory_bus is (joined);
  type unresolved_pci_bus is (joined);

  type port_bus_ends is array (natural range <>) of unresolved_port_bus;
  type memory_bus_ends is array (natural range <>) of unresolved_memory_bus;
  type pci_bus_ends is array (natural range <>) of unresolved_pci_bus;

  function join_ports(ends : port_bus_ends) return unresolved_port_bus;
  function join_memory(ends : memory_bus_ends) return unresolved_memory_bus;
  function join_pci(ends : pci_bus_ends) return unresolved_pci_bus;

  subtype port_bus is join_ports unresolved_port_bus;
  subtype memory_bus is join_memory unresolved_memory_bus;
  subtype pci_bus is join_pci unresolved_pci_bus;

  type long is range -9223372036854775807 to 9223372036854775807;

  type booleans is array (natural range <>) of boolean;
  type integers is array (natural range <>) of integer;
  type reals is array (natural range <>) of real;
end package;

package body buses is
  function join_ports(ends : port_bus_ends) return unresolved_port_bus is
  begin
    return joined;
  end function;

  function join_memory(ends : memory_bus_ends) return unresolved_memory_bus is
  begin
    return joined;
  end function;

  function join_pci(ends : pci_bus_ends) return unresolved_pci_bus is
  begin
    return joined;
  end function;
end package body;
