/* The sides of a block: the flux through them, the summaries beyond them, and what a neighbouring
 * block is sent. Here the lanes run along the side. */
#ifndef SYNGE_DG_BOUNDARY_H
#define SYNGE_DG_BOUNDARY_H

#include "dg/bounds.h"
#include "dg/faces.h"
#include "dg/workspace.h"

/* Some cells along one side. */
struct rim {
  integer along; /* their place on the side; spare lanes repeat the last cell */
  integer cell;
  int64_t length, depth; /* of the block, along the side and away from it */
  int64_t inward;        /* index step away from the side */
};

INLINE struct rim rim_at(const struct grid *grid, int side, int64_t first) {
  const int64_t normal = side < 2 ? 1 : grid->pitch, tangent = side < 2 ? grid->pitch : 1;
  struct rim rim;
  rim.length = side_length(grid, side);
  rim.depth = grid->cells[side / 2];
  rim.inward = side % 2 ? -normal : normal;
  rim.along = clamp_above(lane_numbers() + first, rim.length - 1);
  rim.cell = rim.along * tangent + (grid->origin + (side % 2 ? (rim.depth - 1) * normal : 0));
  return rim;
}

INLINE void gather_modes(real c[MODES], const struct state *state, integer cell, int v) {
  UNROLL for (int m = 0; m < MODES; ++m) {
    c[m] = gather(state->modes + PLANE(v * MODES + m), TILED(cell, COEFFICIENTS));
  }
}

OUTLINE void gather_trace(const struct state *state, integer cell, int side, struct trace *trace) {
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    real c[MODES];
    gather_modes(c, state, cell, v);
    UNROLL for (int s = 0; s < SIDES; ++s) {
      if (s == side) {
        evaluate_face(c, s, trace->u[v]);
      }
    }
  }
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    trace->p[n] = gather(state->pressure + PLANE(side * FACE_NODES + n), TILED(cell, NODES));
  }
}

INLINE real edge_value(const double *edge, const struct rim *rim, int plane) {
  return gather(edge + plane * rim->length, rim->along);
}

INLINE void recover_trace(int kind, const struct gas *gas, const real mean[VARIABLES],
                          struct trace *trace) {
  const struct reduced r = reduce(mean[MASS], mean[ENERGY], thermal_invariant(mean));
  const mask valid = admissible(mean);
  struct anchor anchor;
  recovery_anchors(kind, gas, 1, &r, &valid, &anchor);
  UNROLL_ON_GPU for (int n = 0; n < FACE_NODES; ++n) {
    real u[VARIABLES];
    UNROLL for (int v = 0; v < VARIABLES; ++v) { u[v] = trace->u[v][n]; }
    trace->p[n] = recover_near(kind, gas, &anchor, u);
  }
}

/* An inflow state may be far from the mean, so it is recovered in full. */
INLINE void recover_trace_quickly(const struct gas *gas, const real mean[VARIABLES], mask inflow,
                                  struct trace *trace) {
  struct recovered state;
  real tangent[TANGENT_TERMS];
  recover_as(EOS_IDEAL, gas, 1, mean, &state);
  pressure_tangent(gas, mean, state.thermal.p, state.theta, tangent);
  UNROLL_ON_GPU for (int n = 0; n < FACE_NODES; ++n) {
    real u[VARIABLES];
    UNROLL for (int v = 0; v < VARIABLES; ++v) { u[v] = trace->u[v][n]; }
    trace->p[n] = quick_pressure(gas, tangent, u);
    if (any_lane(inflow)) {
      trace->p[n] = choose(inflow, recover_near(EOS_IDEAL, gas, &state.anchor, u), trace->p[n]);
    }
  }
}

/* Outflow sees the inner cell averaged along the normal: a copy of its trace drifts, and its mean
 * smears slip lines. That state is a convex combination of volume nodes, so it is admissible. */
