/* `real` as a GCC vector of LANES cells; real.h says what each operation means. */
#ifndef SYNGE_LANES_VECTOR_H
#define SYNGE_LANES_VECTOR_H

typedef double real __attribute__((vector_size(8 * LANES)));
typedef int64_t integer __attribute__((vector_size(8 * LANES)));
typedef double unaligned_real __attribute__((vector_size(8 * LANES), aligned(8)));

#if LANES == 8
#include <immintrin.h>
#define LANE_NUMBERS 0, 1, 2, 3, 4, 5, 6, 7
#define EAST_LANES 1, 2, 3, 4, 5, 6, 7, 8
#define WEST_LANES 7, 8, 9, 10, 11, 12, 13, 14
typedef __mmask8 mask;
INLINE real splat(double x) { return _mm512_set1_pd(x); }
INLINE real fused(real a, real b, real c) { return _mm512_fmadd_pd(a, b, c); }
INLINE real root(real x) { return _mm512_sqrt_pd(x); }
INLINE real lesser(real a, real b) { return _mm512_min_pd(a, b); }
INLINE real greater(real a, real b) { return _mm512_max_pd(a, b); }
INLINE mask below(real a, real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE mask equal(real a, real b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE bool any_lane(mask a) { return a != 0; }
INLINE real choose(mask m, real yes, real no) { return _mm512_mask_blend_pd(m, no, yes); }
#elif LANES == 4
#include <immintrin.h>
#define LANE_NUMBERS 0, 1, 2, 3
#define EAST_LANES 1, 2, 3, 4
#define WEST_LANES 3, 4, 5, 6
typedef integer mask;
INLINE real splat(double x) { return _mm256_set1_pd(x); }
INLINE real fused(real a, real b, real c) { return _mm256_fmadd_pd(a, b, c); }
INLINE real root(real x) { return _mm256_sqrt_pd(x); }
INLINE real lesser(real a, real b) { return _mm256_min_pd(a, b); }
INLINE real greater(real a, real b) { return _mm256_max_pd(a, b); }
INLINE mask below(real a, real b) { return (mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE mask equal(real a, real b) { return (mask)_mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
INLINE bool any_lane(mask a) { return _mm256_movemask_pd((real)a) != 0; }
INLINE real choose(mask m, real yes, real no) { return _mm256_blendv_pd(no, yes, (real)m); }
#else
#define LANE_NUMBERS 0, 1
#define EAST_LANES 1, 2
#define WEST_LANES 1, 2
typedef integer mask;
INLINE real splat(double x) { return (real){x, x}; }
INLINE real fused(real a, real b, real c) {
#ifdef __FP_FAST_FMA
  return (real){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
#else
  return a * b + c; /* an emulated FMA would cost tenfold */
#endif
}
INLINE real root(real x) { return (real){sqrt(x[0]), sqrt(x[1])}; }
INLINE mask below(real a, real b) { return (mask)(a < b); }
INLINE mask equal(real a, real b) { return (mask)(a == b); }
INLINE bool any_lane(mask a) { return (a[0] | a[1]) != 0; }
INLINE real choose(mask m, real yes, real no) { return (real)((m & (mask)yes) | (~m & (mask)no)); }
INLINE real lesser(real a, real b) { return choose(below(a, b), a, b); }
INLINE real greater(real a, real b) { return choose(below(b, a), a, b); }
#endif

INLINE mask both(mask a, mask b) { return a & b; }
INLINE mask either(mask a, mask b) { return a | b; }
INLINE mask negate(mask a) { return (mask)~a; }

INLINE integer bits_of(real x) { return (integer)x; }
INLINE real from_bits(integer i) { return (real)i; }
INLINE real magnitude(real x) { return from_bits(bits_of(x) & INT64_MAX); }

INLINE integer lane_numbers(void) { return (integer){LANE_NUMBERS}; }
INLINE mask first_lanes(int64_t count) { return below((real){LANE_NUMBERS}, splat((double)count)); }
INLINE integer clamp_above(integer i, int64_t last) {
  return i + ((last - i) & (integer)(i > last));
}

INLINE real load(const double *p) { return *(const unaligned_real *)p; }
INLINE void store(double *p, real x) { *(unaligned_real *)p = x; }

INLINE real gather(const double *p, integer at) {
  real x = splat(0);
  UNROLL for (int lane = 0; lane < LANES; ++lane) { x[lane] = p[at[lane]]; }
  return x;
}

INLINE void scatter(double *p, integer at, real x) {
  UNROLL for (int lane = 0; lane < LANES; ++lane) { p[at[lane]] = x[lane]; }
}

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (integer){__VA_ARGS__})
#endif

INLINE real load_east(const double *here, const double *next) {
  return SHUFFLE(load(here), load(next), EAST_LANES);
}

INLINE real load_west(const double *before, const double *here) {
  return SHUFFLE(load(before), load(here), WEST_LANES);
}

INLINE void store_first(double *p, int64_t count, real x) {
  store(p, count >= LANES ? x : choose(first_lanes(count), x, load(p)));
}

#endif
