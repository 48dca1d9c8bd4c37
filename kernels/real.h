/* The portability layer. `real` is a double on the GPU and on the host, and a vector of LANES
 * neighbouring cells in the CPU kernels. Every operation is correctly rounded and every FMA is
 * written out, so all builds that have an FMA agree to the last bit. */
#ifndef SYNGE_REAL_H
#define SYNGE_REAL_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef LANES
#define LANES 1
#endif

#ifdef __CUDACC__
#define INLINE static __device__ __forceinline__
#define OUTLINE INLINE
#elif defined(SYNGE_COUNTING) /* its speed does not matter, and it builds sooner so */
#define INLINE static __attribute__((unused))
#define OUTLINE INLINE
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define OUTLINE static __attribute__((noinline, unused))
#endif

#if defined(__CUDACC__) || defined(__clang__)
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("unroll 1")
#elif defined(SYNGE_COUNTING)
#define UNROLL
#define NO_UNROLL
#else
#define UNROLL _Pragma("GCC unroll 20")
#define NO_UNROLL _Pragma("GCC unroll 1")
#endif

/* For rare work, where only a GPU needs constant indices, to keep arrays in registers. */
#ifdef __CUDACC__
#define UNROLL_ON_GPU UNROLL
#else
#define UNROLL_ON_GPU NO_UNROLL
#endif

#if LANES > 1
#include "lanes/vector.h"
#else
#ifdef SYNGE_COUNTING
#include "lanes/counted.h"
#else
typedef double real;
INLINE real read_real(const double *p) { return *p; }
INLINE void write_real(double *p, real x) { *p = x; }
#endif
typedef int64_t integer;
typedef bool mask;

INLINE real splat(double x) { return x; }
INLINE real fused(real a, real b, real c) { return fma(a, b, c); }
INLINE real root(real x) { return sqrt(x); }
INLINE real magnitude(real x) { return fabs(x); }
INLINE real lesser(real a, real b) { return a < b ? a : b; }
INLINE real greater(real a, real b) { return a > b ? a : b; }

INLINE mask below(real a, real b) { return a < b; }
INLINE mask equal(real a, real b) { return a == b; }
INLINE mask both(mask a, mask b) { return a && b; }
INLINE mask either(mask a, mask b) { return a || b; }
INLINE mask negate(mask a) { return !a; }
INLINE bool any_lane(mask a) { return a; }
INLINE real choose(mask m, real yes, real no) { return m ? yes : no; }

INLINE integer lane_numbers(void) { return 0; }
INLINE mask first_lanes(int64_t count) { return count > 0; }
INLINE integer clamp_above(integer i, int64_t last) { return i < last ? i : last; }
INLINE real load(const double *p) { return read_real(p); }
INLINE void store(double *p, real x) { write_real(p, x); }
INLINE real gather(const double *p, integer at) { return load(p + at); }
INLINE void scatter(double *p, integer at, real x) { store(p + at, x); }
/* The values one cell further east, from those at `here` and those LANES cells on. */
INLINE real load_east(const double *here, const double *next) { return (void)here, load(next); }
/* The values one cell further west, from those LANES cells back and those at `here`. */
INLINE real load_west(const double *before, const double *here) { return (void)here, load(before); }
INLINE void store_first(double *p, int64_t count, real x) {
  if (count > 0) {
    store(p, x);
  }
}

INLINE integer bits_of(real x) {
  integer i;
  memcpy(&i, &x, sizeof i);
  return i;
}
INLINE real from_bits(integer i) {
  double x;
  memcpy(&x, &i, sizeof x);
  return x;
}
#endif

/* For a team's own scratch, which the counting build does not take for traffic. */
#ifdef SYNGE_COUNTING
INLINE real peek(const double *p) { return *p; }
INLINE void poke(double *p, real x) { *p = x.value; }
#else
INLINE real peek(const double *p) { return load(p); }
INLINE void poke(double *p, real x) { store(p, x); }
#endif

/* a·k + c for a constant k. */
INLINE real scaled(real a, double k, real c) { return fused(a, splat(k), c); }
INLINE mask positive(real x) { return below(splat(0), x); }

/* ln x for a normal x > 0, within 2 ulp. Inlined, it is faster than the vector libraries and
 * rounds alike on every back end. With x = 2^e·m, m in [√½, √2) and s = (m − 1)/(m + 1),
 * ln m = 2(s + s³/3 + s⁵/5 + ...). */
INLINE real logarithm(real x) {
  const int64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000;
  const int64_t fraction = 0x000fffffffffffff, two_to_52 = 0x4330000000000000;
  /* Idle lanes may hold a NaN, whose bits would overflow. */
  const integer shifted = bits_of(lesser(x, splat(0x1p1022))) + (one - root_half);
  const real e = from_bits(((shifted >> 52) & 0xfff) | two_to_52) - (0x1p52 + 1023);
  const real m = from_bits((shifted & fraction) + root_half);
  const real s = (m - 1.0) / (m + 1.0), s2 = s * s, s4 = s2 * s2;
  real even = splat(2.0 / 19), odd = splat(2.0 / 21);
  UNROLL for (int n = 15; n >= 3; n -= 4) {
    even = fused(even, s4, splat(2.0 / n));
    odd = fused(odd, s4, splat(2.0 / (n + 2)));
  }
  return scaled(e, 0.6931471805599453094, fused(s * s2, fused(odd, s2, even), s + s));
}

#endif
