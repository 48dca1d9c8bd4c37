/* The choices that make a scheme. */
#ifndef SYNGE_SCHEME_H
#define SYNGE_SCHEME_H

enum { STEPPER_MULTISTEP, STEPPER_RK3 };

struct scheme {
  int degree, bound, stepper;
  double relax, damping;
  double anisotropy; /* of a cell, t = (1/Δx − 1/Δy)/(1/Δx + 1/Δy): 0 if square, 1 in 1D */
};

#endif
