/* Δt·L of a row whose fluxes along x have been told, and whose north fluxes are the columns'
 * latest. In 2D the ring has by then moved on to the next row. */
#ifndef SYNGE_FV_RATES_H
#define SYNGE_FV_RATES_H

#include "fv/metrics.h"

/* A primitive of the cell that is `step` cells along direction d from the row's. */
INLINE real primitive_beside(const struct march *march, int c, int d, int step, int n) {
  return primitive_at(march, c + (d == 0 ? step : 0), DIMENSIONS - 1,
                      (d == 0 ? 0 : step) - (DIMENSIONS - 1), n);
}

INLINE const struct footing *row_footing(const struct march *march, int c) {
  return DIMENSIONS == 1 ? &column_at(march, c)->footing : &column_at(march, c)->south_footing;
}

/* Through the low (s = 0) or high face. */
INLINE real row_flux(const struct march *march, int c, int d, int s, int v) {
  const struct column *column = column_at(march, c);
  return d == 0 ? peek(march->strip->told[TOLD_FLUX + v] + c - 1 + s)
         : s    ? column->flux[v]
                : column->south_flux[v];
}

/* The pressure on a curved cell's walls is taken off the flux of each face, so that gas at rest
 * stays so to the bit. */
INLINE real flux_rate(const struct march *march, int c, int64_t j, int v) {
  real parts[DIMENSIONS];
  UNROLL for (int d = 0; d < DIMENSIONS; ++d) {
    real low = row_flux(march, c, d, 0, v), high = row_flux(march, c, d, 1, v);
    if (MAPPED && v == MOMENTUM + d) {
      const real wall = d == 0 ? column_at(march, c)->wall[0] : column_at(march, c)->south_wall;
      low = low - wall;
      high = high - wall;
    }
    parts[d] = MAPPED ? low * face_rate(march, c, j, d, 0) - high * face_rate(march, c, j, d, 1)
                      : (low - high) * face_rate(march, c, j, d, 0);
  }
  return DIMENSIONS == 1 ? parts[0] : parts[0] + parts[DIMENSIONS - 1];
}

INLINE void row_rates(const struct march *march, int c, int64_t j, const real u[VARIABLES],
                      real rates[VARIABLES]) {
  UNROLL for (int v = 0; v < VARIABLES; ++v) { rates[v] = flux_rate(march, c, j, v); }
  if (MAPPED && DIMENSIONS > 1) {
    /* Spherical directions turn under gas that moves in θ. */
    const real angle = (parameter(march->stage->courant[0]) * metric(march, c, j, 0, METRIC_TURN)) *
                       (u[MOMENTUM + 1] * row_footing(march, c)->inverse);
    rates[MOMENTUM] = fused(angle, u[MOMENTUM + 1], rates[MOMENTUM]);
    rates[MOMENTUM + 1] = fused(-angle, u[MOMENTUM], rates[MOMENTUM + 1]);
  }
}

#endif
