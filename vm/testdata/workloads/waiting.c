// Waiting, as drivers do it: for a flag, a count, the time-stamp counter or a port.
#include "kernel.h"

#define APIC(offset) (*(volatile uint32_t *)(0xfee00000 + offset))
static volatile uint32_t ticks;

static struct trap *tick(struct trap *t) {
	ticks++;
	APIC(0xb0) = 0;
	return t;
}

static uint32_t poll_memory(void) {
	handlers[TIMER] = tick;
	APIC(0xf0) = 0x1ff, APIC(0x3e0) = 11, APIC(0x320) = TIMER;
	asm volatile("sti");
	for (uint32_t i = 0; i < ROUNDS(200); i++)
		for (APIC(0x380) = 1000000; ticks == i;) asm volatile("pause");
	asm volatile("cli");
	return ticks;
}

static uint32_t count(void) {
	volatile uint32_t i;
	uint32_t left = ROUNDS(100000000);
	for (i = 0; i < ROUNDS(50000000); i++) {}
	asm volatile("1: dec %0; jnz 1b" : "+r"(left));
	return i + left;
}

static uint32_t poll_clock(void) {
	uint64_t start = __builtin_ia32_rdtsc();
	while (__builtin_ia32_rdtsc() - start < ROUNDS(200000000)) asm volatile("pause");
	return 1;
}

static uint32_t use_ports(void) {
	uint32_t sum = 0;
	for (int i = 0; i < ROUNDS(1000000); i++) out8(0x3ff, i), sum += in8(0x3ff), out8(0x80, 0);
	return sum;
}

static uint32_t use_registers(void) {
	uint32_t sum = 0;
	for (int i = 0; i < ROUNDS(1000000); i++) APIC(0x80) = i & 0xf0, sum += APIC(0x80);
	return sum;
}

int main(void) {
	start_kernel();
	show("flag", poll_memory());
	show("count", count());
	show("clock", poll_clock());
	show("ports", use_ports());
	show("registers", use_registers());
	return 0;
}
