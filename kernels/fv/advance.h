/* One stage of one strip. Each pass over a row is a short loop, so that a CPU has several columns
 * in flight. Passes that depend on the gas are compiled for each. */
#ifndef SYNGE_FV_ADVANCE_H
#define SYNGE_FV_ADVANCE_H

#include "fv/reconstruction.h"
#include "fv/sensors.h"

/* Puts the primitives of row j on top of the ring. */
INLINE void recover_row(int kind, const struct march *march, int64_t j) {
  enum { TOGETHER = LANES == 1 ? 1 : 2 };
  const struct gas gas = march->problem->gas;
  double(*row)[COLUMNS] = march->strip->primitives[march->rows[RING - 1]];
  FOR_COLUMNS(c, march, GHOSTS, GHOSTS) {
    real u[TOGETHER][VARIABLES];
    struct reduced r[TOGETHER];
    struct anchor anchors[TOGETHER];
    mask valid[TOGETHER];
    int at[TOGETHER];
    UNROLL for (int n = 0; n < TOGETHER; ++n) {
      c += n > 0 && c + LANES < MARGIN + march->width + GHOSTS ? LANES : 0;
      at[n] = c;
      load_state(march->stage->in.modes, column_cell(march, c, j), u[n]);
      r[n] = reduce(u[n][MASS], u[n][ENERGY], thermal_invariant(u[n]));
      valid[n] = admissible(u[n]);
    }
    recovery_anchors(kind, &gas, TOGETHER, r, valid, anchors);
    UNROLL for (int n = 0; n < TOGETHER; ++n) {
      const struct thermal state = recovery_finish(kind, &gas, anchors[n].t, r[n]);
      const real theta = thermal_theta(kind, &gas, anchors[n].t, state);
      /* ρ = p/θ, and u = m/(Dh) = mθ/(Dy). */
      const real Dy = u[n][MASS] * state.y, inverse = 1.0 / (Dy * theta);
      poke(row[DENSITY] + at[n], state.p * (inverse * Dy));
      poke(row[PRESSURE] + at[n], state.p);
      UNROLL for (int d = 0; d < MAX_DIMENSIONS; ++d) {
        poke(row[FOUR_VELOCITY + d] + at[n], u[n][MOMENTUM + d] * (inverse * theta * theta));
      }
    }
  }
}

/* What the faces of the current row's cells need to know of their means. */
INLINE void describe_row(int kind, const struct march *march) {
  const struct gas gas = march->problem->gas;
  const double bound = march->problem->global_bound - march->problem->relax;
  FOR_COLUMNS(c, march, 1, 1) {
    struct column *column = column_at(march, c);
    real state[PRIMITIVES];
    fetch_state(march, c, 0, 0, state);
    const real p = state[PRESSURE], theta = p / state[DENSITY];
    const struct enthalpy e = eos_enthalpy(kind, &gas, theta);
    const real h = fused(theta, e.heat, splat(1)), inertia = h * state[DENSITY],
               lorentz2 = lorentz_squared(state);
    const real stiffness = theta * e.slope, capacity = e.slope - 1.0; /* hc² = θh′/(h′ − 1) */
    const real enthalpy = inertia * lorentz2, inverse = 1.0 / (enthalpy * (stiffness * capacity));
    const real over_enthalpy = inverse * (stiffness * capacity),
               over_inertia = over_enthalpy * lorentz2;
    const struct medium medium = {inertia, over_inertia,
                                  (inverse * lorentz2 * state[DENSITY]) * (stiffness * stiffness),
                                  (inverse * enthalpy) * (capacity * capacity), lorentz2};
    column->medium = medium;
    column->south_footing = column->footing;
    column->footing.inverse = over_enthalpy;
    column->footing.hold =
        find_foothold(kind, &gas, theta, p, eos_entropy(kind, &gas, theta, p) - bound);
  }
  FOR_COLUMNS(c, march, 1, 1) {
    struct column *column = column_at(march, c);
    UNROLL for (int d = 0; d < DIMENSIONS; ++d) {
      sense_shock(kind, &gas, march, c, d, &column->strong[d], &column->flat[d]);
    }
  }
}

INLINE real diffusion_of(const struct column *column, int d) {
  return DIMENSIONS == 1 ? column->flat[d]
                         : greater(column->flat[d], column->strong[DIMENSIONS - 1 - d]);
}

INLINE void complete_mean(const struct footing *footing, real p, int d, struct neighbour *cell) {
  cell->mean.p = p;
  cell->mean.v = cell->mean.u[MOMENTUM + d] * footing->inverse;
  cell->hold = footing->hold;
}

OUTLINE void reconstruct_y(const struct march *march) {
  FOR_COLUMNS(c, march, 0, 0) {
    struct column *column = column_at(march, c);
    column->behind = column->north;
    column->south.diffusion = column->north.diffusion = diffusion_of(column, DIMENSIONS - 1);
    reconstruct(march, c, DIMENSIONS - 1, &column->medium, column->flat[DIMENSIONS - 1],
                column->south.state, column->north.state);
  }
}

