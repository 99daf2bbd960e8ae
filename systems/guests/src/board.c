// Exercises the PC's own devices, in ways whose results do not depend on speed.
// It resets the machine once, and ends by powering off.
#include "apic.h"
#include "serial.h"

extern uint32_t multiboot_magic, *multiboot_info;

static volatile uint32_t count, seen;

static uint8_t cmos(int index) { out8(0x70, index); return in8(0x71); }
static void set_cmos(int index, uint8_t value) { out8(0x70, index); out8(0x71, value); }
static uint32_t elcr(void) { return in8(0x4d1) << 8 | in8(0x4d0); }
static void set_elcr(uint16_t lines) { out8(0x4d0, lines); out8(0x4d1, lines >> 8); }
static uint32_t pic(int ocw3) { out8(0x20, ocw3); out8(0xa0, ocw3); return in8(0xa0) << 8 | in8(0x20); }
static uint32_t in_service(void) { return pic(0x0b); }
static uint32_t requests(void) { return pic(0x0a); }

static void await(uint32_t interrupts) {
	for (count = 0; count < interrupts;) wait_for_interrupt();
}

__attribute__((interrupt)) static void on_pic(struct frame *f) {
	(void)f;
	seen = in_service();
	count++;
	end_of_interrupt();
}

__attribute__((interrupt)) static void on_apic(struct frame *f) {
	(void)f;
	seen = seen << 8 | APIC(APIC_PPR);
	count++;
	APIC(APIC_EOI) = 0;
}

__attribute__((interrupt)) static void on_nmi(struct frame *f) { (void)f; count++; }

static void test_boot(void) {
	show("magic", multiboot_magic);
	show("has memory sizes, command line and map", multiboot_info[0] & 0x45);
	show("lower KiB", multiboot_info[1]);
	show("upper MiB", (multiboot_info[2] + 1023) >> 10);
	show("CMOS, 64 KiB above 16 MiB", cmos(0x35) << 8 | cmos(0x34));
	show("host bridge", config_read(0, 0));
	show("ISA bridge", config_read(1, 0));
	show("PIRQ routes", config_read(1, 0x60));
	show("ELCR", elcr());
	show("empty slot", config_read(20, 0));
	show("missing port", in32(0x1230));
	out32(0xcf8, 0x80000000);
	show("device number by halves", in16(0xcfe));
}

static void one_shot(uint16_t ticks) { out8(0x43, 0x30); out8(0x40, ticks); out8(0x40, ticks >> 8); }

static void test_pic(void) {
	one_shot(100);
	enable_irq(0, on_pic);
	one_shot(1000);
	await(1);
	show("in service for the timer", seen);
	show("after EOI", in_service());

	one_shot(1000);
	while (!(requests() & 1)) {}
	out8(0x20, 0x0c);
	show("poll", in8(0x20));
	show("in service after a poll", in_service());
	out8(0x20, 0x60);
	show("after a specific EOI", in_service());
	set_elcr(0xffff);
	show("ELCR's bits", elcr());
	set_elcr(0x0c00);
}

static void test_pit(void) {
	out8(0x61, 0x01);
	out8(0x43, 0xb0); out8(0x42, 0xff); out8(0x42, 0x1f);
	while (!(in8(0x61) & 0x20)) {}
	out8(0x43, 0xe8);
	show("status of counter 2", in8(0x42));
	out8(0x43, 0x80);
	in8(0x42);
	out8(0x43, 0xb2); out8(0x42, 0xff); out8(0x42, 0x0f);
	out8(0x61, 0x00); out8(0x61, 0x01);
	in8(0x42);
	while (!(in8(0x61) & 0x20)) {}
	out8(0x43, 0xe8);
	show("status after a one-shot", in8(0x42));
}

static void test_rtc(void) {
	static const uint8_t eve[][2] = {{0, 0x59}, {2, 0x59}, {4, 0x23}, {7, 0x28}, {8, 0x02}, {9, 0x28}, {0x32, 0x20},
	                                 {1, 0x00}, {3, 0xff}, {5, 0xff}};
	set_cmos(0x0b, 0x82);
	for (unsigned i = 0; i < sizeof eve / 2; i++) set_cmos(eve[i][0], eve[i][1]);
	cmos(0x0c);
	enable_irq(8, on_pic);
	set_cmos(0x0b, 0x22);
	await(1);
	show("in service for the clock", seen);
	show("alarm", cmos(0x0c) & 0xb0);
	show("leap day", cmos(9) << 24 | cmos(8) << 16 | cmos(7) << 8 | cmos(4));
	set_cmos(0x0b, 0x42);
	cmos(0x0c);
	await(1);
	show("periodic", cmos(0x0c) & 0xc0);
	set_cmos(0x0b, 0x02);
	show("battery", cmos(0x0d));
	out8(0x21, 0xff);
}

static void test_local_apic(void) {
	show("APIC version", APIC(APIC_VERSION));
	show("spurious vector", APIC(APIC_SPURIOUS));
	show("LINT0", APIC(APIC_LINT0));
	for (int vector = 0x40; vector < 0x80; vector++) set_vector(vector, on_apic);
	APIC(APIC_TPR) = 0x50;
	for (int vector = 0x41; vector < 0x80; vector += 0x10) APIC(APIC_COMMAND) = APIC_SELF | vector;
	show("requested", APIC(APIC_IRR + 0x20));
	seen = 0;
	await(2);
	show("taken above the task priority", seen);
	APIC(APIC_TPR) = 0;
	await(2);
	show("taken in all", seen);

	set_vector(2, on_nmi);
	count = 0;
	APIC(APIC_COMMAND) = 4 << 8;
	while (!count) {}
	show("NMIs", count);

	APIC(APIC_DIVIDE) = 3;
	APIC(APIC_TIMER) = 0x44;
	APIC(APIC_INITIAL) = 10000;
	await(1);
	show("count after one shot", APIC(APIC_CURRENT));
	APIC(APIC_TIMER) = 0x54 | APIC_PERIODIC;
	APIC(APIC_INITIAL) = 100000;
	await(4);
	APIC(APIC_TIMER) = APIC_MASKED;
	show("periodic", seen);
}

static void test_io_apic(void) {
	show("I/O APIC version", *ioapic(1));
	show("entry after reset", IOAPIC_PIN(2));
	out8(0x43, 0x34); out8(0x40, 0x00); out8(0x40, 0x08);
	IOAPIC_PIN(2) = 0x62;
	await(4);
	IOAPIC_PIN(2) = APIC_MASKED;
	show("timer on pin 2", seen);
}

int main(void) {
	enum { MARK = 0x7e, POWER = 0x600 };
	if (cmos(MARK) != 0x5a) {
		test_boot();
		test_16550(0x3f8);
		test_pic();
		test_pit();
		test_rtc();
		test_local_apic();
		test_io_apic();
		set_cmos(MARK, 0x5a);
		out8(0xcf9, 6);
		for (;;) {}
	}
	show("zeroed again after reset", seen);
	show("I/O APIC entry after reset", IOAPIC_PIN(2));
	for (uint32_t start = in32(POWER + 8); ((in32(POWER + 8) - start) & 0xffffff) < 1000;) {}
	print("done\n");
	out16(POWER + 4, 0x2000);
	for (;;) {}
}
