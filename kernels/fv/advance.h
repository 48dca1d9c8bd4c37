/* One stage of one strip. Each pass over a row is a short loop, so that a CPU has several columns
 * in flight. Passes that depend on the gas are compiled for each. */
#ifndef SYNGE_FV_ADVANCE_H
#define SYNGE_FV_ADVANCE_H

#include "fv/faces.h"
#include "fv/rows.h"

/* Row j, whose fluxes along x have been told, and whose north fluxes are the columns' latest. */
OUTLINE void update_row(const struct march *march, int64_t j) {
  const struct stage *stage = march->stage;
  scalar(*told)[COLUMNS + OVERHANG] = march->strip->told;
  const scalar along_x = parameter(stage->courant[0]), along_y = parameter(stage->courant[1]);
  const scalar base_weight = parameter(stage->base_weight),
               rate_weight = parameter(stage->rate_weight);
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
              stage_value(u[v], base[v], parameter(stage->history_base_weight), rate,
                          parameter(stage->history_rate_weight)));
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
    const mask failed = both(lanes_within(march, c, 0), negate(representable(u)));
    if (any_lane(failed)) {
      raise_fault(march->problem, failed, march->first + (c - MARGIN), j);
    }
  }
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
