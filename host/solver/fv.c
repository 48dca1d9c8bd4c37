/* The arrays of finite volumes: four registers of means. */
#include "setup/inflow.h"
#include "solver/solver.h"

static void take_arrays(struct allocator *from) {
  synge_solver *solver = from->solver;
  struct problem *problem = &solver->problem;
  const int64_t count = problem->grid.count, size = count * VARIABLES;
  struct state *const states[] = {&solver->main, &solver->side};
  for (int n = 0; n < COUNT_OF(states); ++n) {
    *states[n] = (struct state){.modes = take_doubles(from, size, false),
                                .limited = take_doubles(from, count, false)};
  }
  /* Between steps the other two are idle, so they serve the observers and hold a snapshot. */
  solver->samples_lent = solver->sample_capacity <= count;
  problem->borrowable = MAX(2 * size - FIELDS * count, LEAST_BORROWABLE);
  double *idle = take_doubles(from, problem->borrowable + FIELDS * count, false);
  if (idle) {
    problem->flux = solver->saved = idle;
    solver->spare = idle + size;
    solver->samples = idle + problem->borrowable;
  }
}

static int64_t edge_size(const synge_solver *solver, int side, int64_t kind) {
  if (side >= MAX_SIDES) {
    return VARIABLES;
  }
  const int64_t length = solver->block.cells[1 - side / 2];
  return kind == SIDE_INFLOW ? (VARIABLES + 1) * (length + 2) : GHOSTS * VARIABLES * length;
}

const struct method fv_method = {take_arrays, edge_size, inflow_means};
