/* The arrays of finite volumes: four registers of means. */
#include "setup/inflow.h"
#include "solver/solver.h"

static void take_arrays(struct allocator *from) {
  synge_solver *solver = from->solver;
  struct problem *problem = &solver->problem;
  const int64_t count = problem->grid.count, size = count * VARIABLES;
  struct state *const states[] = {&solver->main, &solver->side};
  for (int n = 0; n < COUNT_OF(states); ++n) {
    *states[n] =
        (struct state){.modes = take_scalars(from, size), .limited = take_scalars(from, count)};
  }
  /* Between steps the other two are idle, so they serve the observers and hold a snapshot. Those of
   * floats are too small for that, but a CPU can take it in bands of rows. */
  const int64_t bytes = size * scalar_bytes(problem->precision);
  const bool banded =
      !from->remote && problem->precision == PRECISION_SINGLE && problem->grid.cells[1] > 1;
  const int64_t doubles = MAX(2 * bytes / (int64_t)sizeof(double), banded ? 0 : FIELDS * count);
  solver->samples_lent = solver->sample_capacity <= count;
  if (solver->samples_lent) {
    solver->sample_capacity = MIN(solver->sample_capacity, doubles / FIELDS);
  }
  problem->flux = solver->saved = solver->samples = take_doubles(from, doubles, false);
  solver->spare = solver->saved ? (char *)solver->saved + bytes : NULL;
}

static int64_t edge_size(const synge_solver *solver, int side, int64_t kind) {
  if (side >= MAX_SIDES) {
    return VARIABLES;
  }
  const int64_t length = solver->block.cells[1 - side / 2];
  return kind == SIDE_INFLOW ? (VARIABLES + 1) * (length + 2) : GHOSTS * VARIABLES * length;
}

const struct method fv_method = {take_arrays, edge_size, inflow_means, false};
