// Makes gcd.v, as Verilator compiles it, the entity riser.gcd.
//
// This is the supervisor scheme. Neither simulator runs ahead: after each step
// Verilator names the time of its next event, a timer hands that to riser, and
// riser gives control to whichever side is due first. A change of an input is a
// stimulus at riser's present time.
#include <vector>

#include "Vgcd.h"
#include "riser_plugin.h"

namespace {

enum { START, A, B, DONE, RESULT };
enum { NEXT_EVENT };  // the one timer

const riser_port ports[] = {
	{"start", RISER_STD_LOGIC, RISER_IN, 0}, {"a", RISER_STD_LOGIC, RISER_IN, 16},       {"b", RISER_STD_LOGIC, RISER_IN, 16},
	{"done", RISER_STD_LOGIC, RISER_OUT, 0}, {"result", RISER_STD_LOGIC, RISER_OUT, 16}, {},
};

struct Stimulus {
	riser_time time;
	uint64_t start, a, b;
};

// The design's precision is 1 ps, so its times are riser's.
struct Simulator {
	VerilatedContext context;
	Vgcd block{&context};

	// Verilator cannot save a design that has delays, so a snapshot holds these, and restoring repeats them.
	std::vector<Stimulus> history;

	Simulator() { block.eval(); }

	riser_time next_event() { return block.eventsPending() ? static_cast<riser_time>(block.nextTimeSlot()) : RISER_NEVER; }

	void run_until(riser_time time) {
		while (next_event() <= time) {
			context.time(next_event());
			block.eval();
		}
		context.time(time);
	}

	void apply(const Stimulus &stimulus) {
		run_until(stimulus.time);
		if (block.start == stimulus.start && block.a == stimulus.a && block.b == stimulus.b) return;
		block.start = stimulus.start, block.a = stimulus.a, block.b = stimulus.b;
		block.eval();
		history.push_back(stimulus);
	}
};

Simulator &simulator(riser_socket *s) { return *static_cast<Simulator *>(s->user); }

void step(riser_socket *s) {
	Simulator &verilog = simulator(s);
	verilog.apply({s->now, riser_get_bits(s, START, 1), riser_get_bits(s, A, 16), riser_get_bits(s, B, 16)});
	riser_timer_at(s, NEXT_EVENT, verilog.next_event());
	riser_drive_bits(s, RESULT, 16, verilog.block.result);
	riser_drive_bits(s, DONE, 1, verilog.block.done);
}

const char *create(riser_socket *s) {
	s->user = new Simulator;
	riser_new_timer(s);
	for (int port : {START, A, B}) riser_watch(s, port);
	return nullptr;
}

void save(riser_socket *s) {
	const std::vector<Stimulus> &history = simulator(s).history;
	riser_save(s, history.data(), history.size() * sizeof(Stimulus));
}

// The events after the last stimulus are made up for at the next step.
void restore(riser_socket *s, const void *data, size_t size) {
	for (size_t at = 0; at + sizeof(Stimulus) <= size; at += sizeof(Stimulus)) {
		Stimulus stimulus;
		memcpy(&stimulus, static_cast<const char *>(data) + at, sizeof stimulus);
		simulator(s).apply(stimulus);
	}
}

const char *finish(riser_socket *s) {
	simulator(s).block.final();
	return nullptr;
}

riser_model describe() {
	riser_model model = {};
	model.name = "gcd", model.ports = ports;
	model.create = create, model.reset = step, model.save = save, model.restore = restore, model.close = finish;
	model.timer = [](riser_socket *s, int) { step(s); };
	model.pin_changed = [](riser_socket *s, int, int) { step(s); };
	return model;
}

const riser_model gcd = describe();

}  // namespace

// Verilator's library asks for this of a program that has no main of Verilator's making.
double sc_time_stamp() { return 0; }

RISER_PLUGIN(&gcd);
