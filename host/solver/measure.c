/* What a solver's steps cost. */
#include "solver/solver.h"

const char *synge_solver_timer(const synge_solver *solver, int index, double *seconds) {
  if (index < 0 || index >= REGIONS) {
    return NULL;
  }
  *seconds = solver->timers.seconds[index];
  return region_names[index];
}

void synge_solver_work(const synge_solver *solver, synge_work *work) {
  *work = solver->backend->work;
}

synge_status synge_solver_peaks(synge_solver *solver, double *flops, double *bandwidth,
                                synge_error *error) {
  return ranks_agree(&solver->ranks,
                     solver->backend->call->peaks(solver->backend, flops, bandwidth, error), error);
}

synge_status synge_solver_measure(synge_solver *solver, int64_t steps, double *seconds,
                                  synge_error *error) {
  const double before = solver->timers.seconds[REGION_STEP];
  region_begin(&solver->timers, REGION_MEASURE);
  const synge_status status = synge_solver_step(solver, steps, error);
  region_end(&solver->timers, REGION_MEASURE);
  *seconds = solver->timers.seconds[REGION_STEP] - before;
  return status;
}

synge_status synge_solver_count(synge_solver *solver, int64_t steps, synge_work *work,
                                synge_error *error) {
  struct backend *backend = solver->backend;
  if (backend->remote) {
    return RAISE(error, SYNGE_BAD_INPUT, "only the CPU back end counts its work");
  }
  const struct backend_options usual = backend->options;
  const synge_work earlier = backend->work;
  struct backend_options counting = usual;
  counting.isa = ISA_COUNTING;
  TRY(cpu_configure(backend, &counting, error));
  backend->work = (synge_work){0};
  const synge_status status = synge_solver_step(solver, steps, error);
  *work = backend->work;
  backend->work = earlier;
  TRY(cpu_configure(backend, &usual, error));
  return status;
}
