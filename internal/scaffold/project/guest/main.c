// A bare-metal test of the card. What it prints is riser's standard output, and
// main returns 0 if the test passed.
#include "card.h"
#include "pc.h"

static volatile struct card *card;
static volatile int interrupts;

__attribute__((interrupt)) static void on_interrupt(struct frame *frame) {
	card->status = CARD_EXPIRED;
	(void)card->status; // the write is posted, and a read waits for it
	interrupts++;
	end_of_interrupt();
}

static int fail(const char *reason) {
	print(reason);
	return 1;
}

int main(void) {
	// riser has given the card an address and an interrupt line, as a BIOS would.
	int slot = find_card(CARD_PCI_ID);
	if (slot < 0) return fail("no card\n");
	card = (struct card *)(config_read(slot, 0x10) & ~15u);
	show("id", card->id);

	for (int i = 1; i <= 100; i++) card->sum = i;
	show("sum", card->sum);
	if (card->sum != 5050) return fail("the sum is wrong\n");

	enable_irq(config_read(slot, 0x3c) & 0xff, on_interrupt);
	card->timer = 1000;
	while (!interrupts) wait_for_interrupt();
	print("the timer interrupted\n");
	return 0;
}