OUTLINE void open_trace(const struct problem *problem, const struct state *state,
                        const struct rim *rim, int side, mask inflow, struct trace *outside) {
  real mean[VARIABLES];
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    real c[MAX_DEGREE + 1];
    UNROLL for (int j = 0; j < FACE_NODES; ++j) {
      c[j] = gather(state->modes + PLANE(v * MODES + mode_index(side / 2, 0, j)),
                    TILED(rim->cell, COEFFICIENTS));
    }
    mean[v] = c[0];
    evaluate_across(c, outside->u[v]);
    if (any_lane(inflow)) {
      UNROLL for (int n = 0; n < FACE_NODES; ++n) {
        const real given = edge_value(problem->sides[side].outside, rim, EDGE_NODE(n, v));
        outside->u[v][n] = choose(inflow, given, outside->u[v][n]);
      }
    }
  }
  if (is_quick(problem)) {
    recover_trace_quickly(&problem->gas, mean, inflow, outside);
  } else {
    SWITCH_EOS(problem->gas.kind, recover_trace, &problem->gas, mean, outside)
  }
}

INLINE void reflect_trace(const struct trace *inside, int d, mask wall, struct trace *outside) {
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      outside->u[v][n] =
          choose(wall, v == MOMENTUM + d ? -inside->u[v][n] : inside->u[v][n], outside->u[v][n]);
    }
    outside->p[n] = choose(wall, inside->p[n], outside->p[n]);
  }
}

OUTLINE void fill_ghosts(const struct problem *problem, const struct state *state,
                         const struct rim *rim, int side, mask given, mask wall) {
  const struct side *boundary = &problem->sides[side];
  const bool periodic = boundary->kind == SIDE_PERIODIC;
  for (int plane = 0; plane < problem->summaries; ++plane) {
    /* A mirror image shows the opposite face. */
    const bool flips = !periodic && plane >= SUMMARY_FACE && (plane - SUMMARY_FACE) / 2 == side / 2;
    const int image = flips ? SUMMARY_FACE + ((plane - SUMMARY_FACE) ^ 1) : plane;
    const double *from = state->summary + image * problem->grid.count;
    for (int layer = 0; layer < GHOSTS; ++layer) {
      /* Blocks thinner than the ghosts repeat. */
      const int64_t wrapped = layer < rim->depth ? layer : layer % (int)rim->depth;
      const int64_t mirrored = rim->depth == 2 && layer == 2 ? 1 : wrapped;
      real value =
          gather(from, rim->cell + (periodic ? rim->depth - 1 - wrapped : 0) * rim->inward);
      if (any_lane(wall)) {
        value = choose(wall, gather(from, rim->cell + mirrored * rim->inward), value);
      }
      if (any_lane(given)) {
        value = choose(given,
                       edge_value(boundary->outside, rim, EDGE_SUMMARY(FACE_NODES, layer, plane)),
                       value);
      }
      scatter(state->summary + plane * problem->grid.count, rim->cell - (layer + 1) * rim->inward,
              value);
    }
  }
}

/* The cells whose east or north face the side is. */
INLINE integer face_owner(const struct rim *rim, int side) {
  return rim->cell - (side % 2 ? 0 : rim->inward);
}

INLINE void gather_mean(const struct state *state, integer cell, real u[VARIABLES]) {
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    u[v] = gather(state->modes + PLANE(v * MODES), TILED(cell, COEFFICIENTS));
  }
}

/* The means on the two sides of a side's faces. Outflow shows the inner one, and a wall its image.
 */
