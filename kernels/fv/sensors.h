/* Where a shock needs more than MP5 and HLLC.
 *
 * Along a strong shock, HLLC lets neighbouring rows drift apart, so the faces across it take the
 * Lax-Friedrichs flux. A strong shock that is also slow sheds a ripple for each cell that it
 * crosses, so there the reconstruction is flattened too. Flattening the fast ones would double the
 * error of a blast. */
#ifndef SYNGE_FV_SENSORS_H
#define SYNGE_FV_SENSORS_H

#include "fv/flux.h"
#include "physics/front.h"
#include "physics/slopes.h"

/* The least |Δp|/Σp over a cell's two neighbours that counts, and the slope from there. */
#define STRONG_JUMP splat(0.15)
#define STRONG_SLOPE splat(1.4)

INLINE void fetch_state(const struct march *march, int c, int d, int step, real state[PRIMITIVES]) {
  UNROLL for (int n = 0; n < PRIMITIVES; ++n) { state[n] = primitive_at(march, c, d, step, n); }
}

INLINE void to_conserved(int kind, const struct gas *gas, const real state[PRIMITIVES],
                         real u[VARIABLES]) {
  const real lorentz = root(lorentz_squared(state));
  const real carried = inertia_of(kind, gas, state[DENSITY], state[PRESSURE]) * lorentz;
  u[MASS] = state[DENSITY] * lorentz;
  UNROLL for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    u[MOMENTUM + d] = carried * state[FOUR_VELOCITY + d];
  }
  u[ENERGY] = fused(carried, lorentz, -state[PRESSURE]);
}

/* From 0 to 1, as the speed of the gas ahead of the shock goes from half of the shock's to 3/2. */
INLINE real slowness(int kind, const struct gas *gas, const struct march *march, int c, int d) {
  real states[2][PRIMITIVES], u[2][VARIABLES];
  UNROLL for (int s = 0; s < 2; ++s) {
    fetch_state(march, c, d, s ? +REACH : -REACH, states[s]);
    to_conserved(kind, gas, states[s], u[s]);
  }
  const struct front front = front_between(u[0], u[1]);
  const real low_p = states[0][PRESSURE], high_p = states[1][PRESSURE];
  const real inertias[2] = {u[0][ENERGY] + low_p, u[1][ENERGY] + high_p};
  /* Between a jet and gas of its own pressure, round-off must not decide which is ahead, so there
   * it is the faster. Uniform meshes in double keep the bits of the exact test. */
  const bool exact = BY_PRECISION(!MAPPED, false);
  const mask level =
      exact ? first_lanes(0) : below(magnitude(low_p - high_p), 0x1p-8f * (low_p + high_p));
  const mask low_faster =
      below(magnitude(front.momentum[1]) / inertias[1], magnitude(front.momentum[0]) / inertias[0]);
  const mask low_ahead = either(both(level, low_faster), both(negate(level), below(low_p, high_p)));
  const real momentum = choose(low_ahead, front.momentum[0], front.momentum[1]);
  const real inertia = choose(low_ahead, inertias[0], inertias[1]);
  const real dE = magnitude(u[0][ENERGY] - u[1][ENERGY]);
  /* The least speed keeps round-off from deciding in gas at rest. */
  const real dm =
      scaled(root(front.norm) * dE, 1e-3, magnitude(front.momentum[0] - front.momentum[1]));
  const real ratio = magnitude(momentum) * dE / (inertia * dm);
  /* Two gases at rest give 0/0, which clamp_unit takes to 0. */
  return choose(exact ? equal(low_p, high_p) : both(level, equal(dm, splat(0))), splat(1),
                clamp_unit(ratio - 0.5f));
}

/* Each from 0 to 1. */
INLINE void sense_shock(int kind, const struct gas *gas, const struct march *march, int c, int d,
                        real *strong, real *flat) {
  real low[PRIMITIVES], high[PRIMITIVES];
  fetch_state(march, c, d, -1, low);
  fetch_state(march, c, d, 1, high);
  const real jump = magnitude(high[PRESSURE] - low[PRESSURE]),
             size = high[PRESSURE] + low[PRESSURE];
  mask shock = below(STRONG_JUMP * size, jump);
  *strong = *flat = splat(0);
  if (!any_lane(shock)) {
    return;
  }
  /* The relative four-velocity counts in full from a tenth of the sound speed on. A bare test of
   * its sign would let round-off decide where gas starts from rest. */
  const real closing = low[FOUR_VELOCITY + d] * root(lorentz_squared(high)) -
                       high[FOUR_VELOCITY + d] * root(lorentz_squared(low));
  shock = both(shock, positive(closing));
  if (any_lane(shock)) {
    const real converging =
        lesser(100.0f * (closing * closing) / column_at(march, c)->medium.sound, splat(1));
    *strong = choose(
        shock, converging * lesser(STRONG_SLOPE * (jump / size - STRONG_JUMP), splat(1)), splat(0));
    *flat = *strong * slowness(kind, gas, march, c, d);
  }
}

#endif
