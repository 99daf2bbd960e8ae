// Add-rotate-xor rounds and long multiplication: every register is busy.
#include "random.h"

#define ROTATE(x, n) ((x) << (n) | (x) >> (32 - (n)))
#define MIX(a, b, c, d) ( \
	x[a] += x[b], x[d] = ROTATE(x[d] ^ x[a], 16), x[c] += x[d], x[b] = ROTATE(x[b] ^ x[c], 12), \
	x[a] += x[b], x[d] = ROTATE(x[d] ^ x[a], 8), x[c] += x[d], x[b] = ROTATE(x[b] ^ x[c], 7))

static uint32_t rounds(void) {
	uint32_t x[16], sum = 0;
#pragma GCC unroll 16
	for (int i = 0; i < 16; i++) x[i] = next();
	for (int i = 0; i < ROUNDS(8000000); i++) {
		MIX(0, 4, 8, 12), MIX(1, 5, 9, 13), MIX(2, 6, 10, 14), MIX(3, 7, 11, 15);
		MIX(0, 5, 10, 15), MIX(1, 6, 11, 12), MIX(2, 7, 8, 13), MIX(3, 4, 9, 14);
	}
#pragma GCC unroll 16
	for (int i = 0; i < 16; i++) sum += x[i];
	return sum;
}

static uint32_t squares(void) {
	enum { WORDS = 64 };
	static uint32_t n[WORDS], square[2 * WORDS];
	for (int i = 0; i < WORDS; i++) n[i] = next();
	for (int round = 0; round < ROUNDS(15000); round++) {
		for (int i = 0; i < WORDS; i++) {
			uint64_t carry = 0;
			for (int j = 0; j < WORDS; j++, carry >>= 32) square[i + j] = carry += (uint64_t)n[i] * n[j] + square[i + j];
			square[i + WORDS] = carry;
		}
		for (int i = 0; i < WORDS; i++) n[i] = square[i + WORDS / 2];
	}
	return n[0];
}

int main(void) {
	show("rounds", rounds());
	show("squares", squares());
	return 0;
}