INLINE void fluxes_y(int kind, const struct march *march) {
  const struct gas gas = march->problem->gas;
  FOR_COLUMNS(c, march, 0, 0) {
    struct column *column = column_at(march, c);
    primitive_flux(kind, &gas, column->behind.state, column->south.state,
                   greater(column->behind.diffusion, column->south.diffusion), DIMENSIONS - 1,
                   column->flux);
  }
}

/* The faces south of row j. */
OUTLINE void blend_y(const struct march *march, int64_t j) {
  const struct problem *problem = march->problem;
  const int d = DIMENSIONS - 1;
  const bool south = j > 0 || side_continues(problem, SOUTH),
             north = j < problem->grid.cells[1] || side_continues(problem, NORTH);
  FOR_COLUMNS(c, march, 0, 0) {
    struct column *column = column_at(march, c);
    struct neighbour low, high;
    load_state(march->stage->in.modes, column_cell(march, c, j - 1), low.mean.u);
    load_state(march->stage->in.modes, column_cell(march, c, j), high.mean.u);
    complete_mean(&column->south_footing, primitive_at(march, c, d, -1, PRESSURE), d, &low);
    complete_mean(&column->footing, primitive_at(march, c, d, 0, PRESSURE), d, &high);
    const mask within = lanes_within(march, c, 0), none = first_lanes(0);
    const struct guard guard =
        guard_of(problem, march->stage, south ? within : none, north ? within : none);
    column->blended = blend_flux(&guard, &low, &high, d, column->flux);
  }
}

OUTLINE void reconstruct_x(const struct march *march) {
  double(*told)[COLUMNS + OVERHANG] = march->strip->told;
  FOR_COLUMNS(c, march, 1, 1) {
    struct column *column = column_at(march, c);
    real east[PRIMITIVES];
    column->west.diffusion = diffusion_of(column, 0);
    reconstruct(march, c, 0, &column->medium, column->flat[0], column->west.state, east);
    UNROLL for (int n = 0; n < PRIMITIVES; ++n) { poke(told[TOLD_STATE + n] + c, east[n]); }
    poke(told[TOLD_DIFFUSION] + c, column->west.diffusion);
    poke(told[TOLD_HOLD_THETA] + c, column->footing.hold.theta);
    poke(told[TOLD_HOLD_Z] + c, column->footing.hold.z);
    poke(told[TOLD_HOLD_P] + c, column->footing.hold.p);
    poke(told[TOLD_INVERSE] + c, column->footing.inverse);
  }
}

INLINE void fluxes_x(int kind, const struct march *march) {
  const struct gas gas = march->problem->gas;
  double(*told)[COLUMNS + OVERHANG] = march->strip->told;
  FOR_COLUMNS(c, march, 0, 1) {
    struct column *column = column_at(march, c);
    real low[PRIMITIVES];
    UNROLL for (int n = 0; n < PRIMITIVES; ++n) { low[n] = peek(told[TOLD_STATE + n] + c - 1); }
    primitive_flux(kind, &gas, low, column->west.state,
                   greater(peek(told[TOLD_DIFFUSION] + c - 1), column->west.diffusion), 0,
                   column->west_flux);
  }
}

/* The west faces of row j, and the one past its end. */
OUTLINE void blend_x(const struct march *march, int64_t j) {
  const struct problem *problem = march->problem;
  const double *modes = march->stage->in.modes;
  double(*told)[COLUMNS + OVERHANG] = march->strip->told;
  const bool open_west = march->first == 0 && !side_continues(problem, WEST);
  const bool open_east =
      march->first + march->width == problem->grid.cells[0] && !side_continues(problem, EAST);
  FOR_COLUMNS(c, march, 0, 1) {
    struct column *column = column_at(march, c);
    const int64_t cell = column_cell(march, c, j);
    const struct footing west = {{peek(told[TOLD_HOLD_THETA] + c - 1),
                                  peek(told[TOLD_HOLD_Z] + c - 1), peek(told[TOLD_HOLD_P] + c - 1)},
                                 peek(told[TOLD_INVERSE] + c - 1)};
    struct neighbour low, high;
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      low.mean.u[v] = load_west(modes + TILED(cell - LANES, VARIABLES) + PLANE(v),
                                modes + TILED(cell, VARIABLES) + PLANE(v));
    }
    load_state(modes, cell, high.mean.u);
    complete_mean(&west, primitive_at(march, c, 0, -1, PRESSURE), 0, &low);
    complete_mean(&column->footing, primitive_at(march, c, 0, 0, PRESSURE), 0, &high);
    const mask beyond = first_lanes(open_west && c == MARGIN);
    const struct guard guard =
        guard_of(problem, march->stage, both(lanes_within(march, c, 1), negate(beyond)),
                 lanes_within(march, c, !open_east));
    const mask blended = blend_flux(&guard, &low, &high, 0, column->west_flux);
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      poke(told[TOLD_FLUX + v] + c - 1, column->west_flux[v]);
    }
    poke(told[TOLD_BLENDED] + c - 1, choose(blended, splat(1), splat(0)));
  }
}

