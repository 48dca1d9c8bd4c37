/* The states that inflow sides show the mesh. */
#ifndef SYNGE_INFLOW_H
#define SYNGE_INFLOW_H

#include "parallel/block.h"

/* Each writes what lies beyond a block's side, as layout.h describes it for DG and for finite
 * volumes, and widens `range` by it. */
synge_status inflow_traces(const synge_case *setup, const struct block *block,
                           const struct problem *problem, int side, double *edge,
                           struct range *range, synge_error *error);
synge_status inflow_means(const synge_case *setup, const struct block *block,
                          const struct problem *problem, int side, double *edge,
                          struct range *range, synge_error *error);

/* Refuses an inflow that covers no face. */
synge_status inflow_check_coverage(const synge_case *setup, synge_error *error);

/* Tries a case's inflow on a sample of faces. */
synge_status inflow_try(const synge_case *setup, struct range *range, synge_error *error);

#endif
