/* Small limiters that both schemes use. */
#ifndef SYNGE_PHYSICS_SLOPES_H
#define SYNGE_PHYSICS_SLOPES_H

#include "real.h"

INLINE real clamp_unit(real x) { return lesser(greater(x, splat(0)), splat(1)); }

/* Suresh and Huynh's curvature at a face, from the second differences on its two sides. */
INLINE real minmod4(real d, real e) {
  const real a = scaled(d, 4, -e), b = scaled(e, 4, -d);
  return greater(lesser(lesser(a, b), lesser(d, e)), splat(0)) +
         lesser(greater(greater(a, b), greater(d, e)), splat(0));
}

#endif
