#include "case/case.h"

#include <stdlib.h>

synge_case *case_retain(synge_case *setup) {
  __atomic_add_fetch(&setup->references, 1, __ATOMIC_RELAXED);
  return setup;
}

void synge_case_free(synge_case *setup) {
  if (setup && __atomic_sub_fetch(&setup->references, 1, __ATOMIC_ACQ_REL) == 0) {
    arena_free(&setup->arena);
    free(setup);
  }
}

const char *synge_case_text(const synge_case *setup) { return setup->text; }

int case_point(const synge_case *setup, const double state[STATE_SIZE], bool four_velocity,
               struct point *point, synge_error *error) {
  const int fault = gas_point(&setup->gas, state, four_velocity, point, error);
  return fault < 0 && setup->scheme.precision == PRECISION_SINGLE &&
                 single_holds_point(point, error) != SYNGE_OK
             ? STATE_P
             : fault;
}
