// Drives the "sound" card (1234:50d0): tests its registers, and plays a tune.
//
// On the bare machine it sleeps between notes. With the word "compute" on its
// command line it counts primes all the while, and with "encore" it plays ten times.
// It is also a Linux program that needs no headers: as root, with /sys mounted,
// "tcc -run sound.c".

enum { NOTE, VOLUME };
enum { CARD = 0x50d01234, COMMAND = 0x04, BAR = 0x10, ENABLE_IO = 1 };

#if __STDC_HOSTED__
int printf(const char *, ...), snprintf(char *, unsigned long, const char *, ...);
int open(const char *, int, ...), ioperm(unsigned long, unsigned long, int);
long pread(int, void *, unsigned long, long), pwrite(int, const void *, unsigned long, long);
struct timespec { long seconds, nanoseconds; };
int clock_gettime(int, struct timespec *), clock_nanosleep(int, int, const struct timespec *, struct timespec *);
enum { O_RDWR = 2, CLOCK_MONOTONIC = 1, TIMER_ABSTIME = 1 };

static void out8(unsigned short p, unsigned char v) { __asm__ volatile("outb %%al,%%dx" : : "a"(v), "d"(p)); }
static void out16(unsigned short p, unsigned short v) { __asm__ volatile("outw %%ax,%%dx" : : "a"(v), "d"(p)); }
static unsigned char in8(unsigned short p) { unsigned char v; __asm__ volatile("inb %%dx,%%al" : "=a"(v) : "d"(p)); return v; }
static unsigned in32(unsigned short p) { unsigned v; __asm__ volatile("inl %%dx,%%eax" : "=a"(v) : "d"(p)); return v; }
static void print(const char *text) { printf("%s", text); }
static void show(const char *label, unsigned value) { printf("%s %08x\n", label, value); }

static unsigned open_card(void) {
	for (int slot = 0; slot < 32; slot++) {
		char path[64];
		unsigned id = 0, bar = 0;
		unsigned short command = ENABLE_IO;
		snprintf(path, sizeof path, "/sys/bus/pci/devices/0000:00:%02x.0/config", slot);
		int config = open(path, O_RDWR);
		if (pread(config, &id, 4, 0) != 4 || id != CARD) continue;
		if (pread(config, &bar, 4, BAR) != 4 || pwrite(config, &command, 2, COMMAND) != 2) return 0;
		return ioperm(bar & ~3u, 4, 1) ? 0 : bar & ~3u;
	}
	return 0;
}

static struct timespec due;

static unsigned rounds(void) { return 1; }

static void start_clock(void) { clock_gettime(CLOCK_MONOTONIC, &due); }

static void pass(unsigned hundredths) {
	due.nanoseconds += hundredths * 10000000L;
	due.seconds += due.nanoseconds / 1000000000;
	due.nanoseconds %= 1000000000;
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, 0)) {}
}
#else
#include "pc.h"

extern const uint32_t *multiboot_info;
static volatile uint32_t ticks, primes;
static uint32_t due, computing;

static unsigned open_card(void) {
	int slot = find_card(CARD);
	if (slot < 0) return 0;
	config_write(slot, COMMAND, ENABLE_IO);
	return config_read(slot, BAR) & ~3u;
}

static int asked_to(const char *word) {
	enum { FLAGS = 0, COMMAND_LINE = 4, HAS_COMMAND_LINE = 4 };
	if (!(multiboot_info[FLAGS] & HAS_COMMAND_LINE)) return 0;
	for (const char *at = (const char *)multiboot_info[COMMAND_LINE]; *at; at++) {
		int same = 0;
		while (word[same] && at[same] == word[same]) same++;
		if (!word[same]) return 1;
	}
	return 0;
}

static unsigned rounds(void) { return asked_to("encore") ? 10 : 1; }

// sieve counts the primes below 1024, which takes some microseconds.
static void sieve(void) {
	static uint8_t composite[1024];
	for (unsigned n = 0; n < sizeof composite; n++) composite[n] = 0;
	for (unsigned n = 2; n < sizeof composite; n++) {
		if (composite[n]) continue;
		primes++;
		for (unsigned multiple = 2 * n; multiple < sizeof composite; multiple += n) composite[multiple] = 1;
	}
}

__attribute__((interrupt)) static void on_tick(struct frame *f) { (void)f; ticks++; end_of_interrupt(); }

static void pass(unsigned hundredths) {
	for (due += hundredths; ticks < due;) {
		if (!computing) { wait_for_interrupt(); continue; }
		asm volatile("sti");
		sieve();
		asm volatile("cli");
	}
}

static void start_clock(void) {
	enum { HUNDREDTH = 11932 }; // of a second, in periods of the 8254
	computing = asked_to("compute");
	out8(0x43, 0x34); out8(0x40, HUNDREDTH & 255); out8(0x40, HUNDREDTH >> 8);
	enable_irq(0, on_tick);
}
#endif

// The opening of Beethoven's "Ode to Joy". A note is its octave and 1 for C up to
// 12 for B; its length is in hundredths of a second.
enum { C5 = 0x51, D5 = 0x53, E5 = 0x55, F5 = 0x56, G5 = 0x58, LOUD = 128, GAP = 2 };
static const struct { unsigned char note, length; } tune[] = {
	{E5, 14}, {E5, 14}, {F5, 14}, {G5, 14}, {G5, 14}, {F5, 14}, {E5, 14}, {D5, 14},
	{C5, 14}, {C5, 14}, {D5, 14}, {E5, 14}, {E5, 22}, {D5, 6}, {D5, 30},
};

static int wrong(const char *label, unsigned got, unsigned want) {
	if (got == want) return 0;
	print("WRONG ");
	show(label, got);
	return 1;
}

// test_registers makes no sound: the note or the volume is silent at all times.
static int test_registers(unsigned io) {
	int failures = wrong("after reset", in32(io), 0);
	for (int r = NOTE; r <= VOLUME; r++) {
		for (unsigned bit = 1; bit < 256; bit <<= 1) {
			out8(io + r, bit);
			failures += wrong("a one", in32(io), bit << 8 * r);
			out8(io + r, ~bit);
			failures += wrong("a zero", in8(io + r), ~bit & 255);
		}
		out8(io + r, 0);
	}
	out16(io, 0xa5f0);
	out16(io + 2, 0xffff);
	failures += wrong("both", in32(io), 0xa5f0);
	out16(io, 0);
	return failures;
}

static void play(unsigned io) {
	for (unsigned i = 0; i < sizeof tune / sizeof *tune; i++) {
		out8(io + NOTE, tune[i].note);
		pass(tune[i].length);
		out8(io + NOTE, 0);
		pass(GAP);
	}
}

int main(void) {
	unsigned io = open_card();
	if (!io) { print("no card\n"); return 1; }
	if (test_registers(io)) return 1;
	print("registers ok\n");

	start_clock();
	out8(io + VOLUME, LOUD);
	pass(GAP);
	for (unsigned left = rounds(); left > 0; left--) play(io);
	out8(io + VOLUME, 0);
	print("tune played\n");
	return 0;
}
