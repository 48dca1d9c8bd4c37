#include "setup/inflow.h"

#include <math.h>

#include "scheme/legendre.h"
#include "setup/source.h"
#include "setup/trial.h"

struct inflow {
  const synge_case *setup;
  int side;
  struct source source;
  int where; /* its formula, or −1 */
  struct gauss_rule nodes;
};

struct inflow_face {
  int kind;
  struct point nodes[MAX_DEGREE + 1], middle;
  double least_entropy;
};

static synge_status inflow_open(struct inflow *inflow, const synge_case *setup, int side,
                                synge_error *error) {
  const char *where = setup->sides[side].where.text;
  inflow->setup = setup;
  inflow->side = side;
  inflow->where = -1;
  inflow->nodes = gauss_rule(FACE_NODES_OF(
      setup->dimensions, setup->scheme.method == METHOD_FV ? 2 : setup->scheme.degree));
  TRY(source_open(&inflow->source, setup, setup->sides[side].state, error));
  return where ? scope_add(&inflow->source.scope, where, &inflow->where, error) : SYNGE_OK;
}

/* The face of the side's cell number `cell` in the whole mesh. */
static synge_status inflow_face(struct inflow *inflow, int64_t cell, struct inflow_face *face,
                                synge_error *error) {
  const synge_case *setup = inflow->setup;
  const int normal = inflow->side / 2, along = 1 - normal;
  double middle[MAX_DIMENSIONS], at[MAX_DIMENSIONS], half_size[MAX_DIMENSIONS] = {0};
  at[normal] = middle[normal] = inflow->side % 2 ? setup->upper[normal] : setup->lower[normal];
  middle[along] = case_coordinate(setup, along, cell, 0);
  half_size[along] = setup->dimensions > 1 ? setup->spacing[along] / 2 : 0;
  scope_move(&inflow->source.scope, middle[0], middle[1], 0);
  const double covered = inflow->where < 0 ? 1 : scope_value(&inflow->source.scope, inflow->where);
  if (isnan(covered)) {
    return RAISE(error, SYNGE_BAD_INPUT, "%s: at x = %g, y = %g, this is not a number",
                 setup->sides[inflow->side].where.origin, middle[0], middle[1]);
  }
  *face = (struct inflow_face){.kind = covered != 0 ? SIDE_INFLOW
                                                    : setup->sides[inflow->side].elsewhere,
                               .least_entropy = INFINITY};
  if (face->kind != SIDE_INFLOW) {
    return SYNGE_OK;
  }
  TRY(source_point(&inflow->source, middle, &face->middle, error));
  face->least_entropy = source_least_entropy(&inflow->source, middle, half_size);
  for (int n = 0; n < inflow->nodes.count; ++n) {
    at[along] = case_coordinate(setup, along, cell, inflow->nodes.points[n]);
    TRY(source_point(&inflow->source, at, &face->nodes[n], error));
    face->least_entropy = fmin(face->least_entropy, face->nodes[n].entropy);
  }
  return SYNGE_OK;
}

/* Widens `range` by a face, and then puts that into the solver's unit. */
static void take_face(const struct inflow *inflow, struct inflow_face *face, double unit,
                      struct range *range) {
  for (int n = 0; face->kind == SIDE_INFLOW && n < inflow->nodes.count; ++n) {
    range_take(range, &face->nodes[n]);
    face->nodes[n] = point_in_unit(face->nodes[n], unit);
  }
  range->entropy = fmin(range->entropy, face->least_entropy);
  face->middle = point_in_unit(face->middle, unit);
  face->least_entropy += log(unit);
}

/* The blend reads no foothold of an inflow state. */
static double face_summary(const struct problem *problem, const struct inflow_face *face,
                           int plane) {
  const struct point *middle = &face->middle;
  if (problem->bound == BOUND_MEANS && plane == SUMMARY_INVERSE && face->kind == SIDE_INFLOW) {
    return 1 / (middle->u[ENERGY] + middle->p);
  }
  return plane == SUMMARY_PRESSURE  ? middle->p
         : plane == SUMMARY_ENTROPY ? middle->entropy
                                    : face->least_entropy;
}

/* `edge` points at the cell's entry in plane 0. The kernel recovers the nodes' pressures itself. */
static void write_face(const struct problem *problem, const struct inflow_face *face, int nodes,
                       double *edge, int64_t length) {
  for (int n = 0; n < nodes; ++n) {
    for (int v = 0; v < VARIABLES; ++v) {
      edge[EDGE_NODE(n, v) * length] = face->nodes[n].u[v];
    }
  }
  for (int v = 0; v < VARIABLES; ++v) {
    edge[EDGE_MEAN(nodes, v) * length] = face->middle.u[v];
  }
  for (int plane = 0; plane < problem->summaries; ++plane) {
    for (int layer = 0; layer < GHOSTS; ++layer) {
      edge[EDGE_SUMMARY(nodes, layer, plane) * length] = face_summary(problem, face, plane);
    }
  }
  edge[edge_planes(problem) * length] = face->kind;
}

