/* The loop that measures the FMA peak. */
#ifndef SYNGE_CPU_SPIN_H
#define SYNGE_CPU_SPIN_H

#include "real.h"

static double spin(int64_t rounds) {
  enum { CHAINS = 12 };
  real x[CHAINS], sum = splat(0);
  UNROLL for (int n = 0; n < CHAINS; ++n) { x[n] = splat((scalar)(n + 2)); }
  for (int64_t round = 0; round < 8 * rounds; ++round) {
    UNROLL for (int n = 0; n < CHAINS; ++n) { x[n] = fused(x[n], splat(0.5), splat(0.5)); }
  }
  UNROLL for (int n = 0; n < CHAINS; ++n) { sum = sum + x[n]; }
  return any_lane(positive(sum)) ? 2.0 * LANES * CHAINS * 8 * (double)rounds : 0;
}

#endif
