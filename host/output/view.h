/* Where a 2D mesh lies in a picture. A spherical one is a wedge. A cylindrical one is mirrored in
 * its axis, and lies on its side if it is long. */
#ifndef SYNGE_VIEW_H
#define SYNGE_VIEW_H

#include "case/mesh.h"

enum { WIDEST_VIEW = 960 }; /* pixels */

struct view {
  const synge_case *setup;
  bool mirrored, turned;
  const char *labels[MAX_DIMENSIONS]; /* these go rightwards and upwards */
  double lower[MAX_DIMENSIONS], upper[MAX_DIMENSIONS];
  int pixels[MAX_DIMENSIONS];
};

struct view view_create(const synge_case *setup);

/* A point, in pixels from the top left, as shares of the mesh's cells along x and y. It returns
 * whether the point lies on the mesh. */
bool view_locate(const struct view *view, double x, double y, double shares[MAX_DIMENSIONS]);

#endif
