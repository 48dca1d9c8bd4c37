/* The sides of a block: the flux through them, the summaries beyond them, and what a neighbouring
 * block is sent. Here the lanes run along the side. */
#ifndef SYNGE_DG_BOUNDARY_H
#define SYNGE_DG_BOUNDARY_H

#include "dg/bounds.h"
#include "dg/faces.h"
#include "physics/recovery.h"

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
  UNROLL for (int n = 0; n < FACE_NODES; ++n) {
    real u[VARIABLES];
    UNROLL for (int v = 0; v < VARIABLES; ++v) { u[v] = trace->u[v][n]; }
    trace->p[n] = recover_near(kind, gas, &anchor, u);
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
  SWITCH_EOS(problem->gas.kind, recover_trace, &problem->gas, mean, outside)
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

INLINE struct bulk gather_bulk(const struct grid *grid, const struct state *state, integer cell,
                               int side) {
  const integer at = TILED(cell, COEFFICIENTS);
  const struct bulk mean = {gather(state->summary + SUMMARY_PRESSURE * grid->count, cell),
                            gather(state->modes + PLANE((MOMENTUM + side / 2) * MODES), at),
                            gather(state->modes + PLANE(ENERGY * MODES), at)};
  return mean;
}

/* For a periodic side or a halo: the others have no cells beyond them. */
OUTLINE real side_shock(const struct problem *problem, const struct state *state,
                        const struct rim *rim, int side) {
  const struct side *boundary = &problem->sides[side];
  const struct bulk inside = gather_bulk(&problem->grid, state, rim->cell, side);
  struct bulk outside;
  if (boundary->kind == SIDE_PERIODIC) {
    outside = gather_bulk(&problem->grid, state, rim->cell + (rim->depth - 1) * rim->inward, side);
  } else {
    outside.p = edge_value(boundary->outside, rim, EDGE_SUMMARY(FACE_NODES, 0, SUMMARY_PRESSURE));
    outside.m = edge_value(boundary->outside, rim, EDGE_MOMENTUM(FACE_NODES));
    outside.E = edge_value(boundary->outside, rim, EDGE_ENERGY(FACE_NODES));
  }
  return side % 2 ? slow_shock(inside, outside) : slow_shock(outside, inside);
}

/* Stores the flux through a side in direction d where the cell kernel looks for it. */
INLINE void store_side_flux(const struct problem *problem, const struct trace *low,
                            const struct trace *high, const struct rim *rim, int side, int d) {
  const integer owner = face_owner(rim, side);
  real flux[VARIABLES][MAX_DEGREE + 1];
  face_flux(low, high, d, flux);
  UNROLL for (int v = 0; v < VARIABLES; ++v) {
    UNROLL for (int m = 0; m < FACE_NODES; ++m) {
      scatter(problem->flux + FLUX_PLANE(d, v, m), TILED(owner, FLUX_PLANES), flux[v][m]);
    }
  }
  if (is_damped(problem)) { /* before the flux, this spills a register on sm_90 */
    scatter(problem->flux + SENSOR_PLANE(d, SENSOR_ROUGHNESS), TILED(owner, FLUX_PLANES),
            face_roughness(low->u[MASS], high->u[MASS], low->p, high->p));
  }
}

/* The cells from `first` on along a side. */
INLINE void boundary_kernel(const struct problem *problem, const struct state *state, int side,
                            int64_t first) {
  const struct side *boundary = &problem->sides[side];
  const struct rim rim = rim_at(&problem->grid, side, first);
  const real kind =
      boundary->kind == SIDE_INFLOW
          ? edge_value(boundary->outside, &rim, EDGE_KIND(FACE_NODES, (int)problem->summaries))
          : splat((double)boundary->kind);
  const mask wall = equal(kind, splat(SIDE_REFLECT));
  const mask given = either(equal(kind, splat(SIDE_INFLOW)), equal(kind, splat(SIDE_HALO)));
  if (bound_is_local(problem->bound)) {
    fill_ghosts(problem, state, &rim, side, given, wall);
  }
  if (is_damped(problem)) {
    const bool continues = boundary->kind == SIDE_PERIODIC || boundary->kind == SIDE_HALO;
    scatter(problem->flux + SENSOR_PLANE(side / 2, SENSOR_SHOCK),
            TILED(face_owner(&rim, side), FLUX_PLANES),
            continues ? side_shock(problem, state, &rim, side) : splat(0));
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
  UNROLL for (int s = 0; s < SIDES; ++s) {
    if (s == side) { /* a constant side keeps the traces in a GPU's registers */
      gather_trace(state, rim.cell, s, &inside);
      reflect_trace(&inside, s / 2, wall, &outside);
      store_side_flux(problem, s % 2 ? &inside : &outside, s % 2 ? &outside : &inside, &rim, s,
                      s / 2);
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
  const struct bulk mean = gather_bulk(&problem->grid, state, rim.cell, side);
  scatter(edge + EDGE_MOMENTUM(FACE_NODES) * rim.length, rim.along, mean.m);
  scatter(edge + EDGE_ENERGY(FACE_NODES) * rim.length, rim.along, mean.E);
  for (int plane = 0; plane < problem->summaries; ++plane) {
    for (int layer = 0; layer < GHOSTS; ++layer) {
      scatter(edge + EDGE_SUMMARY(FACE_NODES, layer, plane) * rim.length, rim.along,
              gather(state->summary + plane * problem->grid.count, rim.cell + layer * rim.inward));
    }
  }
}

#endif