synge_status inflow_traces(const synge_case *setup, const struct block *block,
                           const struct problem *problem, int side, double *edge,
                           struct range *range, synge_error *error) {
  const int along = 1 - side / 2;
  const int64_t length = block->cells[along];
  struct inflow inflow;
  synge_status status = inflow_open(&inflow, setup, side, error);
  for (int64_t n = 0; status == SYNGE_OK && n < length; ++n) {
    struct inflow_face face;
    status = inflow_face(&inflow, block->first[along] + n, &face, error);
    if (status == SYNGE_OK) {
      take_face(&inflow, &face, problem->unit, range);
      write_face(problem, &face, inflow.nodes.count, edge + n, length);
    }
  }
  source_close(&inflow.source);
  return status;
}

/* Mirrored nodes are added in pairs, and a uniform state keeps its bits. */
static double face_mean(const struct inflow *inflow, const struct inflow_face *face, int v) {
  const int last = inflow->nodes.count - 1;
  const double middle = face->nodes[last / 2].u[v];
  return middle + inflow->nodes.weights[0] *
                      ((face->nodes[0].u[v] - middle) + (face->nodes[last].u[v] - middle));
}

synge_status inflow_means(const synge_case *setup, const struct block *block,
                          const struct problem *problem, int side, double *edge,
                          struct range *range, synge_error *error) {
  const int along = 1 - side / 2;
  const int64_t length = block->cells[along] + 2, cells = setup->cells[along];
  const bool wraps = setup->sides[2 * along].kind == SIDE_PERIODIC;
  struct inflow inflow;
  synge_status status = inflow_open(&inflow, setup, side, error);

  for (int64_t n = 0; status == SYNGE_OK && n < length; ++n) {
    const int64_t place = block->first[along] + n - 1;
    struct inflow_face face;
    status = inflow_face(&inflow, wraps ? (place + cells) % cells : MIN(MAX(place, 0), cells - 1),
                         &face, error);
    if (status == SYNGE_OK) {
      take_face(&inflow, &face, problem->unit, range);
      for (int v = 0; v < VARIABLES; ++v) {
        edge[v * length + n] = face_mean(&inflow, &face, v);
      }
      edge[VARIABLES * length + n] = face.kind;
    }
  }
  source_close(&inflow.source);
  return status;
}

synge_status inflow_check_coverage(const synge_case *setup, synge_error *error) {
  synge_status status = SYNGE_OK;
  for (int side = 0; status == SYNGE_OK && side < MAX_SIDES; ++side) {
    if (setup->sides[side].kind == SIDE_INFLOW && setup->sides[side].where.text) {
      const int along = 1 - side / 2;
      struct inflow inflow;
      struct inflow_face face = {.kind = SIDE_OUTFLOW};
      status = inflow_open(&inflow, setup, side, error);
      for (int64_t n = 0; status == SYNGE_OK && face.kind != SIDE_INFLOW && n < setup->cells[along];
           ++n) {
        status = inflow_face(&inflow, n, &face, error);
      }
      source_close(&inflow.source);
      if (status == SYNGE_OK && face.kind != SIDE_INFLOW) {
        status = RAISE(error, SYNGE_BAD_INPUT,
                       "%s: the inflow covers no face, as this is 0 at the centre of each; they "
                       "are %g apart, so widen it or refine the mesh",
                       setup->sides[side].where.origin, setup->spacing[along]);
      }
    }
  }
  return status;
}

synge_status inflow_try(const synge_case *setup, struct range *range, synge_error *error) {
  synge_status status = SYNGE_OK;
  for (int side = 0; status == SYNGE_OK && side < MAX_SIDES; ++side) {
    if (setup->sides[side].kind == SIDE_INFLOW) {
      struct inflow inflow;
      struct inflow_face face;
      status = inflow_open(&inflow, setup, side, error);
      for (int64_t n = 0; n < trial_count(setup, 1 - side / 2); ++n) {
        if (THEN(status, inflow_face(&inflow, trial_cell(setup, 1 - side / 2, n), &face, error)) ==
            SYNGE_OK) {
          take_face(&inflow, &face, 1, range);
        }
      }
      source_close(&inflow.source);
    }
  }
  return status;
}
