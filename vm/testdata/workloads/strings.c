// Text: byte loops, a dictionary, matching as a compressor does, and short and long REP MOVS.
#include "random.h"

enum { SIZE = 1 << 20, SLOTS = 1 << 16 };
static char text[SIZE + 1], copy[SIZE];
static const char *slots[SLOTS];

static void move(void *to, const void *from, unsigned long bytes) {
	asm volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(bytes) : : "memory");
}

__attribute__((noinline)) static uint32_t length(const char *s) {
	const char *end = s;
	while (*end) end++;
	return end - s;
}

__attribute__((noinline)) static int same(const char *a, const char *b) {
	while (*a && *a == *b) a++, b++;
	return *a == *b;
}

static uint32_t distinct_words(void) {
	uint32_t count = 0;
	for (int i = 0; i < SLOTS; i++) slots[i] = 0;
	for (const char *word = text; word < text + SIZE; word += length(word) + 1) {
		uint32_t at = 0;
		for (const char *c = word; *c; c++) at = at * 31 + *c;
		at %= SLOTS;
		if (!slots[at] || !same(slots[at], word)) slots[at] = word, count++;
	}
	return count;
}

// Copies the text in pieces, each from the latest place that begins alike.
static uint32_t matches(void) {
	uint32_t count = 0;
	for (int i = 0; i < SLOTS; i++) slots[i] = text;
	for (int at = 0; at < SIZE - 64; count++) {
		const char **slot = &slots[(text[at] * 961 + text[at + 1] * 31 + text[at + 2]) % SLOTS];
		int n = 1;
		while (n < 64 && (*slot)[n] == text[at + n]) n++;
		move(copy + at, *slot, n);
		*slot = text + at;
		at += n;
	}
	return count + copy[SIZE / 2];
}

int main(void) {
	for (int i = 0; i < SIZE; i++) text[i] = next() % 7 ? 'a' + next() % 4 : 0;
	uint32_t words = 0, pieces = 0;
	for (int round = 0; round < ROUNDS(20); round++) words += distinct_words(), pieces += matches();
	for (int round = 0; round < ROUNDS(100); round++) move(copy, text + round, SIZE - 100);
	show("words", words);
	show("pieces", pieces + length(copy));
	return 0;
}
