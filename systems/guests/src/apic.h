// The local APIC and the I/O APIC, at their usual addresses.
#include <stdint.h>

enum { APIC_ID = 0x20, APIC_VERSION = 0x30, APIC_TPR = 0x80, APIC_PPR = 0xa0, APIC_EOI = 0xb0,
       APIC_SPURIOUS = 0xf0, APIC_ISR = 0x100, APIC_TMR = 0x180, APIC_IRR = 0x200, APIC_COMMAND = 0x300,
       APIC_TIMER = 0x320, APIC_LINT0 = 0x350, APIC_INITIAL = 0x380, APIC_CURRENT = 0x390, APIC_DIVIDE = 0x3e0 };
enum { APIC_LEVEL = 1 << 15, APIC_MASKED = 1 << 16, APIC_PERIODIC = 1 << 17, APIC_SELF = 1 << 18 };

#define APIC(offset) (*(volatile uint32_t *)(0xfee00000 + (offset)))
#define IOAPIC_PIN(pin) (*ioapic(0x10 + 2 * (pin)))

// ioapic selects a register and returns the window onto it.
static inline volatile uint32_t *ioapic(int index) {
	*(volatile uint32_t *)0xfec00000 = index;
	return (volatile uint32_t *)0xfec00010;
}
