/* The flux through the faces between elements. */
#ifndef SYNGE_DG_FACES_H
#define SYNGE_DG_FACES_H

#include "dg/damping.h"
#include "grid/team.h"
#include "physics/flux.h"

struct trace {
  real u[VARIABLES][FACE_NODES];
  real p[FACE_NODES];
};

INLINE struct facing trace_node(const struct trace *trace, int n, int d) {
  struct facing node;
  UNROLL for (int v = 0; v < VARIABLES; ++v) { node.u[v] = trace->u[v][n]; }
  node.p = trace->p[n];
  node.v = normal_velocity(node.u, node.p, d);
  return node;
}

/* The modes of the flux along direction d between two traces. */
INLINE void face_flux(const struct trace *low, const struct trace *high, int d,
                      real modes[VARIABLES][MAX_DEGREE + 1]) {
  real flux[VARIABLES][FACE_NODES];
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    const struct facing behind = trace_node(low, n, d), ahead = trace_node(high, n, d);
    real at_node[VARIABLES];
    lax_friedrichs(&behind, &ahead, d, at_node);
    UNROLL for (int v = 0; v < VARIABLES; ++v) { flux[v][n] = at_node[v]; }
  }
UNROLL for (int v = 0; v < VARIABLES; ++v) { project_across(flux[v], modes[v]); }
}

#define FLUX_PLANE(d, variable, mode) PLANE((d)*FACE_PLANES + (variable)*FACE_NODES + (mode))
#define SENSOR_PLANE(d, sensor) FLUX_PLANE(d, VARIABLES, sensor)

INLINE bool is_damped(const struct problem *problem) { return DEGREE > 0 && problem->damping > 0; }

/* A plane of the next cell along direction d, given this cell's and that of a later group. */
INLINE real load_next(int d, const double *here, const double *next) {
  return d == 0 ? load_east(here, next) : load(next);
}

/* The flux through the east (d = 0) or north face of the cells from (i, j) on. Faces on the
 * block's edge belong to the boundary kernel. */
INLINE void face_kernel(const struct problem *problem, const struct state *in, int d, int64_t i,
                        int64_t j) {
  const struct grid *grid = &problem->grid;
  const int64_t inner = grid->cells[0] - i - (d == 0);
  if (inner <= 0 || (d == 1 && j + 1 == grid->cells[1])) {
    return;
  }
  const int64_t cell = cell_index(grid, i, j), next = cell + (d == 0 ? LANES : grid->pitch);
  const double *modes = in->modes + TILED(cell, COEFFICIENTS);
  const double *next_modes = in->modes + TILED(next, COEFFICIENTS);
  const double *p = in->pressure + TILED(cell, NODES), *next_p = in->pressure + TILED(next, NODES);
  double *out = problem->flux + TILED(cell, FLUX_PLANES);
  if (is_damped(problem)) {
    const double *mean_p = in->summary + SUMMARY_PRESSURE * grid->count + cell;
    const int64_t m = PLANE((MOMENTUM + d) * MODES), E = PLANE(ENERGY * MODES);
    const struct bulk own = {load(mean_p), load(modes + m), load(modes + E)};
    const struct bulk other = {load(mean_p + (d == 0 ? 1 : grid->pitch)),
                               load_next(d, modes + m, next_modes + m),
                               load_next(d, modes + E, next_modes + E)};
    store_first(out + SENSOR_PLANE(d, SENSOR_SHOCK), inner, slow_shock(own, other));
  }
  struct trace low, high;
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    real own[MODES], other[MODES];
    UNROLL for (int m = 0; m < MODES; ++m) {
      const int64_t at = PLANE(v * MODES + m);
      own[m] = load(modes + at);
      other[m] = load_next(d, modes + at, next_modes + at);
    }
    evaluate_face(own, 2 * d + 1, low.u[v]);
    evaluate_face(other, 2 * d, high.u[v]);
  }
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    const int64_t at = PLANE(2 * d * FACE_NODES + n);
    low.p[n] = load(p + at + PLANE(FACE_NODES));
    high.p[n] = load_next(d, p + at, next_p + at);
  }
  if (is_damped(problem)) {
    store_first(out + SENSOR_PLANE(d, SENSOR_ROUGHNESS), inner,
                face_roughness(low.u[MASS], high.u[MASS], low.p, high.p));
  }
  real flux[VARIABLES][MAX_DEGREE + 1];
  face_flux(&low, &high, d, flux);
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    UNROLL for (int m = 0; m < FACE_NODES; ++m) {
      store_first(out + FLUX_PLANE(d, v, m), inner, flux[v][m]);
    }
  }
}

#endif
