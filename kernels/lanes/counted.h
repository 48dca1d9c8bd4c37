/* A scalar `real` that counts, in C++ for the sake of its operators. It also counts the few
 * operations that a compiler would drop or share, so its figures are upper bounds. */
#ifndef SYNGE_LANES_COUNTED_H
#define SYNGE_LANES_COUNTED_H

#include "lanes/tally.h"

struct real {
  scalar value;
  real() = default;
  real(scalar x) : value(x) {}
};

static inline real counted(scalar value, int flops) {
  tally.instructions += 1;
  tally.flops += flops;
  return value;
}

static inline real operator+(real a, real b) { return counted(a.value + b.value, 1); }
static inline real operator-(real a, real b) { return counted(a.value - b.value, 1); }
static inline real operator*(real a, real b) { return counted(a.value * b.value, 1); }
static inline real operator/(real a, real b) { return tally.divisions += 1, a.value / b.value; }
static inline real operator-(real a) { return -a.value; }
static inline bool operator<(real a, real b) { return tally.instructions += 1, a.value < b.value; }
static inline bool operator>(real a, real b) { return b < a; }
static inline bool operator==(real a, real b) {
  return tally.instructions += 1, a.value == b.value;
}
static inline real BY_PRECISION(fma, fmaf)(real a, real b, real c) {
  return counted(fma(a.value, b.value, c.value), 2);
}
static inline real BY_PRECISION(sqrt, sqrtf)(real a) { return tally.roots += 1, sqrt(a.value); }
static inline real BY_PRECISION(fabs, fabsf)(real a) { return fabs(a.value); }

static inline real read_real(const scalar *p) { return tally_access(p, sizeof *p, false), *p; }
static inline void write_real(scalar *p, real x) { tally_access(p, sizeof *p, true), *p = x.value; }

#endif
