/* What the unit tests share. */
#ifndef SYNGE_TEST_SUPPORT_H
#define SYNGE_TEST_SUPPORT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <cmocka.h>

#include "solver/solver.h"

extern synge_error last_error;
extern const char *const gas_names[EOS_KINDS], *const bound_names[BOUND_KINDS],
                                                   *const stepper_names[STEPPERS];

#define assert_ok(call)                                                                            \
  do {                                                                                             \
    if ((call) != SYNGE_OK) {                                                                      \
      fail_msg("%s: %s", #call, last_error.message);                                               \
    }                                                                                              \
  } while (0)

/* Also fails for a NaN. */
#define assert_at_most(value, limit)                                                               \
  do {                                                                                             \
    const double seen = (value), allowed = (limit);                                                \
    if (!(seen <= allowed)) {                                                                      \
      fail_msg("%s is %.17g, above %.17g", #value, seen, allowed);                                 \
    }                                                                                              \
  } while (0)

/* Takes the back end from the first argument, and exits as skipped if it needs a missing GPU. */
void choose_backend(int argc, char **argv);
extern const char *backend_name;

synge_case *parse_case(const char *backend, const char *text);
/* On the chosen back end, from a case given as a format. */
synge_solver *create_solver(const char *format, ...) __attribute__((format(printf, 1, 2)));
synge_solver *create_on(const char *backend, const char *text);

/* The main state's modes as [j][i][variable][mode]; free them. */
double *read_modes(synge_solver *solver);
void write_modes(synge_solver *solver, const double *modes);

void seed_random(uint64_t seed);
double uniform(double low, double high);
double log_uniform(double low, double high);
int pick(int count);

#ifdef __cplusplus
}
#endif

#endif
