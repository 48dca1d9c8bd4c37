/* Every array of a solver, in one place: the same walk sizes a plan and allocates a run. */
#include "base/text.h"
#include "scheme/cfl.h"
#include "solver/solver.h"

struct allocator {
  synge_solver *solver;
  struct backend *backend;
  synge_status status;
  synge_error *error;
};

static void *take(struct allocator *from, int64_t doubles, bool host) {
  void *memory = NULL;
  *(host ? &from->solver->host_bytes : &from->solver->bytes) += doubles * (int64_t)sizeof(double);
  if (from->backend && doubles > 0) {
    THEN(from->status,
         from->backend->call->allocate(from->backend, sizeof(double) * (size_t)doubles, host,
                                       &memory, from->error));
  }
  return memory;
}

static void describe_problem(synge_solver *solver, int tile) {
  const synge_case *setup = solver->setup;
  struct problem *problem = &solver->problem;
  const int64_t *cells = solver->block.cells, ghost_rows = setup->dimensions > 1 ? GHOSTS : 0;
  /* The ghosts west of a row are the last cells of the row before. */
  const int64_t pitch = (cells[0] + 2 * (int64_t)GHOSTS + tile - 1) / tile * tile,
                origin = ghost_rows * pitch + tile;
  problem->grid = (struct grid){setup->dimensions,
                                setup->scheme.degree,
                                {cells[0], cells[1]},
                                pitch,
                                origin,
                                origin + (cells[1] + ghost_rows) * pitch + tile};
  problem->gas = setup->gas;
  problem->bound = setup->scheme.bound;
  problem->relax = setup->scheme.relax;
  problem->damping = setup->scheme.damping;
  problem->filter = setup->scheme.filter;
  problem->positivity = setup->scheme.positivity;
  problem->top_weight = setup->scheme.top_weight;
  problem->summaries = setup->scheme.bound == BOUND_MEANS ? BLEND_SUMMARIES
                       : setup->scheme.bound == BOUND_LI  ? SUMMARY_FACE + 2 * setup->dimensions
                       : setup->scheme.bound == BOUND_CJK || setup->scheme.bound == BOUND_NEW1
                           ? SUMMARY_LEAST + 1
                           : SUMMARY_PRESSURE + 1;
  interior_weights(&setup->scheme, problem->interior);
}

static struct state take_state(struct allocator *from, double *pressure) {
  const struct problem *problem = &from->solver->problem;
  const int64_t count = problem->grid.count;
  struct state state;
  state.modes = take(from, count * coefficient_count(from->solver->setup), false);
  state.pressure = pressure;
  state.summary = take(from, count * problem->summaries, false);
  state.limited = take(from, count, false);
  return state;
}

static void take_sides(struct allocator *from, bool remote) {
  synge_solver *solver = from->solver;
  solver->halo.ranks = &solver->ranks;
  solver->halo.staged = remote && solver->ranks.size > 1 && !ranks_take_device_memory();
  for (int s = 0; s < MAX_SIDES; ++s) {
    struct side *side = &solver->problem.sides[s];
    struct message *message = &solver->halo.messages[s];
    const int64_t length = solver->block.cells[1 - s / 2],
                  size = length * edge_planes(&solver->problem);
    *message = (struct message){.neighbour = solver->block.neighbours[s]};
    *side =
        (struct side){.kind = message->neighbour >= 0 ? SIDE_HALO : solver->setup->sides[s].kind};
    if (side->kind == SIDE_INFLOW) {
      side->outside = take(from, size + length, false);
    } else if (side->kind == SIDE_HALO) {
      side->outside = take(from, size, false);
      side->inside = take(from, size, false);
      message->count = (int)size;
      message->receive = solver->halo.staged ? take(from, size, true) : side->outside;
      message->send = solver->halo.staged ? take(from, size, true) : side->inside;
    }
  }
}

