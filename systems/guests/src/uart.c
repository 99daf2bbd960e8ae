// Drives the "uart" card (1b36:0002): tests it in loopback, greets the terminal
// on its lines, and sends back in capitals one line that it takes by interrupt.
#include "serial.h"

static uint16_t port;
static volatile char line[128];
static volatile unsigned length, complete;

__attribute__((interrupt)) static void on_receive(struct frame *f) {
	(void)f;
	while (in8(port + LSR) & LSR_READY) {
		char c = in8(port + DATA);
		if (length < sizeof line) line[length++] = c;
		complete |= c == '\n';
	}
	end_of_interrupt();
}

int main(void) {
	int slot = find_card(0x00021b36);
	if (slot < 0) { print("no card\n"); return 1; }
	port = config_read(slot, 0x10) & ~3u;
	show("class", config_read(slot, 0x08));
	test_16550(port);

	enable_irq(config_read(slot, 0x3c) & 0xff, on_receive);
	for (const char *c = "say something\n"; *c; c++) send(port, *c);
	out8(port + IER, 0x01);
	out8(port + MCR, 0x0b); // DTR, RTS and OUT2
	while (!complete) wait_for_interrupt();
	print("heard ");
	for (unsigned i = 0; i < length; i++) {
		put(line[i]);
		send(port, line[i] >= 'a' && line[i] <= 'z' ? line[i] - 32 : line[i]);
	}
	print("done\n");
	return 0;
}
