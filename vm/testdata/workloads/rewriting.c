// Code that changes: a compiler at run time, patched constants, and variables among instructions.
#include "kernel.h"

static uint8_t code[1 << 16] ALIGNED;
typedef uint32_t function(void);

static uint32_t run(uint8_t *start) {
	asm volatile("" : : : "memory");
	return ((function *)start)();
}

static uint8_t *emit(uint8_t *at, uint8_t opcode, uint32_t operand) {
	*at++ = opcode;
	for (int i = 0; i < 4; i++) *at++ = operand >> 8 * i;
	return at;
}

// Writes a loop of arithmetic on EAX, and returns its end.
static uint8_t *generate(uint8_t *at, int length, uint32_t passes) {
	uint8_t *top = at = emit(emit(at, 0xb8, 1), 0xb9, passes);
	for (int i = 0; i < length; i++) at = emit(at, "\x05\x2d\x35"[next() % 3], next());
	*at++ = 0xff, *at++ = 0xc9, *at++ = 0x0f;
	at = emit(at, 0x85, top - (at + 5));
	*at++ = 0xc3;
	return at;
}

static uint32_t compile(int functions, uint32_t passes) {
	uint32_t sum = 0;
	for (uint8_t *at = code; functions--;) {
		uint8_t *start = at < code + sizeof code - 256 ? at : code;
		at = generate(start, 4 + next() % 32, passes);
		sum += run(start);
	}
	return sum;
}

// One function of a full page changes all the time, and the others do not.
static uint32_t patch(void) {
	uint8_t *starts[17] = {code};
	uint32_t sum = 0;
	for (int i = 0; i < 16; i++) starts[i + 1] = generate(starts[i], 30, 30);
	for (int i = 0; i < ROUNDS(10000); i++) {
		emit(code, 0xb8, i);
		for (int n = 0; n < 16; n++) sum += run(starts[n]);
	}
	return sum;
}

static uint32_t interleave(void) {
	volatile uint32_t *counter = (uint32_t *)(code + 128);
	uint32_t sum = 0;
	generate(code, 4, 1);
	generate(code + 256, 4, 1);
	for (int i = 0; i < ROUNDS(2000000); i++) sum += run(code + i % 2 * 256) + ++*counter;
	return sum;
}

int main(void) {
	show("cold", compile(ROUNDS(30000), 2));
	show("hot", compile(ROUNDS(10000), 500));
	show("patch", patch());
	show("interleave", interleave());
	return 0;
}