/* Row j, whose fluxes along x have been told, and whose north fluxes are the columns' latest. */
OUTLINE void update_row(const struct march *march, int64_t j) {
  const struct stage *stage = march->stage;
  double(*told)[COLUMNS + OVERHANG] = march->strip->told;
  const double along_x = stage->courant[0], along_y = stage->courant[1];
  const double base_weight = stage->base_weight, rate_weight = stage->rate_weight;
  FOR_COLUMNS(c, march, 0, 0) {
    const struct column *column = column_at(march, c);
    const int64_t cell = column_cell(march, c, j);
    real u[VARIABLES], base[VARIABLES];
    load_state(stage->in.modes, cell, u);
    load_state(stage->base, cell, base);
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      real rate = (peek(told[TOLD_FLUX + v] + c - 1) - peek(told[TOLD_FLUX + v] + c)) * along_x;
      if (DIMENSIONS > 1) {
        rate = rate + (column->south_flux[v] - column->flux[v]) * along_y;
      }
      if (stage->history) {
        store(stage->history + TILED(cell, VARIABLES) + PLANE(v),
              stage_value(u[v], base[v], stage->history_base_weight, rate,
                          stage->history_rate_weight));
      }
      u[v] = stage_value(u[v], base[v], base_weight, rate, rate_weight);
      store_first(stage->out.modes + TILED(cell, VARIABLES) + PLANE(v), MARGIN + march->width - c,
                  u[v]);
    }
    if (stage->out.limited) {
      const real along = greater(peek(told[TOLD_BLENDED] + c - 1), peek(told[TOLD_BLENDED] + c));
      store(stage->out.limited + cell,
            DIMENSIONS == 1
                ? along
                : choose(either(column->blended, column->south_blended), splat(1), along));
    }
    const mask failed = both(lanes_within(march, c, 0), negate(admissible(u)));
    if (any_lane(failed)) {
      raise_fault(march->problem, failed, march->first + (c - MARGIN), j);
    }
  }
}

OUTLINE void climb(struct march *march, int64_t j) {
  const int oldest = march->rows[0];
  UNROLL for (int n = 0; n + 1 < RING; ++n) { march->rows[n] = march->rows[n + 1]; }
  march->rows[RING - 1] = oldest;
  SWITCH_EOS(march->problem->gas.kind, recover_row, march, j)
}

OUTLINE void describe(const struct march *march) {
  SWITCH_EOS(march->problem->gas.kind, describe_row, march)
}

OUTLINE void faces_x(const struct march *march, int64_t j) {
  reconstruct_x(march);
  team_sync();
  SWITCH_EOS(march->problem->gas.kind, fluxes_x, march)
  blend_x(march, j);
}

OUTLINE void faces_y(const struct march *march, int64_t j) {
  FOR_COLUMNS(c, march, 0, 0) {
    struct column *column = column_at(march, c);
    UNROLL for (int v = 0; v < VARIABLES; ++v) { column->south_flux[v] = column->flux[v]; }
    column->south_blended = column->blended;
  }
  SWITCH_EOS(march->problem->gas.kind, fluxes_y, march)
  blend_y(march, j);
}

/* Advances the cells of an area at most STRIP_WIDTH wide. */
INLINE void advance_strip(const struct problem *problem, const struct stage *stage,
                          const struct region *area, struct strip *strip,
                          struct column own[OWN_COLUMNS]) {
  struct march march = {
      problem, stage, strip, own, area->first[0], (int)(area->end[0] - area->first[0]), {0}};
  if (DIMENSIONS == 1) {
    climb(&march, 0);
    team_sync();
    describe(&march);
    faces_x(&march, 0);
    team_sync();
    update_row(&march, 0);
    return;
  }
  UNROLL for (int n = 0; n < RING; ++n) { march.rows[n] = n; }
  for (int64_t j = area->first[1] - GHOSTS - REACH; j <= area->end[1]; ++j) {
    climb(&march, j + REACH);
    team_sync();
    if (j + 1 < area->first[1]) {
      continue;
    }
    describe(&march);
    reconstruct_y(&march);
    if (j >= area->first[1]) {
      faces_y(&march, j);
    }
    if (j > area->first[1]) {
      update_row(&march, j - 1);
    }
    if (j >= area->first[1] && j < area->end[1]) {
      team_sync();
      faces_x(&march, j);
    }
  }
}

#endif