INLINE void side_means(const struct problem *problem, const struct state *state,
                       const struct rim *rim, int side, int d, mask given, mask wall,
                       struct neighbour *inside, struct neighbour *outside) {
  const struct side *boundary = &problem->sides[side];
  const integer beyond =
      rim->cell + (boundary->kind == SIDE_PERIODIC ? rim->depth - 1 : 0) * rim->inward;
  real summaries[2][BLEND_SUMMARIES];
  gather_mean(state, rim->cell, inside->mean.u);
  gather_mean(state, beyond, outside->mean.u);
  outside->mean.u[MOMENTUM + d] =
      choose(wall, -outside->mean.u[MOMENTUM + d], outside->mean.u[MOMENTUM + d]);
  FOR_FACE_SUMMARIES(plane) {
    summaries[0][plane] = summaries[1][plane] = splat(0);
    if (face_reads(problem, plane)) {
      summaries[0][plane] = gather(state->summary + plane * problem->grid.count, rim->cell);
      summaries[1][plane] = gather(state->summary + plane * problem->grid.count, beyond);
      if (any_lane(given)) {
        summaries[1][plane] =
            choose(given, edge_value(boundary->outside, rim, EDGE_SUMMARY(FACE_NODES, 0, plane)),
                   summaries[1][plane]);
      }
    }
  }
  if (any_lane(given)) {
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      outside->mean.u[v] = choose(
          given, edge_value(boundary->outside, rim, EDGE_MEAN(FACE_NODES, v)), outside->mean.u[v]);
    }
  }
  complete_neighbour(problem, summaries[0], d, inside);
  complete_neighbour(problem, summaries[1], d, outside);
}

/* Stores a side's shock sensor, and blends its stored flux. Only a periodic side or a halo has
 * cells beyond it that must be kept in the set. */
OUTLINE void finish_side(const struct problem *problem, const struct stage *stage,
                         const struct rim *rim, int side, int d, mask given, mask wall) {
  const bool continues = side_continues(problem, side);
  const integer at = TILED(face_owner(rim, side), FLUX_PLANES);
  struct neighbour inside, outside;
  side_means(problem, &stage->in, rim, side, d, given, wall, &inside, &outside);
  const struct neighbour low = side % 2 ? inside : outside, high = side % 2 ? outside : inside;
  if (is_damped(problem)) {
    const bool sensed = continues || problem->filter == FILTER_FRONTS;
    scatter(problem->flux + SENSOR_PLANE(d, SENSOR_SHOCK), at,
            sensed ? shock_sensor(problem, &low, &high, d) : splat(0));
  }
  if (is_blended(problem)) {
    const mask all = first_lanes(LANES), beyond = first_lanes(continues ? LANES : 0);
    const struct guard guard =
        guard_of(problem, stage, side % 2 ? all : beyond, side % 2 ? beyond : all);
    real flux[VARIABLES];
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      flux[v] = gather(problem->flux + FLUX_PLANE(d, v, 0), at);
    }
    if (any_lane(blend_flux(&guard, &low, &high, d, flux))) {
      UNROLL for (int v = 0; v < VARIABLES; ++v) {
        scatter(problem->flux + FLUX_PLANE(d, v, 0), at, flux[v]);
      }
    }
  }
}

/* Stores the flux through a side in direction d where the cell kernel looks for it. */
OUTLINE void store_side_flux(const struct problem *problem, const struct trace *low,
                             const struct trace *high, const struct rim *rim, int side, int d) {
  const integer owner = face_owner(rim, side);
  real flux[VARIABLES][MAX_DEGREE + 1];
  face_flux(low, high, d, is_blended(problem), flux);
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    UNROLL for (int m = 0; m < FACE_NODES; ++m) {
      scatter(problem->flux + FLUX_PLANE(d, v, m), TILED(owner, FLUX_PLANES), flux[v][m]);
    }
  }
  if (is_damped(problem)) { /* before the flux, this spills a register on sm_90 */
    scatter(problem->flux + SENSOR_PLANE(d, SENSOR_ROUGHNESS), TILED(owner, FLUX_PLANES),
            face_roughness(problem->filter, low->u[MASS], high->u[MASS], low->p, high->p));
  }
}

