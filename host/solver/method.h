/* What the host must know of a method: its arrays, and what lies beyond its sides. */
#ifndef SYNGE_METHOD_H
#define SYNGE_METHOD_H

#include "parallel/block.h"

/* Counts memory, and with a back end also allocates it. A failure sticks. */
struct allocator {
  synge_solver *solver;
  struct backend *backend;
  synge_status status;
  synge_error *error;
};

double *take_doubles(struct allocator *from, int64_t count, bool host);

struct method {
  /* Completes the problem, and takes the states and registers. May lend idle ones as `samples`. */
  void (*take_arrays)(struct allocator *from);
  /* The doubles beyond a side or corner of that kind; 0 if the method needs none. */
  int64_t (*edge_size)(const synge_solver *solver, int side, int64_t kind);
  /* Writes those of an inflow side, and lowers `least` to its S. */
  synge_status (*inflow)(const synge_case *setup, const struct block *block,
                         const struct problem *problem, int side, double *edge, double *least,
                         synge_error *error);
};

extern const struct method dg_method, fv_method;

#endif
