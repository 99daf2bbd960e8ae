/* Device plugins for riser, in C or C++. docs/plugins.md is the manual.
 *
 * Fill in a riser_model, name it in RISER_PLUGIN, and build with
 *
 *     cc -shared -fPIC -o device.so device.c
 *
 * riser loads the library in a process of its own. Callbacks run one at a time,
 * on one thread, and only they may call the functions below. A call can set off
 * another callback before it returns, as driving a pin that the model watches does.
 *
 * Times are simulated, in picoseconds. Ports and generics are numbered from 0 as
 * the model lists them; timers, PCI functions and I2C ends as the instance made them.
 */
#ifndef RISER_PLUGIN_H
#define RISER_PLUGIN_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* riser loads every library that was built with this or an earlier number. */
#define RISER_ABI 1

typedef int64_t riser_time;
#define RISER_NS INT64_C(1000)
#define RISER_US INT64_C(1000000)
#define RISER_MS INT64_C(1000000000)
#define RISER_S INT64_C(1000000000000)
#define RISER_NEVER INT64_MAX

/* The kinds of port, and with the last two, the types of generic. */
enum { RISER_BOOLEAN, RISER_INTEGER, RISER_REAL, RISER_STD_LOGIC, RISER_PORT_BUS, RISER_MEMORY_BUS, RISER_PCI_BUS,
       RISER_STRING, RISER_TIME };
enum { RISER_IN, RISER_OUT, RISER_INOUT };
enum { RISER_U, RISER_X, RISER_0, RISER_1, RISER_Z, RISER_W, RISER_L, RISER_H, RISER_DASH };
enum { RISER_IO, RISER_MEMORY, RISER_CONFIG };

/* How a transaction ended. RISER_UNCLAIMED is a master abort. */
enum { RISER_UNCLAIMED, RISER_DONE, RISER_ABORTED };

/* The steps of an I2C transfer. The data of a start is the address byte, with R/W in
 * bit 0. Only a master has RISER_I2C_READ_LAST, a read that it does not acknowledge. */
enum { RISER_I2C_START, RISER_I2C_WRITE, RISER_I2C_READ, RISER_I2C_READ_LAST, RISER_I2C_STOP };

/* Names are lower-case VHDL identifiers, since the model's entity is generated from them. */
typedef struct riser_generic {
	const char *name;
	int32_t type;
	int64_t integer; /* the default of a boolean, an integer or a time */
	double real;
	const char *string;
} riser_generic;

typedef struct riser_port {
	const char *name;
	int32_t kind, mode;
	int32_t width; /* 0 for a scalar; else a vector (width-1 downto 0) */
} riser_port;

/* A read or a write of consecutive bytes, at any alignment. A target that takes
 * only the start of it lowers size, and is offered the rest again. A memory
 * transaction of size 0 only asks who decodes the address. */
typedef struct riser_transaction {
	int32_t space, write;
	uint64_t address, size;
	uint8_t *data;
} riser_transaction;

typedef struct riser_bar {
	uint64_t size; /* a power of two, or 0 for an unused register */
	uint8_t io, wide, prefetchable;
} riser_bar;

/* A PCI function. riser keeps its configuration space and decodes its BARs. */
typedef struct riser_header {
	uint8_t slot, function, multi_function, revision;
	uint16_t vendor, device, subsystem_vendor, subsystem;
	uint32_t class_code;   /* as in 0x070002 */
	uint8_t interrupt_pin; /* 0 for none, 1 for INTA# */
	uint8_t msi;
	uint8_t master_aborts; /* DMA that nobody claims is the guest's mistake, and does not end the run */
	riser_bar bars[6];     /* a wide one takes two registers and one entry */
} riser_header;

/* One instance of a model. */
typedef struct riser_socket {
	/* The model's state_size bytes, zero at first. They are saved in snapshots,
	 * so they hold all that changes as the device runs, and no pointers. */
	void *state;
	void *user; /* for what is not saved, such as an open file */
	riser_time now;
	const char *name;
	uint64_t (*call)(struct riser_socket *, uint64_t what, uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e);
} riser_socket;

