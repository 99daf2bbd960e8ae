// The guest of "riser demo": finds the edu card, uses its registers, its
// interrupt and its DMA, and says what happened.
#include "edu.h"

static const char greeting[] = "Hello from a card made of VHDL!";
static volatile char echo[sizeof greeting + 1];

static uint64_t nanoseconds(void) { return __builtin_ia32_rdtsc(); }

static void print_duration(uint64_t start, uint64_t end) {
	print(" (");
	print_decimal(end - start);
	print(" ns)\n");
}

static int use_registers(void) {
	uint64_t start = nanoseconds();
	REG(INVERT) = 0x12345678;
	uint32_t inverted = REG(INVERT);
	uint64_t end = nanoseconds();
	print("Registers:  wrote 12345678, and the card inverted it to ");
	print_hex(inverted, 8);
	print_duration(start, end);
	return inverted == ~0x12345678u;
}

static int use_interrupt(int irq) {
	enable_irq(irq, on_interrupt);
	uint64_t start = nanoseconds();
	REG(STATUS) = NOTIFY_FACTORIAL;
	REG(FACTORIAL) = 12;
	next_interrupt();
	uint64_t end = nanoseconds();
	uint32_t product = REG(FACTORIAL);
	print("Interrupts: asked for 12!, slept, and was woken with the answer ");
	print_decimal(product);
	print_duration(start, end);
	return product == 479001600;
}

static int use_dma(void) {
	uint64_t start = nanoseconds();
	dma((uint32_t)greeting, BUFFER, sizeof greeting, DMA_RUN | DMA_NOTIFY);
	next_interrupt();
	dma(BUFFER, (uint32_t)echo + 1, sizeof greeting, DMA_RUN | DMA_NOTIFY | DMA_TO_MEMORY);
	next_interrupt();
	uint64_t end = nanoseconds();
	print("DMA:        the card read ");
	print_decimal(sizeof greeting);
	print(" bytes from memory and wrote them back elsewhere");
	print_duration(start, end);
	print("            \"");
	int same = 1;
	for (unsigned i = 0; i < sizeof greeting - 1; i++) {
		put(echo[i + 1]);
		same &= echo[i + 1] == greeting[i];
	}
	print("\"\n");
	return same;
}

int main(void) {
	int slot = find_card(EDU);
	if (slot < 0) {
		print("There is no edu card (1234:11e8) on the PCI bus: add --card edu.\n");
		return 1;
	}
	bar = (uint32_t *)(config_read(slot, 0x10) & ~15u);
	int irq = config_read(slot, 0x3c) & 0xff;
	config_write(slot, 0x04, 6); // memory space and bus mastering
	print("Found the edu card (1234:11e8) in PCI slot ");
	print_decimal(slot);
	print(", at address ");
	print_hex((uint32_t)bar, 8);
	print(", on IRQ ");
	print_decimal(irq);
	print(".\n");

	int good = use_registers();
	good &= use_interrupt(irq);
	good &= use_dma();
	print(good ? "The card works.\n" : "The card gave a wrong answer.\n");
	return !good;
}
