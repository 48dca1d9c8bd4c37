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
