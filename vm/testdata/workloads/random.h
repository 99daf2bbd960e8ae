// Each workload prints checksums. One that needs no privilege gives the same ones when built with -DHOST.
#include "pc.h"

static uint32_t seed = 2463534242u;
static inline uint32_t next(void) { seed ^= seed << 13; seed ^= seed >> 17; seed ^= seed << 5; return seed; }

// ROUNDS scales a count, so that a test can do a fraction of a benchmark's work.
#ifndef DIVISOR
#define DIVISOR 1
#endif
#define ROUNDS(n) (((n) + DIVISOR - 1) / DIVISOR)

#ifndef HOST
// The compiler may use SSE anywhere, so it is turned on before the workload's own main.
int work(void);

__attribute__((target("general-regs-only"))) int main(void) {
	unsigned long cr4;
	asm volatile("mov %%cr4,%0; or $0x600,%0; mov %0,%%cr4" : "=r"(cr4) : : "memory");
	int (*volatile start)(void) = work;
	return start();
}

#define main work
#endif
