/* `real` as a GCC vector of LANES cells; real.h says what each operation means. */
#ifndef SYNGE_LANES_VECTOR_H
#define SYNGE_LANES_VECTOR_H

typedef scalar real __attribute__((vector_size(sizeof(scalar) * LANES)));
typedef scalar unaligned_real
    __attribute__((vector_size(sizeof(scalar) * LANES), aligned(sizeof(scalar))));
typedef scalar_bits bits __attribute__((vector_size(sizeof(scalar) * LANES)));
typedef int64_t integer __attribute__((vector_size(8 * LANES)));

/* clang-format off */
#define TWO_FROM(n) n, (n) + 1
#define FOUR_FROM(n) TWO_FROM(n), TWO_FROM((n) + 2)
#define EIGHT_FROM(n) FOUR_FROM(n), FOUR_FROM((n) + 4)
/* clang-format on */
#if LANES == 16
#define LANES_FROM(n) EIGHT_FROM(n), EIGHT_FROM((n) + 8)
#elif LANES == 8
#define LANES_FROM EIGHT_FROM
#elif LANES == 4
#define LANES_FROM FOUR_FROM
#else
#define LANES_FROM TWO_FROM
#endif

#define VECTOR_BYTES (LANES * BY_PRECISION(8, 4))
#define PACKED(name) BY_PRECISION(name##_pd, name##_ps)

#if VECTOR_BYTES == 64
#include "lanes/intrinsics.h"
#define COMPARE BY_PRECISION(_mm512_cmp_pd_mask, _mm512_cmp_ps_mask)
typedef BY_PRECISION(__mmask8, __mmask16) mask;
INLINE real splat(scalar x) { return PACKED(_mm512_set1)(x); }
INLINE real fused(real a, real b, real c) { return PACKED(_mm512_fmadd)(a, b, c); }
INLINE real root(real x) { return PACKED(_mm512_sqrt)(x); }
INLINE real lesser(real a, real b) { return PACKED(_mm512_min)(a, b); }
INLINE real greater(real a, real b) { return PACKED(_mm512_max)(a, b); }
INLINE mask below(real a, real b) { return COMPARE(a, b, _CMP_LT_OQ); }
INLINE mask equal(real a, real b) { return COMPARE(a, b, _CMP_EQ_OQ); }
INLINE bool any_lane(mask a) { return a != 0; }
INLINE real choose(mask m, real yes, real no) { return PACKED(_mm512_mask_blend)(m, no, yes); }
#elif VECTOR_BYTES == 32
#include "lanes/intrinsics.h"
typedef bits mask;
INLINE real splat(scalar x) { return PACKED(_mm256_set1)(x); }
INLINE real fused(real a, real b, real c) { return PACKED(_mm256_fmadd)(a, b, c); }
INLINE real root(real x) { return PACKED(_mm256_sqrt)(x); }
INLINE real lesser(real a, real b) { return PACKED(_mm256_min)(a, b); }
INLINE real greater(real a, real b) { return PACKED(_mm256_max)(a, b); }
INLINE mask below(real a, real b) { return (mask)PACKED(_mm256_cmp)(a, b, _CMP_LT_OQ); }
INLINE mask equal(real a, real b) { return (mask)PACKED(_mm256_cmp)(a, b, _CMP_EQ_OQ); }
INLINE bool any_lane(mask a) { return PACKED(_mm256_movemask)((real)a) != 0; }
INLINE real choose(mask m, real yes, real no) { return PACKED(_mm256_blendv)(no, yes, (real)m); }
#else
#if LANES == 4
#define EACH_LANE(of) ((real){of(0), of(1), of(2), of(3)})
#else
#define EACH_LANE(of) ((real){of(0), of(1)})
#endif
#define SAME_AT(lane) x
#define FMA_AT(lane) BY_PRECISION(fma, fmaf)(a[lane], b[lane], c[lane])
#define ROOT_AT(lane) BY_PRECISION(sqrt, sqrtf)(x[lane])
typedef bits mask;
INLINE real splat(scalar x) { return EACH_LANE(SAME_AT); }
INLINE real fused(real a, real b, real c) {
#ifdef __FP_FAST_FMA
  return EACH_LANE(FMA_AT);
#else
  return a * b + c; /* an emulated FMA would cost tenfold */
#endif
}
INLINE real root(real x) { return EACH_LANE(ROOT_AT); }
INLINE mask below(real a, real b) { return (mask)(a < b); }
INLINE mask equal(real a, real b) { return (mask)(a == b); }
INLINE bool any_lane(mask a) {
  typedef int64_t halves __attribute__((vector_size(VECTOR_BYTES)));
  return (((halves)a)[0] | ((halves)a)[1]) != 0;
}
INLINE real choose(mask m, real yes, real no) { return (real)((m & (mask)yes) | (~m & (mask)no)); }
INLINE real lesser(real a, real b) { return choose(below(a, b), a, b); }
INLINE real greater(real a, real b) { return choose(below(b, a), a, b); }
#endif

INLINE mask both(mask a, mask b) { return a & b; }
INLINE mask either(mask a, mask b) { return a | b; }
INLINE mask negate(mask a) { return (mask)~a; }

INLINE bits bits_of(real x) { return (bits)x; }
INLINE real from_bits(bits i) { return (real)i; }
INLINE real magnitude(real x) { return from_bits(bits_of(x) & BY_PRECISION(INT64_MAX, INT32_MAX)); }

INLINE integer lane_numbers(void) { return (integer){LANES_FROM(0)}; }
INLINE mask first_lanes(int64_t count) {
  return below((real){LANES_FROM(0)}, splat((scalar)count));
}
INLINE integer clamp_above(integer i, int64_t last) {
  return i + ((last - i) & (integer)(i > last));
}

INLINE real load(const scalar *p) { return *(const unaligned_real *)p; }
INLINE void store(scalar *p, real x) { *(unaligned_real *)p = x; }

INLINE real gather(const scalar *p, integer at) {
  real x = splat(0);
  UNROLL for (int lane = 0; lane < LANES; ++lane) { x[lane] = p[at[lane]]; }
  return x;
}

INLINE void scatter(scalar *p, integer at, real x) {
  UNROLL for (int lane = 0; lane < LANES; ++lane) { p[at[lane]] = x[lane]; }
}

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (bits){__VA_ARGS__})
#endif

INLINE real load_east(const scalar *here, const scalar *next) {
  return SHUFFLE(load(here), load(next), LANES_FROM(1));
}

INLINE real load_west(const scalar *before, const scalar *here) {
  return SHUFFLE(load(before), load(here), LANES_FROM(LANES - 1));
}

INLINE void store_first(scalar *p, int64_t count, real x) {
  store(p, count >= LANES ? x : choose(first_lanes(count), x, load(p)));
}

#endif
