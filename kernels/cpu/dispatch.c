/* Chooses the instruction set at run time. */
#include "cpu/cpu.h"

/* clang-format off */
#define EACH_SHAPE(isa, each)                                                      \
  each(isa, 1, 0) each(isa, 1, 1) each(isa, 1, 2) each(isa, 1, 3) each(isa, 1, fv) \
  each(isa, 2, 0) each(isa, 2, 1) each(isa, 2, 2) each(isa, 2, 3) each(isa, 2, fv)
/* clang-format on */
/* Weak, so those that the build leaves out are null. */
#define DECLARE(isa, dimensions, shape)                                                            \
  extern const struct cpu_loops CPU_LOOPS_NAME(isa, dimensions, shape)                             \
      __attribute__((weak, visibility("hidden")));
#define ADDRESS(isa, dimensions, shape) &CPU_LOOPS_NAME(isa, dimensions, shape),

EACH_SHAPE(scalar, DECLARE)
EACH_SHAPE(baseline, DECLARE)
EACH_SHAPE(avx2, DECLARE)
EACH_SHAPE(avx512, DECLARE)
EACH_SHAPE(counting, DECLARE)

static const struct cpu_loops *const table[ISA_KINDS][MAX_DIMENSIONS * SHAPES] = {
    [ISA_SCALAR] = {EACH_SHAPE(scalar, ADDRESS)},
    [ISA_BASELINE] = {EACH_SHAPE(baseline, ADDRESS)},
    [ISA_AVX2] = {EACH_SHAPE(avx2, ADDRESS)},
    [ISA_AVX512] = {EACH_SHAPE(avx512, ADDRESS)},
    [ISA_COUNTING] = {EACH_SHAPE(counting, ADDRESS)},
};

/* The scalar build has the FMA too, or comparing with it would flatter the vectors. */
static bool runs_here(int isa) {
#ifdef __x86_64__
  if (isa != ISA_BASELINE && isa != ISA_COUNTING &&
      !(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2"))) {
    return false;
  }
  if (isa == ISA_AVX512 &&
      !(__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))) {
    return false;
  }
#endif
  return table[isa][0] != NULL;
}

int cpu_best_isa(void) {
  int isa = ISA_AVX512;
  while (isa > ISA_SCALAR && !runs_here(isa)) {
    --isa;
  }
  return isa;
}

const struct cpu_loops *cpu_find_loops(int isa, int dimensions, int shape) {
  return runs_here(isa) ? table[isa][(dimensions - 1) * SHAPES + shape] : NULL;
}
