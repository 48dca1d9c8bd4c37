/* What the kinds of quick look share. The ranks merge a raster of bounded size, never the grid. */
#ifndef SYNGE_PICTURE_H
#define SYNGE_PICTURE_H

#include "output/axes.h"
#include "output/snapshot.h"

struct raster {
  int size[MAX_DIMENSIONS];
  double *values; /* −∞ at first; of the ranks' values the largest counts */
};

struct picture_kind {
  void (*size)(const synge_solver *solver, int size[MAX_DIMENSIONS]);
  void (*fill)(const synge_solver *solver, const struct sample_grid *band, struct raster *raster);
  cairo_t *(*draw)(const struct snapshot *snapshot, const struct raster *raster);
};

extern const struct picture_kind profile_picture, map_picture;

/* The largest of the values for sign = 1, and the least for −1. */
double extreme_of(const double *values, int count, double sign);

#endif
