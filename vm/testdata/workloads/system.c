// An operating system's work: system calls, page faults, address spaces, faults, and preemption by the APIC timer.
#include "kernel.h"

static uint32_t frames[64][1024] ALIGNED;
static volatile uint32_t total;

static struct trap *serve(struct trap *t) {
	t->ax = (uint32_t)(t->ax * 3 + t->bx);
	return t;
}

static void call_often(void) {
	uint32_t sum = 1;
	for (uint32_t i = 0; i < ROUNDS(1000000); i++) asm volatile("int %2" : "+a"(sum) : "b"(i), "i"(SYSTEM_CALL));
	total = sum;
	TRAP(LEAVE_USER);
}

static struct trap *page_in(struct trap *t) {
	word page = (READ("cr2") - (word)WINDOW) / 4096;
	total = total * 5 + t->code + page;
	pages[0][page] = (word)frames[page % 64] | PRESENT | USER | (t->code & WRITABLE);
	invalidate(WINDOW + 1024 * page);
	return t;
}

static struct trap *page_out(struct trap *t) {
	for (int i = 0; i < 256; i++) total += pages[0][i] & (ACCESSED | DIRTY), pages[0][i] = 0;
	WRITE("cr3", roots[0]);
	return t;
}

static void touch_pages(void) {
	for (int round = 0; round < ROUNDS(1500); round++) {
		for (int i = 0; i < 200; i++) {
			uint32_t r = next(), seen = WINDOW[r % (256 * 1024)];
			if (r >> 31) WINDOW[r % (256 * 1024)] = seen + r;
		}
		TRAP(SYSTEM_CALL);
	}
	TRAP(LEAVE_USER);
}

static uint32_t switch_spaces(void) {
	uint32_t sum = 0;
	for (int i = 0; i < 64; i++) pages[i % 2][i / 2] = (word)frames[i] | PRESENT | WRITABLE;
	for (int i = 0; i < ROUNDS(200000); i++) {
		WRITE("cr3", roots[i % 2]);
		for (int page = 0; page < 8; page++) sum += WINDOW[1024 * page + i % 1024] += i;
	}
	return sum;
}

static struct trap *skip(struct trap *t) {
	total = total * 7 + t->vector + t->code + (t->flags & 0x8d5);
	if (t->vector > 4 || t->vector == 0) t->ip += 2;
	return t;
}

static void misbehave(void) {
	for (int i = 0; i < ROUNDS(50000); i++)
		asm volatile("cmp $7,%0; div %%ecx; add %1,%0; ud2; int3; sub %1,%0; hlt; nop; neg %0; in $0x80,%%al; mov %%esi,%%fs"
		             : "+b"((uint32_t){next()}) : "D"(i), "c"(0), "S"(KERNEL_DATA) : "eax", "edx", "memory");
	TRAP(LEAVE_USER);
}

static struct trap *count_debug_trap(struct trap *t) {
	total = total * 3 + (READ("dr6") & 0x4003);
	WRITE("dr6", 0);
	return t;
}

static uint32_t debug(void) {
	total = 0, handlers[1] = count_debug_trap;
	WRITE("dr1", &frames[0][5]);
	WRITE("dr7", 0xd00004); // four bytes, for writing
	for (int i = 0; i < 1000; i++) ((volatile uint32_t *)frames)[i % 10] = i;
	WRITE("dr7", 0);
	return total;
}

#define APIC(offset) (*(volatile uint32_t *)(0xfee00000 + offset))
static volatile uint32_t results[2], finished, turn;

static struct trap *preempt(struct trap *t) {
	static char units[2][512] ALIGNED;
	static int started;
	APIC(0xb0) = 0;
	if (t->cs != USER_CODE) return t;
	for (unsigned i = 0; i < sizeof *t / sizeof(word); i++) ((volatile word *)&threads[turn])[i] = ((word *)t)[i];
	asm volatile("fxsave %0" : "=m"(units[turn]));
	turn ^= 1;
	if (started++) asm volatile("fxrstor %0" : : "m"(units[turn]));
	else asm volatile("fninit");
	WRITE("cr3", roots[turn]);
	return &threads[turn];
}

static void compute(void) {
	uint32_t me = turn, x = me + 1, root;
	asm volatile("fildl %0" : : "m"(x));
	for (int i = 0; i < ROUNDS(20000000); i++) x = (x ^ x >> 7) * 33 + i;
	asm volatile("fistpl %0" : "=m"(root));
	results[me] = x + root;
	asm volatile("lock incl %0" : "+m"(finished));
	while (finished < 2) {}
	TRAP(LEAVE_USER);
}

static uint32_t share_time(void) {
	handlers[TIMER] = preempt;
	prepare_thread(1, compute);
	APIC(0xf0) = 0x1ff, APIC(0x3e0) = 11, APIC(0x320) = 1 << 17 | TIMER, APIC(0x380) = 100000;
	run_in_ring3(compute);
	APIC(0x380) = 0;
	return results[0] * 3 + results[1];
}

int main(void) {
	start_kernel();
	handlers[SYSTEM_CALL] = serve;
	run_in_ring3(call_often);
	show("calls", total);
	handlers[14] = page_in, handlers[SYSTEM_CALL] = page_out;
	run_in_ring3(touch_pages);
	show("paging", total);
	show("spaces", switch_spaces());
	handlers[0] = handlers[3] = handlers[6] = handlers[13] = skip;
	run_in_ring3(misbehave);
	show("faults", total);
	show("debug", debug());
	show("threads", share_time());
	return 0;
}
