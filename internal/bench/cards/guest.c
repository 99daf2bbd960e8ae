// The guest of the card benchmarks. -DMODE chooses what it does, -DCOUNT how often.
#include "edu.h"

enum { LOAD = 0x71311234 };
enum mode { SLEEP, COMPUTE, POLL, DMA };

static volatile uint32_t ticks;
static volatile uint8_t buffer[4096] __attribute__((aligned(4096)));

__attribute__((interrupt)) static void on_tick(struct frame *f) { (void)f; ticks++; end_of_interrupt(); }

int main(void) {
	int slot = find_card(MODE == DMA ? EDU : LOAD);
	uint32_t sum = 1;
	if (slot >= 0) {
		config_write(slot, 0x04, 6);
		bar = (uint32_t *)(config_read(slot, 0x10) & ~15u);
	}
	switch (MODE) {
	case SLEEP: // for COUNT hundredths of a second
		enable_irq(0, on_tick);
		out8(0x43, 0x34); out8(0x40, 11932 & 255); out8(0x40, 11932 >> 8);
		while (ticks < COUNT) wait_for_interrupt();
		break;
	case COMPUTE: // with a look at the card, if there is one, every 10 ms or so
		for (int round = 0; round < COUNT; round++) {
			for (int i = 0; i < 1000000; i++) sum = sum * 33 + (buffer[sum >> 20] += i);
			if (slot >= 0) ticks = REG(0);
		}
		break;
	case POLL:
		for (int i = 0; i < COUNT; i++) sum += REG(0);
		break;
	case DMA: // COUNT times 4 KiB to the card and back
		enable_irq(config_read(slot, 0x3c) & 0xff, on_interrupt);
		for (int i = 0; i < COUNT; i++) {
			dma((uint32_t)buffer, BUFFER, sizeof buffer, DMA_RUN | DMA_NOTIFY);
			next_interrupt();
			dma(BUFFER, (uint32_t)buffer, sizeof buffer, DMA_RUN | DMA_TO_MEMORY | DMA_NOTIFY);
			next_interrupt();
		}
	}
	show("sum", sum + ticks);
	if (slot >= 0) show("card", REG(0));
	return 0;
}
