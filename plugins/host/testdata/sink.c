/* The sink of devices_test.go, in C. */
#include <stdlib.h>

#include "riser_plugin.h"

enum { INTERRUPT = 1, MESSAGE, COPY, TIMER, LOOP, BRIDGE, RESET, FAIL, PRINT, SEGFAULT, HANG, PAST, OUTSIDE, DRIVE_INPUT, NO_SUCH_TIMER };
enum { SLOT, GAIN, DELAY, REFUSE, WHY };
enum { PCI, LEVEL, SCALED, COUNT, WIRE, FLAGS };
enum { COPY_SIZE = (3 << 20) + 5 };

struct state {
	uint64_t result, resets, edges, config_writes, lines;
};
#define STATE ((struct state *)s->state)

static const char *create(riser_socket *s) {
	riser_header header = {
		.slot = (uint8_t)riser_generic_integer(s, SLOT), .vendor = 0x1234, .device = 0xbeef, .interrupt_pin = 1, .msi = 1,
		.bars = {{.size = 4096}, {.size = 64, .io = 1}, {.size = UINT64_C(1) << 32, .wide = 1}},
	};
	if (riser_generic_integer(s, REFUSE)) return riser_generic_string(s, WHY);
	s->user = calloc(1, COPY_SIZE);
	riser_new_timer(s);
	riser_watch(s, LEVEL);
	riser_watch(s, WIRE);
	riser_watch_intx(s, PCI);
	riser_respond(s, PCI);
	riser_define(s, riser_new_function(s, PCI, &header), 0x80, 2, 0x1200, 0xff);
	return NULL;
}

static void misbehave(riser_socket *s, uint64_t command) {
	printf("last words\n");
	switch (command) {
	case SEGFAULT: *(volatile int *)(uintptr_t)STATE->result = 0; break;
	case HANG: for (;;) {}
	case PAST: riser_timer_after(s, 0, -1); break;
	case OUTSIDE: riser_dma_write(s, 0, UINT64_C(1) << 40, s->user, 8); break;
	case DRIVE_INPUT: riser_drive_real(s, LEVEL, 0, 1); break;
	case NO_SUCH_TIMER: riser_timer_after(s, 5, 1); break;
	}
}

static void run(riser_socket *s, uint64_t command) {
	uint8_t word[4];
	riser_transaction read = {.space = RISER_MEMORY, .address = (16 << 20) - 2, .size = 4, .data = word};
	switch (command) {
	case INTERRUPT: riser_set_interrupt(s, 0, 1); STATE->result = STATE->lines; break;
	case MESSAGE: riser_send_msi(s, 0); break;
	case COPY: riser_dma_read(s, 0, 1, s->user, COPY_SIZE); riser_dma_write(s, 0, (4 << 20) + 2, s->user, COPY_SIZE); break;
	case TIMER: riser_timer_after(s, 0, riser_generic_integer(s, DELAY)); STATE->result = (uint64_t)riser_timer_due(s, 0); break;
	case LOOP: riser_drive(s, WIRE, 0, RISER_0); STATE->result = (uint64_t)riser_get(s, WIRE, 0) << 8 | STATE->edges; break;
	case BRIDGE: riser_transfer(s, PCI, &read); STATE->result = riser_value(&read); break;
	case RESET: riser_request_reset(s); break;
	case FAIL: riser_fail(s, "expected %d", 42); break;
	default: misbehave(s, command);
	}
}

static int serve(riser_socket *s, int function, int bar, uint64_t offset, riser_transaction *t) {
	uint64_t flags = 0;
	(void)bar;
	for (int i = 0; i < 3; i++) flags |= (uint64_t)riser_get(s, FLAGS, i) << i;
	if (t->write) run(s, riser_value(t));
	else if (offset == 56) return RISER_ABORTED;
	else if (offset > 56) riser_set_value(t, offset);
	else if (offset == 48) riser_set_value(t, riser_config(s, function, 0x80, 2));
	else if (offset == 40) riser_set_value(t, flags);
	else riser_set_value(t, ((uint64_t *)s->state)[offset / 8]);
	return RISER_DONE;
}

static int offer(riser_socket *s, int port, riser_transaction *t) {
	(void)s, (void)port;
	if (t->space != RISER_IO || t->address / 4 != 0x20) return RISER_UNCLAIMED;
	t->size = 1;
	t->data[0] = (uint8_t)t->address;
	return RISER_DONE;
}

static void reset(riser_socket *s) { STATE->resets++; }

static void timer(riser_socket *s, int which) { riser_drive(s, COUNT, which, (int32_t)-(s->now / RISER_NS)); }

static void pin_changed(riser_socket *s, int port, int element) {
	if (port == WIRE) STATE->edges++;
	else riser_drive_real(s, SCALED, 0, riser_get_real(s, port, element) * riser_generic_real(s, GAIN));
}

static void config_written(riser_socket *s, int function, int offset, int size) {
	(void)function, (void)size;
	STATE->config_writes = (uint64_t)offset;
}

static void intx_changed(riser_socket *s, int port, int slot, int pin, int asserted) {
	(void)port, (void)pin;
	if (riser_intx(s, PCI, slot, 0) == asserted) STATE->lines++;
}

static void save(riser_socket *s) { riser_save(s, s->user, COPY_SIZE); }

static void restore(riser_socket *s, const void *data, size_t size) { memcpy(s->user, data, size); }

static const riser_generic generics[] = {
	{.name = "slot", .type = RISER_INTEGER, .integer = 4}, {.name = "gain", .type = RISER_REAL, .real = 2},
	{.name = "delay", .type = RISER_TIME, .integer = RISER_US}, {.name = "refuse", .type = RISER_BOOLEAN},
	{.name = "why", .type = RISER_STRING, .string = "no reason"}, {0},
};

static const riser_port ports[] = {
	{"pci", RISER_PCI_BUS, 0, 0}, {"level", RISER_REAL, RISER_IN, 0}, {"scaled", RISER_REAL, RISER_OUT, 0},
	{"count", RISER_INTEGER, RISER_OUT, 0}, {"wire", RISER_STD_LOGIC, RISER_INOUT, 0}, {"flags", RISER_BOOLEAN, RISER_IN, 3}, {0},
};

static const riser_model sink = {
	"sink", generics, ports, sizeof(struct state), create, reset, serve, timer, pin_changed, config_written, offer, intx_changed, save, restore, NULL, NULL, NULL,
};

RISER_PLUGIN(&sink);
