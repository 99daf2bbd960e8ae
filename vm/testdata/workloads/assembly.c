// What people write by hand, and compilers seldom: string scans, long carries, MMX, and the x87's functions.
#include "random.h"

static uint8_t text[1 << 16] __attribute__((aligned(16))), copy[sizeof text] __attribute__((aligned(16)));

static uint32_t scan(void) {
	uint32_t sum = 0;
	for (int i = 0; i < ROUNDS(300000); i++) {
		uint8_t *a = text + next() % 32768, *b = copy + (a - text);
		unsigned long left = 1024;
		asm volatile("repe cmpsb" : "+D"(a), "+S"(b), "+c"(left) : : "memory");
		sum += left, left = 1024;
		asm volatile("repne scasb" : "+D"(a), "+c"(left) : "a"(i % 64) : "memory");
		sum += left;
	}
	return sum;
}

static uint32_t move_back(void) {
	for (int i = 0; i < ROUNDS(30000); i++) {
		unsigned long left = next() % 2048;
		uint8_t *from = copy + 4096 + i % 4096, *to = from + 3;
		asm volatile("std; rep movsb; cld" : "+D"(to), "+S"(from), "+c"(left) : : "memory");
	}
	return *(uint32_t *)(copy + 5000);
}

static uint32_t carry(void) {
	for (int i = 0; i < ROUNDS(2000); i++) {
		uint8_t *from = text, *to = copy;
		unsigned long left = sizeof text / 4;
		asm volatile("clc; 1: mov (%1),%%eax; adc %%eax,(%0); lea 4(%0),%0; lea 4(%1),%1; dec %2; jnz 1b"
		             : "+r"(to), "+r"(from), "+r"(left) : : "eax", "memory");
	}
	return *(uint32_t *)(copy + 5000);
}

static uint32_t odd(void) {
	static uint64_t pair;
	uint32_t x = 1;
	for (uint32_t i = 0; i < ROUNDS(5000000); i++) {
		uint32_t high = pair >> 32, low = pair;
		asm volatile("lock cmpxchg8b %0" : "+m"(pair), "+a"(low), "+d"(high) : "b"(x), "c"(i));
		asm volatile("xchg %%al,%%ah; rol %%cl,%%ax; movzbw %%al,%%ax; div %%ch; cmp %%al,%%ah; lahf; shl %%cl,%%al; xadd %1,%0"
		             : "+a"(x), "+d"(low) : "c"(i | 0x100));
		x += high;
	}
	return x;
}

static uint32_t mmx(void) {
	uint32_t sum = 0, part;
	for (int round = 0; round < ROUNDS(2000); round++) {
		asm volatile("pxor %mm1,%mm1");
		for (unsigned i = 0; i < sizeof text; i += 8) asm volatile("movq %0,%%mm0; psadbw %1,%%mm0; paddd %%mm0,%%mm1" : : "m"(text[i]), "m"(copy[i]));
		asm volatile("movd %%mm1,%0; emms" : "=r"(part));
		sum += part;
	}
	return sum;
}

static uint32_t functions(void) {
	uint32_t sum = 0, scale = 10000, y;
	for (int i = 1; i < ROUNDS(200000); i++) {
		asm volatile("fildl %1; fidivl %2; fld %%st; fsin; fxch; fld1; fxch; fyl2x; faddp; fimull %2; fistpl %0" : "=m"(y) : "m"(i), "m"(scale));
		sum += y;
	}
	return sum;
}

int main(void) {
	for (unsigned i = 0; i < sizeof text; i++) text[i] = next() % 64, copy[i] = text[i] + (i % 100 == 0);
	show("scan", scan());
	show("back", move_back());
	show("carry", carry());
	show("odd", odd());
	show("mmx", mmx());
	show("functions", functions());
	return 0;
}
