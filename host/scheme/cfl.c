#include "scheme/cfl.h"

#include <math.h>

#include "base/error.h"

/* ω: each x-face mean weighs ω(1 + t)/2 and each y-face mean ω(1 − t)/2 (Cui, Ding and Wu). */
static double face_weight(const struct scheme *scheme) {
  return scheme->degree == 0   ? 1
         : scheme->degree == 1 ? 0.5
                               : 1 / (4 + 2 * fabs(scheme->anisotropy));
}

void interior_weights(const struct scheme *scheme, double weights[MAX_DIMENSIONS]) {
  const double omega = face_weight(scheme), t = scheme->anisotropy;
  weights[0] = scheme->degree < 2 ? 0 : omega * (1 + t) / (1 - 2 * omega);
  weights[1] = scheme->degree < 2 ? 0 : omega * (1 - t) / (1 - 2 * omega);
}

double proven_cfl(const struct scheme *scheme) {
  return face_weight(scheme) / (scheme->stepper == STEPPER_MULTISTEP ? 3 : 1);
}

/* From tools/stability_limits.py, at |t| = 0, 1/4, ..., 1. The reciprocal is convex in t, so
 * interpolating it errs on the safe side. */
static double linear_limit(const struct scheme *scheme) {
  static const double limits[2][MAX_DEGREE + 1][5] = {
      [STEPPER_MULTISTEP] = {{0.4444, 0.4444, 0.4444, 0.4444, 0.3942},
                             {0.1991, 0.1610, 0.1342, 0.1150, 0.1006},
                             {0.1046, 0.0837, 0.0697, 0.0597, 0.0523},
                             {0.0662, 0.0530, 0.0441, 0.0378, 0.0331}},
      [STEPPER_RK3] = {{1.2563, 1.2563, 1.2563, 1.2563, 1.2563},
                       {0.6281, 0.5564, 0.4974, 0.4495, 0.4098},
                       {0.3245, 0.2990, 0.2634, 0.2335, 0.2093},
                       {0.2189, 0.1875, 0.1616, 0.1414, 0.1256}}};
  const double *row = limits[scheme->stepper][scheme->degree];
  const double place = fmin(4 * fabs(scheme->anisotropy), 4);
  const int n = MIN((int)place, 3);
  return 1 / ((n + 1 - place) / row[n] + (place - n) / row[n + 1]);
}

/* The limits are for waves at the speed of light. The paper's 1/30 for P3 in 1D lies 0.7% above
 * its limit, and is stable for every slower wave that it meets. */
double stable_cfl(const struct scheme *scheme) { return 1.01 * linear_limit(scheme); }

double automatic_cfl(const struct scheme *scheme) {
  return fmin(proven_cfl(scheme), 0.97 * linear_limit(scheme));
}
