// A driver for the "edu" card (1234:11e8). docs/pci-core.md has its registers.
#include "pc.h"

enum { ID = 0x00, INVERT = 0x04, FACTORIAL = 0x08, STATUS = 0x20, IRQ_STATUS = 0x24,
       IRQ_RAISE = 0x60, IRQ_ACK = 0x64, DMA_SRC = 0x80, DMA_DST = 0x88, DMA_COUNT = 0x90,
       DMA_COMMAND = 0x98, BUFFER = 0x40000 };
enum { EDU = 0x11e81234, NOTIFY_FACTORIAL = 0x80, DMA_RUN = 1, DMA_TO_MEMORY = 2, DMA_NOTIFY = 4 };

static volatile uint32_t *bar, causes, interrupts;
#define REG(offset) bar[(offset) / 4]

// on_interrupt serves INTA# through the 8259s.
__attribute__((interrupt)) static void on_interrupt(struct frame *f) {
	(void)f;
	causes = REG(IRQ_STATUS);
	REG(IRQ_ACK) = causes;
	interrupts++;
	end_of_interrupt();
}

static uint32_t next_interrupt(void) {
	while (!causes) wait_for_interrupt();
	uint32_t seen = causes;
	causes = 0;
	return seen;
}

static void dma(uint32_t src, uint32_t dst, uint32_t count, uint32_t command) {
	REG(DMA_SRC) = src;
	REG(DMA_DST) = dst;
	REG(DMA_COUNT) = count;
	REG(DMA_COMMAND) = command;
}
