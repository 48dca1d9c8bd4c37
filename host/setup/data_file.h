/* initial.type = file: arrays rho, vx, vy and p with the same whole number of values per cell and
 * direction, each of which is constant on its part of the cell. */
#ifndef SYNGE_DATA_FILE_H
#define SYNGE_DATA_FILE_H

#include "case/case.h"
#include "hdf/hdf.h"

struct data_file {
  const synge_case *setup;
  struct hdf hdf;
  bool present[STATE_SIZE];
  int samples[MAX_DIMENSIONS];
  struct slab slab; /* that `values` holds, as [part of the state][y][x] */
  double *values;
};

/* A file is closed even if this fails. */
synge_status data_file_open(struct data_file *file, const synge_case *setup, synge_error *error);
void data_file_close(struct data_file *file);

/* Reads the values of some cells of the mesh. */
synge_status data_file_load(struct data_file *file, const struct region *cells, synge_error *error);

/* The state at column a and row b of the arrays, among those loaded. */
synge_status data_file_point(const struct data_file *file, int64_t a, int64_t b,
                             struct point *point, synge_error *error);

#endif
