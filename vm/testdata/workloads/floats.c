// SSE2: scalar doubles in registers, and vectors of floats in memory.
#include "random.h"

static uint32_t mandelbrot(void) {
	uint32_t total = 0;
	for (double y = -1; y < 1; y += DIVISOR / 256.0)
		for (double x = -2; x < 0.5; x += 1.0 / 256) {
			double re = 0, im = 0;
			for (int i = 0; i < 200 && re * re + im * im < 4; i++, total++) {
				double old = re;
				re = re * re - im * im + x;
				im = 2 * old * im + y;
			}
		}
	return total;
}

static uint32_t filter(void) {
	typedef float four __attribute__((vector_size(16)));
	enum { SAMPLES = 1 << 12, TAPS = 32 };
	static four signal[SAMPLES + TAPS], taps[TAPS];
	for (int i = 0; i < SAMPLES + TAPS; i++) signal[i] += (float)(int)(next() % 4096);
	for (int i = 0; i < TAPS; i++) taps[i] += 1.0f / TAPS;
	for (int round = 0; round < ROUNDS(300); round++)
		for (int i = 0; i < SAMPLES; i++) {
			four sum = {0};
			for (int j = 0; j < TAPS; j++) sum += signal[i + j] * taps[j];
			signal[i] = sum;
		}
	return (int)(signal[SAMPLES / 2][0] * 1024);
}

int main(void) {
	show("mandelbrot", mandelbrot());
	show("filter", filter());
	return 0;
}
