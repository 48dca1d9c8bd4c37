/* Carries the set-up's data into the back end. */
#include <math.h>
#include <stdlib.h>

#include "setup/inflow.h"
#include "setup/initial.h"
#include "solver/solver.h"

void solver_set_bound(synge_solver *solver, double bound) {
  struct problem *problem = &solver->problem;
  const double relax = solver->setup->scheme.relax, in_unit = bound + log(problem->unit);
  solver->entropy_bound = bound;
  problem->global_bound = dual_of(in_unit);
  problem->relax = dual_of(relax);
  problem->relaxed_bound = dual_of(in_unit - relax);
}

static synge_status fill_side(synge_solver *solver, int side, struct range *range,
                              synge_error *error) {
  struct problem *problem = &solver->problem;
  const int64_t size = solver->method->edge_size(solver, side, SIDE_INFLOW);
  double *edge = calloc((size_t)size, sizeof *edge);
  if (!edge) {
    return OUT_OF_MEMORY(error);
  }
  synge_status status =
      solver->method->inflow(solver->setup, &solver->block, problem, side, edge, range, error);
  narrow_values(solver, edge, edge, size);
  THEN(status, copy_and_wait(solver, problem->sides[side].outside, edge,
                             (size_t)(size * scalar_bytes(problem->precision)), false, error));
  free(edge);
  return status;
}

synge_status solver_fill_inflow(synge_solver *solver, struct range *range, synge_error *error) {
  synge_status status = SYNGE_OK;
  for (int side = 0; side < MAX_SIDES; ++side) {
    if (solver->problem.sides[side].kind == SIDE_INFLOW) {
      THEN(status, fill_side(solver, side, range, error));
    }
  }
  return ranks_agree(&solver->ranks, status, error);
}

static synge_status merge_ranges(const struct ranks *ranks, struct range *range,
                                 synge_error *error) {
  double least[] = {range->entropy, range->D, -range->E};
  TRY(ranks_reduce(ranks, least, COUNT_OF(least), REDUCE_LEAST, error));
  *range = (struct range){least[0], least[1], -least[2]};
  return SYNGE_OK;
}

/* Gives the range of the whole mesh's data. */
static synge_status fill_in_unit(synge_solver *solver, double unit, struct range *range,
                                 synge_error *error) {
  const struct grid *grid = &solver->problem.grid;
  const struct array modes = modes_array(solver, solver->main.modes);
  struct initial *data = NULL;
  solver->problem.unit = unit;
  synge_status status = initial_open(solver->setup, &solver->block, &data, error);
  for (int64_t chunk = 0; status == SYNGE_OK && chunk < chunk_count(grid); ++chunk) {
    const struct region region = chunk_region(grid, chunk);
    THEN(status, initial_project(data, &region, solver->chunk, error));
    THEN(status, transfer_chunk(solver, &modes, &region, false, error));
  }
  status = ranks_agree(&solver->ranks, status, error);
  *range = status == SYNGE_OK ? initial_range(data) : range_empty();
  THEN(status, solver_fill_inflow(solver, range, error));
  if (THEN(status, merge_ranges(&solver->ranks, range, error)) == SYNGE_OK) {
    range->entropy = initial_least_entropy(data, range->entropy);
    status = merge_ranges(&solver->ranks, range, error);
  }
  initial_close(data);
  return status;
}

static synge_status check_range(const synge_case *setup, const struct range *range,
                                synge_error *error) {
  return setup->scheme.precision == PRECISION_SINGLE && single_holds_range(range, error) != SYNGE_OK
             ? RAISE(error, SYNGE_BAD_INPUT, "%s: %s", setup->name, error_text(error))
             : SYNGE_OK;
}

synge_status case_try_data(const synge_case *setup, struct range *range, synge_error *error) {
  TRY(initial_try(setup, range, error));
  TRY(inflow_try(setup, range, error));
  return check_range(setup, range, error);
}

/* Floats take their unit from a sample of the data. Only if that misled is the set-up repeated. */
synge_status solver_fill(synge_solver *solver, synge_error *error) {
  const synge_case *setup = solver->setup;
  const bool single = setup->scheme.precision == PRECISION_SINGLE;
  struct range range = range_empty();
  TRY(single ? ranks_agree(&solver->ranks, case_try_data(setup, &range, error), error) : SYNGE_OK);
  TRY(fill_in_unit(solver, single ? range_unit(&range) : 1, &range, error));
  TRY(check_range(setup, &range, error));
  if (single && !range_fits_unit(&range, solver->problem.unit)) {
    TRY(fill_in_unit(solver, range_unit(&range), &range, error));
  }
  solver_set_bound(solver, range.entropy);
  return SYNGE_OK;
}
