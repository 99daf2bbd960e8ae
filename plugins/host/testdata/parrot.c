/* The parrot of i2c_test.go. */
#include "riser_plugin.h"

enum { SCL, SDA, HEARD, STOP };
enum { TARGET, MASTER };

struct state {
	uint8_t step, kept;
};

static const char *create(riser_socket *s) {
	riser_i2c_target(s, SCL, SDA);
	riser_i2c_master(s, SCL, SDA, 4 * RISER_US);
	return NULL;
}

static void reset(riser_socket *s) { riser_i2c_step(s, MASTER, RISER_I2C_START, 0x42); }

static void done(riser_socket *s, int end, int data, int acknowledged) {
	static const uint8_t steps[][2] = {{RISER_I2C_WRITE, 0x35}, {RISER_I2C_START, 0x43}, {RISER_I2C_READ_LAST}, {RISER_I2C_STOP}};
	int step = ((struct state *)s->state)->step++;
	if (step == 3) riser_drive(s, HEARD, 0, data);
	if (step == 3 || acknowledged) riser_i2c_step(s, end, steps[step][0], steps[step][1]);
}

static int serve(riser_socket *s, int end, int step, int data) {
	struct state *parrot = s->state;
	if (step == RISER_I2C_START) return end == TARGET && data >> 1 == 0x21;
	if (step == RISER_I2C_READ) return ~parrot->kept;
	if (step == RISER_I2C_WRITE) parrot->kept = (uint8_t)data;
	if (step == RISER_I2C_STOP) riser_drive(s, STOP, 0, 1);
	return 1;
}

static const riser_port ports[] = {
	{"scl", RISER_STD_LOGIC, RISER_INOUT, 0}, {"sda", RISER_STD_LOGIC, RISER_INOUT, 0},
	{"heard", RISER_INTEGER, RISER_OUT, 0}, {"stop", RISER_INTEGER, RISER_OUT, 0}, {0},
};

static const riser_model parrot = {
	.name = "parrot", .ports = ports, .state_size = sizeof(struct state),
	.create = create, .reset = reset, .i2c = serve, .i2c_done = done,
};

RISER_PLUGIN(&parrot);
