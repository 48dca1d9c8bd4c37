/* Limits of cfl = Δt·(1/Δx + 1/Δy). */
#ifndef SYNGE_CFL_H
#define SYNGE_CFL_H

#include "layout.h"
#include "scheme/scheme.h"

/* The weights of problem.interior, from the optimal decomposition of a mean. */
void interior_weights(const struct scheme *scheme, struct dual weights[MAX_DIMENSIONS]);

double proven_cfl(const struct scheme *scheme); /* up to which means stay in the set */
double stable_cfl(const struct scheme *scheme); /* above which a case is refused */
double automatic_cfl(const struct scheme *scheme);
double automatic_top_weight(const struct scheme *scheme);

#endif
