-- The predefined PC: an x86-64 processor on an i440FX and PIIX board. Slots 0
-- and 1 of its PCI bus are the chipset's. docs/pc.md describes it.
--
-- Components are offered transactions in the order in which they stand here.
use work.buses.all;

entity pc is
  port (pci : inout pci_bus);
end entity;

architecture structure of pc is
  signal io, acknowledge  : port_bus;
  signal memory           : memory_bus;
  signal isa_irq, irq     : booleans(15 downto 0);
  signal intr, a20_masked : boolean;
  signal keyboard_a20     : boolean;
  signal math_error       : boolean;
  signal shadow           : integer := 0;
begin
  cpu : entity work.x86_processor
    port map (io => io, memory => memory, apic => memory, acknowledge => acknowledge,
              intr => intr, a20_masked => a20_masked, math_error => math_error, shadow => shadow);

  firmware : entity work.pc_firmware port map (io => io, memory => memory);

  pic       : entity work.i8259_pair port map (io => io, acknowledge => acknowledge, irq => irq, intr => intr);
  ioapic    : entity work.io_apic port map (memory => memory, irq => irq);
  pit       : entity work.i8254 port map (io => io, irq => isa_irq(0));
  rtc       : entity work.mc146818 port map (io => io, irq => isa_irq(8));
  com1      : entity work.com1 port map (io => io, irq => isa_irq(4));
  exit_port : entity work.exit_port port map (io => io);
  vga       : entity work.vga port map (io => io, memory => memory);

  keyboard : entity work.i8042
    port map (io => io, irq => isa_irq(1), auxiliary_irq => isa_irq(12), keyboard_a20 => keyboard_a20);

  ide : entity work.piix_ide
    port map (io => io, pci => pci, primary_irq => isa_irq(14), secondary_irq => isa_irq(15));

  isa_bridge : entity work.piix
    port map (io => io, pci => pci, isa_irq => isa_irq, irq => irq,
              math_error => math_error, keyboard_a20 => keyboard_a20, a20_masked => a20_masked);

  power : entity work.piix_power port map (io => io, pci => pci, irq => isa_irq(9));

  host_bridge : entity work.i440fx port map (io => io, memory => memory, pci => pci, shadow => shadow);
end architecture;