static void take_scratch(struct allocator *from, bool remote) {
  synge_solver *solver = from->solver;
  const synge_case *setup = solver->setup;
  const struct grid *grid = &solver->problem.grid;
  const int64_t chunk = MIN(grid->count, CHUNK_CELLS) * coefficient_count(setup);
  solver->staging = take(from, chunk, true);
  solver->chunk = take(from, chunk, true);
  solver->fault = take(from, sizeof(struct fault) / sizeof(double), true);
  solver->row_sums = take(from, SUMS * grid->cells[1], true);
  solver->basis =
      take(from, (int64_t)MAX_SAMPLES * MAX_SAMPLES * coefficient_count(setup) / VARIABLES, false);
  /* A snapshot, or the Gauss points of one row. */
  solver->sample_capacity =
      grid->cells[0] * MAX(grid->cells[1] * points_in_cell(setup, setup->samples),
                           setup->exact ? points_in_cell(setup, setup->scheme.degree + 1) : 0);
  solver->samples = take(from, FIELDS * solver->sample_capacity, false);
  solver->host_samples =
      remote ? take(from, FIELDS * solver->sample_capacity, true) : solver->samples;
}

synge_status storage_lay_out(synge_solver *solver, int tile, struct backend *backend,
                             synge_error *error) {
  struct allocator from = {solver, backend, SYNGE_OK, error};
  const synge_case *setup = solver->setup;
  struct problem *problem = &solver->problem;
  describe_problem(solver, tile);
  const int64_t count = problem->grid.count;
  const bool multistep = setup->scheme.stepper == STEPPER_MULTISTEP,
             local = setup->scheme.bound > BOUND_GLOBAL;
  solver->bytes = solver->host_bytes = 0;
  /* Pressures follow from the modes, so the main state lends its array to the side state. */
  double *pressure = take(&from, count * NODES_OF(setup->dimensions, setup->scheme.degree), false);
  solver->main = take_state(&from, pressure);
  solver->side = take_state(&from, pressure);
  solver->saved =
      take(&from, steps_as_in_paper(&setup->scheme) ? 0 : count * coefficient_count(setup), false);
  for (int level = 0; level < LEVELS; ++level) {
    solver->history[level] = take(&from, multistep ? count * coefficient_count(setup) : 0, false);
    solver->estimate[level] = take(&from, multistep && local ? count : 0, false);
  }
  solver->estimate[LEVELS] = take(&from, local ? count : 0, false);
  problem->flux = take(&from, flux_size(&problem->grid), false);
  problem->scratch = take(&from, local ? count * SCRATCH_PLANES : 0, false);
  problem->audit = take(&from, setup->audit ? count * AUDIT_PLANES : 0, false);
  problem->fault = take(&from, sizeof(struct fault) / sizeof(double), false);
  take_sides(&from, tile == GPU_TILE);
  take_scratch(&from, tile == GPU_TILE);
  return from.status;
}

int solver_arrays(const synge_solver *solver, struct array arrays[MAX_ARRAYS]) {
  const int coefficients = coefficient_count(solver->setup);
  int count = 0;
  arrays[count++] = (struct array){"modes", solver->main.modes, coefficients};
  arrays[count++] = (struct array){"limited", solver->main.limited, 1};
  for (int level = 0; level < MIN(solver->step, LEVELS); ++level) {
    if (solver->history[level]) {
      arrays[count] = (struct array){"", solver->history[level], coefficients};
      plain_format(arrays[count++].name, sizeof arrays->name, "level_%d", level);
    }
    if (solver->estimate[level]) {
      arrays[count] = (struct array){"", solver->estimate[level], 1};
      plain_format(arrays[count++].name, sizeof arrays->name, "estimate_%d", level);
    }
  }
  if (solver->problem.bound == BOUND_LI) {
    arrays[count++] = (struct array){
        "earlier", solver->main.summary + SUMMARY_EARLIER * solver->problem.grid.count, 1};
  }
  return count;
}
