// Exercises a 16550 in loopback, in ways whose results do not depend on speed.
#include "pc.h"

enum { DATA, IER, IIR, FCR = IIR, LCR, MCR, LSR, MSR, SCRATCH };
enum { LSR_READY = 0x01, LSR_IDLE = 0x40, MCR_LOOP = 0x10 };

static void set_line(uint16_t port, uint16_t divisor, uint8_t format) {
	out8(port + LCR, 0x80);
	out8(port + DATA, divisor);
	out8(port + IER, divisor >> 8);
	out8(port + LCR, format);
}

// send returns once the byte has left the shift register.
static void send(uint16_t port, uint8_t byte) {
	out8(port + DATA, byte);
	while (!(in8(port + LSR) & LSR_IDLE)) {}
}

// The port may be the console, so results wait here until it is out of loopback.
static struct { const char *label; uint32_t value; } results[32];
static int result_count;

static void note(const char *label, uint32_t value) {
	results[result_count].label = label;
	results[result_count++].value = value;
}

static void test_registers(uint16_t port) {
	set_line(port, 0x1234, 0x83);
	note("divisor", in8(port + IER) << 8 | in8(port + DATA));
	set_line(port, 1, 0x03);
	out8(port + SCRATCH, 0xa5);
	note("scratch", in8(port + SCRATCH));
	out8(port + IER, 0xf0);
	note("IER's spare bits", in8(port + IER));
	for (int lines = 1; lines <= 8; lines *= 2) {
		out8(port + MCR, MCR_LOOP | lines);
		note("modem line", in8(port + MSR) & 0xf0);
	}
}

static void test_without_fifos(uint16_t port) {
	out8(port + FCR, 0);
	out8(port + IER, 0x02);
	note("IIR, transmitter empty", in8(port + IIR));
	note("IIR again", in8(port + IIR));
	out8(port + IER, 0x05);
	send(port, 'a');
	note("IIR, received", in8(port + IIR));
	out8(port + DATA, 'b');
	while (in8(port + IIR) != 0x06) {}
	note("LSR, overrun", in8(port + LSR) & 0x1f);
	note("LSR again", in8(port + LSR) & 0x1f);
	note("data", in8(port + DATA));
	note("IIR, nothing", in8(port + IIR));
}

static void test_with_fifos(uint16_t port) {
	while (!(in8(port + LSR) & LSR_IDLE)) {}
	out8(port + FCR, 0x47); // trigger at 4
	for (int i = 0; i < 16; i++) send(port, 0x70 + 9 * i);
	note("IIR, FIFO filled", in8(port + IIR) & ~0x08);
	uint32_t hash = 0;
	for (int i = 0; i < 14; i++) hash = hash * 31 + in8(port + DATA);
	note("hash", hash);
	while (in8(port + IIR) & 1) {}
	note("IIR, below the trigger", in8(port + IIR));
	out8(port + FCR, 0x43);
	note("LSR, FIFO cleared", in8(port + LSR));
	note("IIR, FIFO cleared", in8(port + IIR));
}

static void test_16550(uint16_t port) {
	while (!(in8(port + LSR) & LSR_IDLE)) {}
	test_registers(port);
	test_without_fifos(port);
	test_with_fifos(port);
	out8(port + IER, 0);
	out8(port + MCR, 0);
	for (int i = 0; i < result_count; i++) show(results[i].label, results[i].value);
}
