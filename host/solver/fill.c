/* Carries the set-up's data into the back end. */
#include <stdlib.h>

#include "setup/initial.h"
#include "solver/solver.h"

static synge_status fill_side(synge_solver *solver, int side, synge_error *error) {
  struct problem *problem = &solver->problem;
  const size_t size = (size_t)solver->method->edge_size(solver, side, SIDE_INFLOW);
  double *edge = calloc(size, sizeof *edge);
  synge_status status = edge ? SYNGE_OK : OUT_OF_MEMORY(error);
  THEN(status, solver->method->inflow(solver->setup, &solver->block, problem, side, edge,
                                      &problem->global_bound, error));
  THEN(status, copy_and_wait(solver, problem->sides[side].outside, edge, size * sizeof *edge, false,
                             error));
  free(edge);
  return status;
}

synge_status solver_fill_inflow(synge_solver *solver, synge_error *error) {
  for (int side = 0; side < MAX_SIDES; ++side) {
    TRY(solver->problem.sides[side].kind == SIDE_INFLOW ? fill_side(solver, side, error)
                                                        : SYNGE_OK);
  }
  return SYNGE_OK;
}

synge_status solver_fill_initial(synge_solver *solver, synge_error *error) {
  const struct grid *grid = &solver->problem.grid;
  double *bound = &solver->problem.global_bound;
  struct initial *data = NULL;
  synge_status status = initial_open(solver->setup, &solver->block, &data, error);
  for (int64_t chunk = 0; status == SYNGE_OK && chunk < chunk_count(grid); ++chunk) {
    const struct region region = chunk_region(grid, chunk);
    THEN(status, initial_project(data, &region, solver->chunk, bound, error));
    THEN(status, transfer_chunk(solver, solver->main.modes, coefficient_count(solver->setup),
                                &region, false, error));
  }
  status = ranks_agree(&solver->ranks, status, error);
  if (THEN(status, ranks_reduce(&solver->ranks, bound, 1, REDUCE_LEAST, error)) == SYNGE_OK) {
    *bound = initial_least_entropy(data, *bound);
    status = ranks_reduce(&solver->ranks, bound, 1, REDUCE_LEAST, error);
  }
  initial_close(data);
  return status;
}
