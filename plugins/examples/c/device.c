/* A riser plugin to start from. Build it with "make", and plug it in with
 * "riser run --card ./device.so".
 *
 * The device (1234:5e51) adds up the bytes of a buffer in the guest's memory, and
 * interrupts when it has the sum. */
#include "riser_plugin.h"

/* Its 32-bit registers, in BAR0. */
enum {
	ADDRESS, /* of the buffer */
	LENGTH,  /* writing it starts the work */
	SUM,
	DONE, /* 1 while the device interrupts; any write clears it */
	REGISTERS
};

enum { MAX_LENGTH = 1 << 16 };
#define TIME_PER_BYTE (10 * RISER_NS)

/* Each of these is the first, and only one, of its kind. */
enum { SLOT = 0, PCI = 0, FUNCTION = 0, FINISHED = 0 };

/* All that changes as the device runs. Snapshots keep it. */
struct state {
	uint32_t registers[REGISTERS];
};

static const char *create(riser_socket *s) {
	const riser_header header = {
		.slot = (uint8_t)riser_generic_integer(s, SLOT),
		.vendor = 0x1234, .device = 0x5e51, .class_code = 0x088000,
		.interrupt_pin = 1, .msi = 1,
		.bars = {{.size = 4096}},
	};
	riser_new_timer(s);
	riser_new_function(s, PCI, &header);
	return NULL;
}

static void reset(riser_socket *s) { *(struct state *)s->state = (struct state){{0}}; }

static void write_register(riser_socket *s, uint64_t index, uint32_t value) {
	uint32_t *registers = ((struct state *)s->state)->registers;
	switch (index) {
	case ADDRESS:
		registers[ADDRESS] = value;
		break;
	case LENGTH:
		registers[LENGTH] = value < MAX_LENGTH ? value : MAX_LENGTH;
		riser_timer_after(s, FINISHED, registers[LENGTH] * TIME_PER_BYTE);
		break;
	case DONE:
		registers[DONE] = 0;
		riser_set_interrupt(s, FUNCTION, 0);
		break;
	}
}

/* Serves a transaction a word at a time, so that any size and alignment works. */
static int serve(riser_socket *s, int function, int bar, uint64_t offset, riser_transaction *t) {
	const uint32_t *registers = ((struct state *)s->state)->registers;
	(void)function, (void)bar;
	for (uint64_t i = 0; i < t->size;) {
		uint64_t index = (offset + i) / 4;
		uint32_t word = index < REGISTERS ? registers[index] : 0;
		for (unsigned shift = (offset + i) % 4 * 8; shift < 32 && i < t->size; shift += 8, i++) {
			if (t->write)
				word = (word & ~(0xffu << shift)) | (uint32_t)t->data[i] << shift;
			else
				t->data[i] = (uint8_t)(word >> shift);
		}
		if (t->write) write_register(s, index, word);
	}
	return RISER_DONE;
}

static void finish(riser_socket *s, int timer) {
	uint32_t *registers = ((struct state *)s->state)->registers;
	uint8_t buffer[MAX_LENGTH] = {0};
	(void)timer;
	riser_dma_read(s, FUNCTION, registers[ADDRESS], buffer, registers[LENGTH]);
	registers[SUM] = 0;
	for (uint32_t i = 0; i < registers[LENGTH]; i++) registers[SUM] += buffer[i];
	registers[DONE] = 1;
	riser_set_interrupt(s, FUNCTION, 1);
	riser_send_msi(s, FUNCTION);
}

static const riser_generic generics[] = {{.name = "slot", .type = RISER_INTEGER, .integer = 2}, {0}};
static const riser_port ports[] = {{.name = "pci", .kind = RISER_PCI_BUS}, {0}};

static const riser_model device = {
	.name = "device", .generics = generics, .ports = ports, .state_size = sizeof(struct state),
	.create = create, .reset = reset, .access = serve, .timer = finish,
};

RISER_PLUGIN(&device);
