/* What the host must know of a method: its arrays, and what lies beyond its sides. */
#ifndef SYNGE_METHOD_H
#define SYNGE_METHOD_H

#include "setup/inflow.h"

/* Counts memory, and with a back end also allocates it. A failure sticks. */
struct allocator {
  synge_solver *solver;
  struct backend *backend;
  bool remote;
  synge_status status;
  synge_error *error;
};

void *take_bytes(struct allocator *from, int64_t bytes, bool host);
void *take_scalars(struct allocator *from, int64_t count); /* of the back end */
double *take_doubles(struct allocator *from, int64_t count, bool host);

struct method {
  /* Completes the problem, and takes the states and registers. May lend idle ones as `samples`. */
  void (*take_arrays)(struct allocator *from);
  /* The scalars beyond a side or corner of that kind; 0 if the method needs none. */
  int64_t (*edge_size)(const synge_solver *solver, int side, int64_t kind);
  /* Writes those of an inflow side, and widens `range` by it. */
  synge_status (*inflow)(struct inflow *inflow, const struct block *block,
                         const struct problem *problem, double time, double *edge,
                         struct range *range, synge_error *error);
  /* Changes a stage's edge by Σ weights[n]·edges[n], where that is safe; null if the method's order
   * would not gain. */
  void (*align_inflow)(const struct problem *problem, int64_t length, const double *edges,
                       const double *weights, int count, double *edge);
  bool has_point_values; /* or only means */
};

extern const struct method dg_method, fv_method;

#endif
