/* The sound card's tone generator as a C plugin: the twin of sound_tone in
 * systems/cards/sound, which explains the pins. Build it and use it with
 *
 *     cc -shared -fPIC -Iplugins -o tone.so plugins/tone/tone.c
 *     riser run --card sound -g level=plugin --plugin ./tone.so --kernel sound.elf */
#include "riser_plugin.h"

enum { NOTE, VOLUME, SQUARE, AMPLITUDE, PITCH };

static const riser_port ports[] = {
	[NOTE] = {"note", RISER_STD_LOGIC, RISER_IN, 8},
	[VOLUME] = {"volume", RISER_STD_LOGIC, RISER_IN, 8},
	[SQUARE] = {"square", RISER_STD_LOGIC, RISER_OUT, 0},
	[AMPLITUDE] = {"amplitude", RISER_STD_LOGIC, RISER_OUT, 8},
	[PITCH] = {"pitch", RISER_STD_LOGIC, RISER_OUT, 4},
	{0},
};

enum { EDGE }; /* the one timer */

#define CLOCK (30 * RISER_NS)

/* In clocks, for the notes of octave 0 in equal temperament. */
static const riser_time half_periods[16] = {
	0, 1019268, 962061, 908065, 857099, 808994, 763589, 720732, 680280, 642099, 606061, 572045, 539939,
};

struct state {
	uint8_t playing, high;
};

static riser_time half_period(const struct state *tone) { return (half_periods[tone->playing & 15] >> (tone->playing >> 4)) * CLOCK; }

static void start_half(riser_socket *s, int high) {
	struct state *tone = s->state;
	riser_timer_after(s, EDGE, half_period(tone) ? half_period(tone) : RISER_NEVER);
	tone->high = (uint8_t)high;
	riser_drive_bits(s, SQUARE, 1, tone->high);
}

static void follow(riser_socket *s) {
	struct state *tone = s->state;
	uint8_t note = (uint8_t)riser_get_bits(s, NOTE, 7);
	if (note != tone->playing) {
		tone->playing = note;
		start_half(s, 0);
	}
	riser_drive_bits(s, AMPLITUDE, 8, half_period(tone) ? riser_get_bits(s, VOLUME, 8) : 0);
	riser_drive_bits(s, PITCH, 4, half_period(tone) ? tone->playing : 0);
}

static const char *create(riser_socket *s) {
	riser_new_timer(s);
	riser_watch(s, NOTE);
	riser_watch(s, VOLUME);
	return NULL;
}

static void reset(riser_socket *s) {
	((struct state *)s->state)->playing = 0;
	start_half(s, 0);
	follow(s);
}

static void on_edge(riser_socket *s, int timer) {
	(void)timer;
	start_half(s, !((struct state *)s->state)->high);
}

static void on_pin(riser_socket *s, int port, int element) {
	(void)port, (void)element;
	follow(s);
}

static const riser_model tone = {
	.name = "sound_tone_plugin", .ports = ports, .state_size = sizeof(struct state),
	.create = create, .reset = reset, .timer = on_edge, .pin_changed = on_pin,
};

RISER_PLUGIN(&tone);
