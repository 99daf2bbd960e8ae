// Drives the edu card's interrupt in three ways: INTA# through the 8259s, INTA#
// through the I/O APIC, and MSI. Then it moves data at every alignment.
#include "apic.h"
#include "edu.h"

enum { PIN_VECTOR = 0x50, MESSAGE_VECTOR = 0x61, INTX_DISABLE = 1 << 10, INTX_STATUS = 1 << 19 };

static volatile uint32_t serving, deaf;
static volatile uint8_t source[32], echo[32];

// on_apic leaves the card asking while deaf counts down.
__attribute__((interrupt)) static void on_apic(struct frame *f) {
	(void)f;
	interrupts++;
	serving = APIC(APIC_PPR);
	if (deaf) deaf--;
	else REG(IRQ_ACK) = causes = REG(IRQ_STATUS);
	APIC(APIC_EOI) = 0;
}

static void raise(const char *label, uint32_t cause) {
	interrupts = 0;
	REG(IRQ_RAISE) = cause;
	show(label, next_interrupt());
	show("  interrupts", interrupts);
}

static uint32_t pic_requests(void) {
	out8(0xa0, 0x0a);
	return in8(0xa0) << 8;
}

static void intx_disable(int slot, int irq) {
	REG(IRQ_RAISE) = 2;
	show("pin asserted", (REG(IRQ_STATUS), pic_requests() >> irq & 1));
	config_write(slot, 0x04, 6 | INTX_DISABLE);
	show("status while disabled", config_read(slot, 0x04) & INTX_STATUS);
	show("pin while disabled", pic_requests() >> irq & 1);
	config_write(slot, 0x04, 6);
	show("after enabling", next_interrupt());
}

// copies moves spans through the card, and counts the bytes that come out wrong.
static uint32_t copies(void) {
	static const uint8_t counts[] = {1, 2, 7, 21};
	uint32_t wrong = 0;
	for (unsigned from = 0; from < 4; from++)
		for (unsigned step = 0; step < 4; step++) {
			unsigned count = counts[step], inside = BUFFER + (from + 2 * step + 1) % 4, to = (3 * from + step) % 4;
			for (unsigned i = 0; i < sizeof source; i++) source[i] = 1 + i + 8 * from + 64 * step, echo[i] = 0;
			dma((uint32_t)source + from, inside, count, DMA_RUN | DMA_NOTIFY);
			next_interrupt();
			dma(inside, (uint32_t)echo + to, count, DMA_RUN | DMA_NOTIFY | DMA_TO_MEMORY);
			next_interrupt();
			for (unsigned i = 0; i < sizeof echo; i++) wrong += echo[i] != (i - to < count ? source[i - to + from] : 0);
		}
	return wrong;
}

int main(void) {
	int slot = find_card(EDU);
	if (slot < 0) { print("no card\n"); return 1; }
	bar = (uint32_t *)(config_read(slot, 0x10) & ~15u);
	int irq = config_read(slot, 0x3c) & 0xff;
	config_write(slot, 0x04, 6);
	show("irq", irq);

	enable_irq(irq, on_interrupt);
	raise("8259", 1);
	intx_disable(slot, irq);
	out8(0x21, 0xff);

	set_vector(PIN_VECTOR, on_apic);
	IOAPIC_PIN(irq) = PIN_VECTOR | APIC_LEVEL;
	deaf = 2;
	raise("I/O APIC, twice unanswered", 4);
	show("  priority", serving);

	int msi = config_read(slot, 0x34) & 0xff;
	show("capability", config_read(slot, msi));
	set_vector(MESSAGE_VECTOR, on_apic);
	config_write(slot, msi + 4, 0xfee00000);
	config_write(slot, msi + 8, 0);
	config_write(slot, msi + 12, MESSAGE_VECTOR);
	config_write(slot, msi, 1 << 16);
	raise("MSI", 8);
	show("  priority", serving);
	REG(STATUS) = NOTIFY_FACTORIAL;
	REG(FACTORIAL) = 100000;
	show("factorial", next_interrupt());
	show("  100000!", REG(FACTORIAL));

	interrupts = 0;
	show("wrong bytes", copies());
	show("  interrupts", interrupts);
	print("done\n");
	return 0;
}
