// Each workload prints checksums, and gives the same ones when built with -DHOST.
#include "pc.h"

static uint32_t seed = 2463534242u;
static inline uint32_t next(void) { seed ^= seed << 13; seed ^= seed >> 17; seed ^= seed << 5; return seed; }