/* Any callback may be null. Each list ends with an entry whose name is null. */
typedef struct riser_model {
	const char *name;
	const riser_generic *generics;
	const riser_port *ports;
	size_t state_size;

	/* Makes the timers, watches and PCI functions. Returns null, or why it cannot. */
	const char *(*create)(riser_socket *);
	/* At power-on and at each reset. Timers have been stopped and PCI functions reset. */
	void (*reset)(riser_socket *);
	/* Serves a transaction in a BAR, at an offset from its base. Returns RISER_DONE or RISER_ABORTED. */
	int (*access)(riser_socket *, int function, int bar, uint64_t offset, riser_transaction *);
	void (*timer)(riser_socket *, int timer);
	void (*pin_changed)(riser_socket *, int port, int element);
	void (*config_written)(riser_socket *, int function, int offset, int size);
	/* After riser_respond. Returns RISER_UNCLAIMED, having changed nothing, for an address that is not its own. */
	int (*offer)(riser_socket *, int port, riser_transaction *);
	void (*intx_changed)(riser_socket *, int port, int slot, int pin, int asserted);

	/* For state that does not fit in state_size. save hands it to riser_save, in
	 * any number of pieces; restore gets it back whole. */
	void (*save)(riser_socket *);
	void (*restore)(riser_socket *, const void *data, size_t size);
	/* At the end of the run. Returns null, or what went wrong. */
	const char *(*close)(riser_socket *);

	/* Serves a step of an I2C target, which gets every start. Returns whether it acknowledges, or the byte that is read. */
	int (*i2c)(riser_socket *, int end, int step, int data);
	/* Follows each step of an I2C master, with the byte that was on the bus. */
	void (*i2c_done)(riser_socket *, int end, int data, int acknowledged);
} riser_model;

typedef struct riser_plugin {
	uint32_t abi;
	const riser_model *const *models;
} riser_plugin;

#ifdef __cplusplus
#define RISER_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define RISER_EXPORT __attribute__((visibility("default")))
#endif

/* Lists the library's models: RISER_PLUGIN(&my_model); With --card, the first that
 * has a RISER_PCI_BUS port is the card, and its generic "slot" is set. */
#define RISER_PLUGIN(...)                                               \
	static const riser_model *const riser_models_[] = {__VA_ARGS__, 0}; \
	RISER_EXPORT const riser_plugin riser_plugin_table = {RISER_ABI, riser_models_}

/* What riser_socket.call does. Use the functions below. */
enum { RISER_CALL_GENERIC, RISER_CALL_GET, RISER_CALL_DRIVE, RISER_CALL_WATCH, RISER_CALL_NEW_TIMER, RISER_CALL_SET_TIMER,
       RISER_CALL_GET_TIMER, RISER_CALL_NEW_FUNCTION, RISER_CALL_DEFINE, RISER_CALL_CONFIG, RISER_CALL_SET_INTERRUPT,
       RISER_CALL_SEND_MSI, RISER_CALL_DMA, RISER_CALL_RESPOND, RISER_CALL_TRANSFER, RISER_CALL_FORWARD, RISER_CALL_FORGET,
       RISER_CALL_SET_INTX, RISER_CALL_GET_INTX, RISER_CALL_WATCH_INTX, RISER_CALL_LOG, RISER_CALL_NOTE, RISER_CALL_FINISH,
       RISER_CALL_FAIL, RISER_CALL_FAULT, RISER_CALL_RESET, RISER_CALL_SAVE, RISER_CALL_GET_BITS, RISER_CALL_DRIVE_BITS,
       RISER_CALL_I2C_TARGET, RISER_CALL_I2C_MASTER, RISER_CALL_I2C_STEP };

