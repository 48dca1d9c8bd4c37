/* Face states by MP5 (Suresh and Huynh), in the characteristic fields of the cell's own mean. Every
 * sum is in mirrored pairs, so that a mirrored stencil gives the mirrored bits. */
#ifndef SYNGE_FV_RECONSTRUCTION_H
#define SYNGE_FV_RECONSTRUCTION_H

#include "fv/metrics.h"
#include "physics/slopes.h"

/* Wiggles below this share of a field's scale are round-off, and not worth the limiter's time. */
#define NEGLIGIBLE BY_PRECISION(0x1p-30, 8 * EPSILON)

/* A field at the four other cells of a stencil, less its value at the centre. */
struct differences {
  real far[2], near[2]; /* [0] is the low side */
};

INLINE real minmod(real a, real b) {
  return greater(lesser(a, b), lesser(greater(a, b), splat(0)));
}

/* A field at the low (s = 0) or high face, unlimited. */
INLINE real quartic(const struct differences *f, int s, const real weights[FACE_WEIGHTS]) {
  return fused(
      f->near[s], weights[0],
      fused(f->near[1 - s], weights[1], fused(f->far[s], weights[2], f->far[1 - s] * weights[3])));
}

/* A field at the low and the high face. */
INLINE void mp5(const struct differences *f, real weights[2][FACE_WEIGHTS], real negligible,
                real faces[2]) {
  mask rough[2];
  UNROLL for (int s = 0; s < 2; ++s) {
    faces[s] = quartic(f, s, weights[s]);
    const real monotone = minmod(f->near[s], -4.0f * f->near[1 - s]);
    rough[s] = below(negligible, faces[s] * (faces[s] - monotone));
  }
  if (!any_lane(either(rough[0], rough[1]))) {
    return;
  }
  const real second = f->near[0] + f->near[1];
  const real curvature[2] = {minmod4(second, scaled(f->near[0], -2, f->far[0])),
                             minmod4(second, scaled(f->near[1], -2, f->far[1]))};
  UNROLL for (int s = 0; s < 2; ++s) {
    const real ahead = f->near[s], zero = splat(0), median = 0.5f * (ahead - curvature[s]);
    const real upper_limit = -4.0f * f->near[1 - s];
    const real large_curvature = scaled(curvature[1 - s], 4.0 / 3, -0.5f * f->near[1 - s]);
    const real least =
        lesser(greater(lesser(ahead, median), lesser(upper_limit, large_curvature)), zero);
    const real most =
        greater(lesser(greater(ahead, median), greater(upper_limit, large_curvature)), zero);
    faces[s] = choose(rough[s], lesser(greater(faces[s], least), most), faces[s]);
  }
}

/* The states at a cell's low and high face along direction d.
 *
 * With n the normal, t the tangent and a = 1 + u_t², the fields are δρ − δp/(hc²), δu_t +
 * u_t·δp/(ρh) and αδp ± (a·δu_n − u_n·u_t·δu_t), where α = W/(ρh·c·√(a − c²u_t²)). */
INLINE void reconstruct(const struct march *march, int c, int64_t j, int d,
                        const struct medium *medium, real flat, real *low, real *high) {
  enum { ENTROPY_WAVE, SHEAR_WAVE, SOUND_WAVE, WAVES = SOUND_WAVE + 2 };
  const int normal = FOUR_VELOCITY + d, tangent = FOUR_VELOCITY + 1 - d;
  real own[PRIMITIVES];
  UNROLL for (int n = 0; n < PRIMITIVES; ++n) { own[n] = primitive_at(march, c, d, 0, n); }
  const real ut2 = own[tangent] * own[tangent], a = ut2 + 1.0f, cross = own[normal] * own[tangent];
  const real impedance =
      medium->inertia * root(medium->sound * medium->lorentz2 * fused(-medium->sound, ut2, a));
  const real inverse = 1.0f / (impedance * (a * medium->lorentz2));
  const real alpha = inverse * (a * medium->lorentz2) * medium->lorentz2;
  const real drag = own[tangent] * medium->over_inertia;
  struct differences fields[WAVES];
  UNROLL for (int k = 0; k < 2 * REACH; ++k) {
    const int s = k % 2, step = (s ? 1 : -1) * (1 + k / 2);
    real delta[PRIMITIVES];
    UNROLL for (int n = 0; n < PRIMITIVES; ++n) {
      delta[n] = primitive_at(march, c, d, step, n) - own[n];
    }
    const real push = fused(a, delta[normal], -(cross * delta[tangent]));
    const real waves[WAVES] = {fused(-medium->over_stiffness, delta[PRESSURE], delta[DENSITY]),
                               fused(drag, delta[PRESSURE], delta[tangent]),
                               fused(alpha, delta[PRESSURE], -push),
                               fused(alpha, delta[PRESSURE], push)};
    UNROLL for (int w = 0; w < WAVES; ++w) {
      (k < 2 ? fields[w].near : fields[w].far)[s] = waves[w];
    }
  }
  const real slight_rho = NEGLIGIBLE * own[DENSITY], slight_u = NEGLIGIBLE * alpha * own[PRESSURE];
  real faces[WAVES][2], weights[2][FACE_WEIGHTS];
  UNROLL for (int s = 0; s < 2; ++s) { face_weights(march, c, j, d, s, weights[s]); }
  UNROLL for (int w = 0; w < WAVES; ++w) {
    mp5(&fields[w], weights, w == ENTROPY_WAVE ? slight_rho * slight_rho : slight_u * slight_u,
        faces[w]);
  }
  const real kept = 1.0f - flat, over_both = inverse * impedance;
  const real half_over_alpha = (0.5f * impedance) * (over_both * a),
             over_a = over_both * medium->lorentz2;
  UNROLL for (int s = 0; s < 2; ++s) {
    real delta[PRIMITIVES], *state = s ? high : low;
    delta[PRESSURE] = (faces[SOUND_WAVE][s] + faces[SOUND_WAVE + 1][s]) * half_over_alpha;
    delta[DENSITY] = fused(medium->over_stiffness, delta[PRESSURE], faces[ENTROPY_WAVE][s]);
    delta[tangent] = fused(-drag, delta[PRESSURE], faces[SHEAR_WAVE][s]);
    delta[normal] =
        scaled(faces[SOUND_WAVE + 1][s] - faces[SOUND_WAVE][s], 0.5, cross * delta[tangent]) *
        over_a;
    real found[PRIMITIVES];
    UNROLL for (int n = 0; n < PRIMITIVES; ++n) { found[n] = fused(kept, delta[n], own[n]); }
    const mask physical = both(positive(found[DENSITY]), positive(found[PRESSURE]));
    UNROLL for (int n = 0; n < PRIMITIVES; ++n) { state[n] = choose(physical, found[n], own[n]); }
  }
}

#endif
