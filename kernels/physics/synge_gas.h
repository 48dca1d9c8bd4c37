/* The exact relativistic gas, h = K₃(1/θ)/K₂(1/θ), as rational functions of θ with positive
 * coefficients, good to 2e-13 for every θ, or to 3e-8 for floats. tools/fit_synge_gas.py prints
 * them. */
#ifndef SYNGE_PHYSICS_SYNGE_GAS_H
#define SYNGE_PHYSICS_SYNGE_GAS_H

#include "real.h"

enum { SYNGE_GAS_TERMS = BY_PRECISION(12, 6) };

INLINE real synge_gas_ratio(const scalar top[SYNGE_GAS_TERMS], int first,
                            const scalar bottom[SYNGE_GAS_TERMS], real theta) {
  real numerator = splat(top[first]), denominator = splat(bottom[0]);
  UNROLL for (int n = 1; n < SYNGE_GAS_TERMS; ++n) {
    numerator = n > first ? fused(numerator, theta, splat(top[n])) : numerator;
    denominator = fused(denominator, theta, splat(bottom[n]));
  }
  return numerator / denominator;
}

/* The fits are flat beyond this, and their powers must not overflow. */
INLINE real synge_gas_clamp(real theta) { return lesser(theta, splat(BY_PRECISION(1e20, 1e7))); }

/* φ in h = 1 + θ(5/2 + θφ). */
INLINE real synge_gas_excess(real theta) {
#ifdef SYNGE_SINGLE
  const scalar top[SYNGE_GAS_TERMS] = {0,          1.63315810, 10.6083843,
                                       17.9707323, 10.4807787, 1.87500003};
  const scalar bottom[SYNGE_GAS_TERMS] = {1.08877206, 7.79810978, 16.8159312,
                                          15.6114327, 6.58975365, 1.0};
#else
  const scalar top[SYNGE_GAS_TERMS] = {0,
                                       0.0006142704122255332,
                                       0.08191146994074514,
                                       2.7329147531443154,
                                       33.04095447187766,
                                       173.242010583542,
                                       439.58099135487083,
                                       577.6929817234892,
                                       405.82983811519364,
                                       150.73641291846872,
                                       27.362686986650473,
                                       1.875000000000196};
  const scalar bottom[SYNGE_GAS_TERMS] = {
      0.00040951360815034065, 0.05488065569944713, 1.8583937677435023, 23.247938835736107,
      130.3742424417264,      372.25955839166403,  590.8039060063683,  548.9441438348807,
      302.34496175583206,     95.42368660140492,   15.593433059637555, 1.0};
#endif
  return synge_gas_ratio(top, 1, bottom, theta);
}

/* R in Z = (3/2) ln(θ(1 + θ)) + R. */
INLINE real synge_gas_remainder(real theta) {
#ifdef SYNGE_SINGLE
  const scalar top[SYNGE_GAS_TERMS] = {1.91745832, 17.2227778, 41.5800161,
                                       36.6912565, 13.7759075, 1.86994150};
  const scalar bottom[SYNGE_GAS_TERMS] = {0.499689796, 4.68358642, 12.5363229,
                                          13.3080723,  6.16377903, 1.0};
#else
  const scalar top[SYNGE_GAS_TERMS] = {
      0.00393932586464518, 0.49921913322573297, 15.78813098754711,  179.7417871616702,
      879.7445097328061,   2081.307725549804,   2625.4627863397045, 1925.4512971865613,
      850.949415822791,    223.10893751253622,  31.77048336196202,  1.8699415064476457};
  const scalar bottom[SYNGE_GAS_TERMS] = {
      0.00102658864335807, 0.13049784068258016, 4.165132322667722,  48.43500140365001,
      247.12650176959977,  626.924730920428,    871.374658922022,   711.6692164664771,
      349.96103385205294,  101.42083462049716,  15.786848551228294, 1.0};
#endif
  return synge_gas_ratio(top, 0, bottom, theta) - 4.0f;
}

#endif
