// Drives the "adc" card (1234:0adc): charges its capacitor, and measures it each millisecond.
#include "pc.h"

enum { CODE = 0, CONTROL = 2 };
enum { START = 1, BUSY = 1, EXCITE = 2 };

static uint32_t io;
static volatile uint32_t ticks;

__attribute__((interrupt)) static void on_tick(struct frame *f) { (void)f; ticks++; end_of_interrupt(); }

static void next_tick(void) {
	for (uint32_t start = ticks; ticks == start;) wait_for_interrupt();
}

// One step of the converter is a millivolt.
static uint32_t millivolts(uint8_t control) {
	out8(io + CONTROL, control | START);
	while (in8(io + CONTROL) & BUSY) {}
	return in16(io + CODE);
}

int main(void) {
	int slot = find_card(0x0adc1234);
	if (slot < 0) { print("no card\n"); return 1; }
	io = config_read(slot, 0x10) & ~3u;
	config_write(slot, 0x04, 1);

	// 1193 counts of the 8254 are 0.99985 ms.
	enable_irq(0, on_tick);
	out8(0x43, 0x34); out8(0x40, 1193 & 255); out8(0x40, 1193 >> 8);
	next_tick();

	enum { SAMPLES = 12, CHARGING = 6 };
	uint32_t samples[SAMPLES];
	for (int i = 0; i < SAMPLES; i++) {
		next_tick();
		samples[i] = millivolts(i < CHARGING ? EXCITE : 0);
	}
	for (int i = 0; i < SAMPLES; i++) {
		print_decimal(i);
		print(" ms: ");
		print_decimal(samples[i]);
		print(" mV\n");
	}
	return 0;
}