#define RISER_CALL_(what, a, b, c, d, e) \
	s->call(s, RISER_CALL_##what, (uint64_t)(a), (uint64_t)(b), (uint64_t)(c), (uint64_t)(d), (uint64_t)(e))

static inline double riser_real_(uint64_t bits) { double real; memcpy(&real, &bits, 8); return real; }
static inline uint64_t riser_bits_(double real) { uint64_t bits; memcpy(&bits, &real, 8); return bits; }

/* Generics. A string lasts as long as the instance. */
static inline int64_t riser_generic_integer(riser_socket *s, int generic) { return (int64_t)RISER_CALL_(GENERIC, generic, 0, 0, 0, 0); }
static inline double riser_generic_real(riser_socket *s, int generic) { return riser_real_(RISER_CALL_(GENERIC, generic, 0, 0, 0, 0)); }
static inline const char *riser_generic_string(riser_socket *s, int generic) {
	return (const char *)(uintptr_t)RISER_CALL_(GENERIC, generic, 0, 0, 0, 0);
}

/* Signals. The element of a scalar is 0. A std_logic driver starts at RISER_Z. */
static inline int32_t riser_get(riser_socket *s, int port, int element) { return (int32_t)RISER_CALL_(GET, port, element, 0, 0, 0); }
static inline double riser_get_real(riser_socket *s, int port, int element) { return riser_real_(RISER_CALL_(GET, port, element, 0, 0, 0)); }
static inline void riser_drive(riser_socket *s, int port, int element, int32_t value) { RISER_CALL_(DRIVE, port, element, value, 0, 0); }
static inline void riser_drive_real(riser_socket *s, int port, int element, double value) {
	RISER_CALL_(DRIVE, port, element, riser_bits_(value), 0, 0);
}
/* The lowest elements of a std_logic port as a number, of 64 bits at most. All but '1' and 'H' read as 0. */
static inline uint64_t riser_get_bits(riser_socket *s, int port, int count) { return RISER_CALL_(GET_BITS, port, count, 0, 0, 0); }
static inline void riser_drive_bits(riser_socket *s, int port, int count, uint64_t value) { RISER_CALL_(DRIVE_BITS, port, count, value, 0, 0); }
/* In create: has pin_changed called for every element of a port. */
static inline void riser_watch(riser_socket *s, int port) { RISER_CALL_(WATCH, port, 0, 0, 0, 0); }

/* Timers are made in create. Each setting replaces the last, and RISER_NEVER stops one. */
static inline int riser_new_timer(riser_socket *s) { return (int)RISER_CALL_(NEW_TIMER, 0, 0, 0, 0, 0); }
static inline void riser_timer_at(riser_socket *s, int timer, riser_time due) { RISER_CALL_(SET_TIMER, timer, due, 0, 0, 0); }
static inline void riser_timer_after(riser_socket *s, int timer, riser_time span) {
	riser_timer_at(s, timer, span > RISER_NEVER - s->now ? RISER_NEVER : s->now + span);
}
static inline riser_time riser_timer_due(riser_socket *s, int timer) { return (riser_time)RISER_CALL_(GET_TIMER, timer, 0, 0, 0, 0); }

/* In create: adds a PCI function on a port. If that fails, so does create. */
static inline int riser_new_function(riser_socket *s, int port, const riser_header *header) {
	return (int)RISER_CALL_(NEW_FUNCTION, port, (uintptr_t)header, 0, 0, 0);
}
/* Gives a configuration register of 1 to 8 bytes its value at reset and its writable bits. */
static inline void riser_define(riser_socket *s, int function, int offset, int size, uint64_t value, uint64_t writable) {
	RISER_CALL_(DEFINE, function, offset, size, value, writable);
}
static inline uint64_t riser_config(riser_socket *s, int function, int offset, int size) { return RISER_CALL_(CONFIG, function, offset, size, 0, 0); }
/* INTx follows, unless the guest has disabled it or enabled MSI. */
static inline void riser_set_interrupt(riser_socket *s, int function, int pending) { RISER_CALL_(SET_INTERRUPT, function, pending, 0, 0, 0); }
/* Does nothing unless MSI is enabled. */
static inline void riser_send_msi(riser_socket *s, int function) { RISER_CALL_(SEND_MSI, function, 0, 0, 0, 0); }
/* DMA of any size. Without bus mastering it does nothing and is RISER_UNCLAIMED. */
static inline int riser_dma_read(riser_socket *s, int function, uint64_t address, void *data, size_t size) {
	return (int)RISER_CALL_(DMA, function, 0, address, (uintptr_t)data, size);
}
static inline int riser_dma_write(riser_socket *s, int function, uint64_t address, const void *data, size_t size) {
	return (int)RISER_CALL_(DMA, function, 1, address, (uintptr_t)data, size);
}

/* The first eight bytes of a transaction, as a little-endian number. */
static inline uint64_t riser_value(const riser_transaction *t) {
	uint64_t value = 0;
	for (uint64_t i = 0; i < t->size && i < 8; i++) value |= (uint64_t)t->data[i] << 8 * i;
	return value;
}
static inline void riser_set_value(riser_transaction *t, uint64_t value) {
	for (uint64_t i = 0; i < t->size && i < 8; i++) t->data[i] = (uint8_t)(value >> 8 * i);
}

/* In create: each adds an end to the I2C bus of two inout std_logic ports. riser works the bits. */
static inline int riser_i2c_target(riser_socket *s, int scl, int sda) { return (int)RISER_CALL_(I2C_TARGET, scl, sda, 0, 0, 0); }
static inline int riser_i2c_master(riser_socket *s, int scl, int sda, riser_time period) { return (int)RISER_CALL_(I2C_MASTER, scl, sda, period, 0, 0); }
/* Begins a master's step, once its last is done. */
static inline void riser_i2c_step(riser_socket *s, int end, int step, uint8_t data) { RISER_CALL_(I2C_STEP, end, step, data, 0, 0); }

/* For bridges, and devices that decode addresses themselves. The first two are for create. */
static inline void riser_respond(riser_socket *s, int port) { RISER_CALL_(RESPOND, port, 0, 0, 0, 0); }
static inline void riser_watch_intx(riser_socket *s, int port) { RISER_CALL_(WATCH_INTX, port, 0, 0, 0, 0); }
static inline int riser_transfer(riser_socket *s, int port, riser_transaction *t) { return (int)RISER_CALL_(TRANSFER, port, (uintptr_t)t, 0, 0, 0); }
static inline int riser_forward(riser_socket *s, int port, riser_transaction *t) { return (int)RISER_CALL_(FORWARD, port, (uintptr_t)t, 0, 0, 0); }
/* Says that a responder now decodes new addresses. */
static inline void riser_forget(riser_socket *s, int port) { RISER_CALL_(FORGET, port, 0, 0, 0, 0); }
static inline void riser_set_intx(riser_socket *s, int port, int slot, int pin, int asserted) { RISER_CALL_(SET_INTX, port, slot, pin, asserted, 0); }
static inline int riser_intx(riser_socket *s, int port, int slot, int pin) { return (int)RISER_CALL_(GET_INTX, port, slot, pin, 0, 0); }

#define RISER_PRINTF_(name, what)                                                                        \
	__attribute__((format(printf, 2, 3))) static inline void name(riser_socket *s, const char *format, ...) { \
		char text[1024];                                                                                 \
		va_list arguments;                                                                               \
		va_start(arguments, format);                                                                     \
		vsnprintf(text, sizeof text, format, arguments);                                                 \
		va_end(arguments);                                                                               \
		RISER_CALL_(what, (uintptr_t)text, 0, 0, 0, 0);                                                  \
	}
RISER_PRINTF_(riser_log, LOG)     /* tells the user, with the time and the instance's name */
RISER_PRINTF_(riser_fail, FAIL)   /* ends the run as a failed test */
RISER_PRINTF_(riser_fault, FAULT) /* ends the run because the device itself broke */

/* Ends the run as passed. */
static inline void riser_finish(riser_socket *s) { RISER_CALL_(FINISH, 0, 0, 0, 0, 0); }
/* Records an event in the trace and the digest. */
static inline void riser_note(riser_socket *s, const char *what, uint64_t value) { RISER_CALL_(NOTE, (uintptr_t)what, value, 0, 0, 0); }
/* Resets the machine once the present callback is over. */
static inline void riser_request_reset(riser_socket *s) { RISER_CALL_(RESET, 0, 0, 0, 0, 0); }
/* In save: adds to the saved state. */
static inline void riser_save(riser_socket *s, const void *data, size_t size) { RISER_CALL_(SAVE, (uintptr_t)data, size, 0, 0, 0); }

#ifdef __cplusplus
}
#endif

#endif
