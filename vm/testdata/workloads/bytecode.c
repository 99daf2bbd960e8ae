// A stack machine that counts Collatz steps: indirect jumps and short blocks.
#include "random.h"

enum { PUSH, LOAD, STORE, ADD, MUL, AND, SHR, LESS, JUMP, JUMP_IF_ZERO, HALT };
enum { START, N, STEPS };

static volatile int32_t program[] = {
	/*  0 */ LOAD, START, STORE, N,
	/*  4 */ PUSH, 1, LOAD, N, LESS, JUMP_IF_ZERO, 46,
	/* 11 */ LOAD, STEPS, PUSH, 1, ADD, STORE, STEPS,
	/* 18 */ LOAD, N, PUSH, 1, AND, JUMP_IF_ZERO, 37,
	/* 25 */ LOAD, N, PUSH, 3, MUL, PUSH, 1, ADD, STORE, N, JUMP, 4,
	/* 37 */ LOAD, N, PUSH, 1, SHR, STORE, N, JUMP, 4,
	/* 46 */ HALT,
};

__attribute__((noinline)) static void run(uint32_t *variables) {
	uint32_t stack[16], *top = stack;
	for (int pc = 0;;) {
		switch (program[pc++]) {
		case PUSH: *++top = program[pc++]; break;
		case LOAD: *++top = variables[program[pc++]]; break;
		case STORE: variables[program[pc++]] = *top--; break;
		case ADD: top--, top[0] += top[1]; break;
		case MUL: top--, top[0] *= top[1]; break;
		case AND: top--, top[0] &= top[1]; break;
		case SHR: top--, top[0] >>= top[1]; break;
		case LESS: top--, top[0] = top[0] < top[1]; break;
		case JUMP: pc = program[pc]; break;
		case JUMP_IF_ZERO: pc = *top-- ? pc + 1 : program[pc]; break;
		default: return;
		}
	}
}

int main(void) {
	uint32_t variables[3] = {0};
	for (variables[START] = 1; variables[START] < ROUNDS(50000); variables[START]++) run(variables);
	show("steps", variables[STEPS]);
	return 0;
}
