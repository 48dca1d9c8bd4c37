/* scheme.damping: an oscillation-eliminating filter, after Peng, Sun and Wu.
 *
 * A cell's higher modes decay at a rate set by the jumps at its faces. Those are O(Δx^(k+1)) in
 * smooth flow, so the order stays. The filter keeps the mean and comes before the limiter, so the
 * proofs stay too. Unlike the published one it reads only traces, and measures a jump against its
 * own two sides, which needs no global reduction. A second sensor adds decay at slow shocks. The
 * constants were fitted to the error and the total variation of shock tubes, most of them random,
 * and to the error on 2D Riemann problem II.
 */
#ifndef SYNGE_DG_DAMPING_H
#define SYNGE_DG_DAMPING_H

#include "dg/basis.h"

/* The mean size of a jump along a face, over the mean of both sides together. */
INLINE real relative_jump(const real low[FACE_NODES], const real high[FACE_NODES]) {
  real jump = splat(0), size = splat(0);
  UNROLL for (int n = 0; 2 * n < FACE_NODES; ++n) {
    const int mirror = FACE_NODES - 1 - n;
    jump = jump + (magnitude(low[n] - high[n]) + magnitude(low[mirror] - high[mirror]));
    size = size + ((low[n] + high[n]) + (low[mirror] + high[mirror]));
  }
  return jump / size;
}

INLINE real face_roughness(const real low_D[FACE_NODES], const real high_D[FACE_NODES],
                           const real low_p[FACE_NODES], const real high_p[FACE_NODES]) {
  return scaled(relative_jump(low_D, high_D), 1.1, 1.3 * relative_jump(low_p, high_p));
}

/* Of a cell's mean: the pressure, the momentum along the face's normal, and the energy. */
struct bulk {
  real p, m, E;
};

/* From 0 to 1. With w = E + p and v = m/w, the jump conditions give w₁w₂Δv² = Δp·Δ(E − mv). A slip
 * line has almost none of the left side, and once smeared it would never steepen again. */
INLINE real shock_likeness(struct bulk low, struct bulk high) {
  const real w_low = low.E + low.p, w_high = high.E + high.p;
  const real v_low = low.m / w_low, v_high = high.m / w_high, dv = v_low - v_high;
  const real expected = (low.p - high.p) * ((low.E - low.m * v_low) - (high.E - high.m * v_high));
  const real share = (w_low * w_high) * (dv * dv) / magnitude(expected);
  return greater(lesser(scaled(share, 3, splat(-0.6)), splat(1)), splat(0));
}

/* From 0 to 1, where the means on the two sides of a face look like a slow shock.
 *
 * Such a shock sheds a ripple for each cell that it crosses, too long to be damped later. The jumps
 * of the traces come and go with that same period, so they cannot stop it; those of the means do
 * not. The flux of E is m, so the shock's speed is Δm/ΔE. Resolved flow stays below the threshold.
 */
INLINE real slow_shock(struct bulk low, struct bulk high) {
  const double threshold = 0.025, saturation = 0.2, slow = 0.35, fast = 0.7;
  const real jump = magnitude(low.p - high.p), size = low.p + high.p;
  const real dm = magnitude(low.m - high.m), dE = magnitude(low.E - high.E);
  const mask converging = below(high.m * (low.E + low.p), low.m * (high.E + high.p));
  const mask shock = both(both(below(threshold * size, jump), below(dm, fast * dE)), converging);
  if (!any_lane(shock)) {
    return splat(0);
  }
  const real strength = lesser((jump / size - threshold) * (1 / saturation), splat(1));
  const real speed = dm / dE, fourth = (speed * speed) * (speed * speed);
  const real slowness = scaled(fourth, -1 / (fast * fast * fast * fast), splat(1)) /
                        scaled(fourth, 1 / (slow * slow * slow * slow), splat(1));
  return choose(shock, strength * slowness * shock_likeness(low, high), splat(0));
}

/* What remains of each degree along a direction after an implicit step of the decay. The slope is
 * spared most, since losing it smears a front. */
INLINE void damping_factors(const real decay[SENSORS], real factors[POINTS]) {
  factors[0] = splat(1);
  UNROLL for (int i = 1; i <= DEGREE; ++i) {
    const real at_shock = scaled(decay[SENSOR_SHOCK], i == 1 ? 1.1 : i == 2 ? 10 : 140, splat(1));
    factors[i] = 1.0 / scaled(decay[SENSOR_ROUGHNESS], i == 1 ? 1 : i == 2 ? 2 : 24, at_shock);
  }
}

INLINE void damp_modes(real c[MODES], real factors[DIMENSIONS][POINTS]) {
  UNROLL for (int j = 0; j < FACE_NODES; ++j) {
    UNROLL for (int i = j == 0; i <= DEGREE; ++i) {
      if (i + j <= DEGREE) {
        const real across = factors[DIMENSIONS - 1][j];
        c[mode_index(0, i, j)] = c[mode_index(0, i, j)] * (j == 0   ? factors[0][i]
                                                           : i == 0 ? across
                                                                    : factors[0][i] * across);
      }
    }
  }
}

#endif
