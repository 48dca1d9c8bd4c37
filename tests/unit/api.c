/* The public API, as a program uses it. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

enum { CELLS = 32 };

static int wave(double x, double y, double state[4], void *user) {
  (void)y;
  const double values[] = {1 + *(const double *)user * sin(2 * M_PI * x), 0.5, 0, 1};
  memcpy(state, values, sizeof values);
  return *(const double *)user < 0 ? 7 : 0;
}

static synge_status create_wave(double amplitude, synge_solver **solver) {
  const synge_settings settings = {.cells = {CELLS},
                                   .x = {0, 1},
                                   .eos = "ideal",
                                   .gamma = 1.4,
                                   .degree = 3,
                                   .boundary = "periodic",
                                   .backend = backend_name,
                                   .end = 1,
                                   .initial = wave,
                                   .user = &amplitude};
  synge_case *setup = NULL;
  assert_ok(synge_case_create(&settings, &setup, &last_error));
  const synge_status status = synge_solver_create(setup, solver, &last_error);
  synge_case_free(setup);
  return status;
}

static void two_solvers_advect_their_own_waves(void **state) {
  (void)state;
  synge_solver *solvers[2];
  for (int n = 0; n < 2; ++n) {
    assert_ok(create_wave(0.2 + 0.3 * n, &solvers[n]));
  }
  for (int turn = 0; turn < 8; ++turn) {
    const int round = turn / 2;
    assert_ok(synge_solver_advance(solvers[turn % 2], 0.025 * (round + 1), &last_error));
  }
  for (int n = 0; n < 2; ++n) {
    double rho[CELLS];
    synge_diagnostics now;
    assert_ok(synge_solver_field(solvers[n], SYNGE_RHO, rho, CELLS, &last_error));
    assert_ok(synge_solver_diagnose(solvers[n], &now, &last_error));
    assert_true(now.time == 0.1);
    assert_at_most(fabs(now.totals[0] - 1 / sqrt(0.75)), 1e-14);
    /* In the ideal gas U is linear in this wave, so the mean state has the mean density. */
    for (int i = 0; i < CELLS; ++i) {
      const double mean = (cos(2 * M_PI * ((double)i / CELLS - 0.05)) -
                           cos(2 * M_PI * ((i + 1.0) / CELLS - 0.05))) *
                          CELLS / (2 * M_PI);
      assert_at_most(fabs(rho[i] - 1 - (0.2 + 0.3 * n) * mean), 1e-6);
    }
    synge_solver_free(solvers[n]);
  }
}

static void misuse_gives_codes_and_messages(void **state) {
  (void)state;
  synge_solver *solver = NULL;
  synge_case *setup = NULL;
  double values[CELLS];
  assert_int_equal(create_wave(-1, &solver), SYNGE_BAD_INPUT);
  assert_non_null(strstr(last_error.message, "returned 7"));
  assert_int_equal(create_wave(2, &solver), SYNGE_BAD_INPUT);
  assert_non_null(strstr(last_error.message, "density must be positive"));
  assert_null(solver);
  assert_int_equal(
      synge_case_create(
          &(synge_settings){.cells = {8}, .x = {0, 1}, .degree = 9, .gamma = 3, .initial = wave},
          &setup, &last_error),
      SYNGE_BAD_INPUT);
  assert_true(strstr(last_error.message, "scheme.degree") &&
              strstr(last_error.message, "gas.gamma") && !setup);
  assert_int_equal(synge_case_load("no-such-case", NULL, 0, &setup, NULL), SYNGE_BAD_INPUT);
  assert_ok(create_wave(0.1, &solver));
  assert_int_equal(synge_solver_field(solver, SYNGE_P, values, CELLS - 1, &last_error),
                   SYNGE_BAD_INPUT);
  assert_int_equal(synge_solver_field(solver, (synge_field)5, values, CELLS, &last_error),
                   SYNGE_BAD_INPUT);
  assert_int_equal(synge_solver_errors(solver, values, &last_error), SYNGE_BAD_INPUT);
  assert_ok(synge_solver_step(solver, 5, &last_error));
  assert_int_equal(synge_solver_advance(solver, 0, &last_error), SYNGE_BAD_INPUT);
  assert_int_equal(synge_solver_advance(solver, NAN, &last_error), SYNGE_BAD_INPUT);
  assert_ok(synge_solver_step(solver, 1, &last_error));
  synge_solver_free(solver);
}

static void resolved_text_resolves_to_itself(void **state) {
  (void)state;
  const char *name = NULL;
  int count = 0;
  for (; synge_shipped_case(count, &name); ++count) {
    synge_case *first = NULL, *second = NULL;
    assert_ok(synge_case_load(name, NULL, 0, &first, &last_error));
    assert_ok(
        synge_case_parse(first->text, strlen(first->text), "again", NULL, 0, &second, &last_error));
    assert_string_equal(first->text, second->text);
    assert_true(first->dt == second->dt);
    synge_case_free(first);
    synge_case_free(second);
  }
  assert_true(count >= 16);
}

/* CTest compiles this locale, and points LOCPATH at it. */
static void a_decimal_comma_locale_changes_nothing(void **state) {
  (void)state;
  synge_case *plain = NULL, *german = NULL;
  assert_ok(synge_case_load("shock-vortex", NULL, 0, &plain, &last_error));
  if (!setlocale(LC_ALL, "de_DE.UTF-8")) {
    synge_case_free(plain);
    skip();
    return;
  }
  assert_string_equal(localeconv()->decimal_point, ",");
  assert_ok(synge_case_load("shock-vortex", NULL, 0, &german, &last_error));
  assert_string_equal(plain->text, german->text);
  assert_true(plain->definitions[2].varies &&
              german->definitions[3].constant == plain->definitions[3].constant);
  (void)setlocale(LC_ALL, "C");
  synge_case_free(plain);
  synge_case_free(german);
}

static int ramp(double x, double y, double state[4], void *user) {
  (void)y, (void)user;
  state[0] = 1 + x, state[1] = state[2] = 0, state[3] = 1;
  return 0;
}

static void settings_take_finite_volumes(void **state) {
  (void)state;
  const synge_settings settings = {.cells = {8},
                                   .x = {0, 1},
                                   .degree = 3,
                                   .method = "fv",
                                   .backend = backend_name,
                                   .end = 1,
                                   .initial = ramp};
  synge_case *setup = NULL;
  synge_solver *solver = NULL;
  synge_plan plan;
  double rho[8];
  assert_ok(synge_case_create(&settings, &setup, &last_error));
  assert_ok(synge_case_plan(setup, 1, &plan, &last_error));
  assert_string_equal(plan.method, "fv");
  assert_ok(synge_solver_create(setup, &solver, &last_error));
  assert_ok(synge_solver_advance(solver, 0.6, &last_error));
  assert_ok(synge_solver_field(solver, SYNGE_RHO, rho, COUNT_OF(rho), &last_error));
  assert_at_most(fabs(rho[5] - (1 + 5.5 / 8)), 1e-13);
  synge_solver_free(solver);
  synge_case_free(setup);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(settings_take_finite_volumes),
                                     cmocka_unit_test(two_solvers_advect_their_own_waves),
                                     cmocka_unit_test(misuse_gives_codes_and_messages),
                                     cmocka_unit_test(resolved_text_resolves_to_itself),
                                     cmocka_unit_test(a_decimal_comma_locale_changes_nothing)};
  choose_backend(argc, argv);
  return cmocka_run_group_tests(tests, NULL, NULL);
}