/* Which faces have a state `given` beyond them, and which are a wall. */
INLINE void face_kinds(const struct problem *problem, const struct rim *rim, int side, mask *given,
                       mask *wall) {
  const struct side *boundary = &problem->sides[side];
  const real kind =
      boundary->kind == SIDE_INFLOW
          ? edge_value(boundary->outside, rim, EDGE_KIND(FACE_NODES, (int)problem->summaries))
          : splat((double)boundary->kind);
  *wall = equal(kind, splat(SIDE_REFLECT));
  *given = either(equal(kind, splat(SIDE_INFLOW)), equal(kind, splat(SIDE_HALO)));
}

/* The cells from `first` on along a side. */
INLINE void boundary_kernel(const struct problem *problem, const struct stage *stage, int side,
                            int64_t first) {
  const struct state *state = &stage->in;
  const struct side *boundary = &problem->sides[side];
  const struct rim rim = rim_at(&problem->grid, side, first);
  mask given, wall;
  face_kinds(problem, &rim, side, &given, &wall);
  if (bound_is_local(problem->bound)) {
    fill_ghosts(problem, state, &rim, side, given, wall);
  }
  struct trace inside, outside;
  if (boundary->kind == SIDE_PERIODIC) {
    gather_trace(state, rim.cell + (rim.depth - 1) * rim.inward, side ^ 1, &outside);
  } else if (boundary->kind == SIDE_HALO) {
    UNROLL for (int n = 0; n < FACE_NODES; ++n) {
      UNROLL for (int v = 0; v < VARIABLES; ++v) {
        outside.u[v][n] = edge_value(boundary->outside, &rim, EDGE_NODE(n, v));
      }
      outside.p[n] = edge_value(boundary->outside, &rim, EDGE_NODE(n, VARIABLES));
    }
  } else {
    open_trace(problem, state, &rim, side, given, &outside);
  }
  UNROLL_ON_GPU for (int s = 0; s < SIDES; ++s) {
    if (s == side) { /* a constant side keeps the traces in a GPU's registers */
      gather_trace(state, rim.cell, s, &inside);
      reflect_trace(&inside, s / 2, wall, &outside);
      store_side_flux(problem, s % 2 ? &inside : &outside, s % 2 ? &outside : &inside, &rim, s,
                      s / 2);
    }
  }
}

/* The same cells, once their flux is stored. In one kernel with that, it would spill on a GPU. */
INLINE void side_means_kernel(const struct problem *problem, const struct stage *stage, int side,
                              int64_t first) {
  if (is_damped(problem) || is_blended(problem)) {
    const struct rim rim = rim_at(&problem->grid, side, first);
    mask given, wall;
    face_kinds(problem, &rim, side, &given, &wall);
    UNROLL_ON_GPU for (int d = 0; d < DIMENSIONS; ++d) {
      if (d == side / 2) {
        finish_side(problem, stage, &rim, side, d, given, wall);
      }
    }
  }
}

/* Writes what the block beyond a halo side will read as its outside. */
INLINE void pack_kernel(const struct problem *problem, const struct state *state, int side,
                        int64_t first) {
  const struct rim rim = rim_at(&problem->grid, side, first);
  double *edge = problem->sides[side].inside;
  struct trace trace;
  gather_trace(state, rim.cell, side, &trace);
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    UNROLL for (int v = 0; v < VARIABLES; ++v) {
      scatter(edge + EDGE_NODE(n, v) * rim.length, rim.along, trace.u[v][n]);
    }
    scatter(edge + EDGE_NODE(n, VARIABLES) * rim.length, rim.along, trace.p[n]);
  }
  real mean[VARIABLES];
  gather_mean(state, rim.cell, mean);
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    scatter(edge + EDGE_MEAN(FACE_NODES, v) * rim.length, rim.along, mean[v]);
  }
  for (int plane = 0; plane < problem->summaries; ++plane) {
    for (int layer = 0; layer < GHOSTS; ++layer) {
      scatter(edge + EDGE_SUMMARY(FACE_NODES, layer, plane) * rim.length, rim.along,
              gather(state->summary + plane * problem->grid.count, rim.cell + layer * rim.inward));
    }
  }
}

#endif
