// The registers of card.vhd. They are in BAR 0, and take whole 32-bit words.
#pragma once
#include <stdint.h>

#define CARD_PCI_ID 0x00011234 // device and vendor
#define CARD_EXPIRED 1         // in status

struct card {
	uint32_t id;     // 0xc0ffee01
	uint32_t sum;    // a write adds to it
	uint32_t timer;  // counts PCI clocks down to 0, and then sets CARD_EXPIRED
	uint32_t status; // CARD_EXPIRED raises the interrupt; writing it back clears it
};
