/* Element operators of the Legendre basis, for the DIMENSIONS and DEGREE being compiled.
 *
 * Mirrored nodes are made together from the even and the odd modes, and x and y terms meet only
 * in commutative pairs: a mirrored or transposed cell gives the mirrored or transposed bits.
 * Projections work on differences, so a constant has no higher modes at all. */
#ifndef SYNGE_DG_BASIS_H
#define SYNGE_DG_BASIS_H

#include "layout.h"
#include "real.h"

enum {
  POINTS = DEGREE + 1, /* Gauss points on a line */
  SIDES = 2 * DIMENSIONS,
  MODES = MODES_OF(DIMENSIONS, DEGREE),
  COEFFICIENTS = VARIABLES * MODES,
  FACE_NODES = FACE_NODES_OF(DIMENSIONS, DEGREE), /* also the modes of a face */
  SURFACE_NODES = SIDES * FACE_NODES,
  VOLUME_NODES = POINTS * FACE_NODES,
  NODES = NODES_OF(DIMENSIONS, DEGREE),
  INTERIOR_NODES = DEGREE >= 2, /* below that, the decomposition's interior state is the mean */
  LATTICE_NODES = DIMENSIONS == 1 ? 3 : 9,
  FACE_PLANES = FACE_PLANES_OF(DIMENSIONS, DEGREE),
  FLUX_PLANES = DIMENSIONS * FACE_PLANES
};

/* The mode of degree i along the direction and j across it. */
INLINE int mode_index(int direction, int i, int j) {
  return DIMENSIONS == 1 ? i : (i + j) * (i + j + 1) / 2 + (direction == 0 ? j : i);
}

/* Whether a mode has the highest total degree, and is not the mean. */
INLINE bool is_top_mode(int mode) { return DEGREE > 0 && mode >= mode_index(0, DEGREE, 0); }

/* The volume node with the index a along the direction and b across it. */
INLINE int node_index(int direction, int a, int b) {
  return direction == 0 ? b * POINTS + a : a * POINTS + b;
}

/* The size of Gauss point q on [−1, 1], counted from either end. */
INLINE double gauss_point(int q) {
  if (DEGREE == 3) {
    return q == 0 ? 0.86113631159405257522 : 0.33998104358485626480;
  }
  return DEGREE == 0 || q > 0 ? 0 : DEGREE == 1 ? 0.57735026918962576451 : 0.77459666924148337704;
}

/* Its weight, out of a total of 1. */
INLINE double gauss_weight(int q) {
  if (DEGREE == 3) {
    return q == 0 ? 0.17392742256872692869 : 0.32607257743127307131;
  }
  return DEGREE == 2 ? (q == 0 ? 5.0 : 8.0) / 18 : 1.0 / POINTS;
}

INLINE double legendre2(double x) { return 1.5 * x * x - 0.5; }
INLINE double legendre3(double x) { return (2.5 * x * x - 1.5) * x; }

/* The polynomial of a line at −a and a. */
INLINE void evaluate_pair(const real c[], double a, real *minus, real *plus) {
  const real even = DEGREE >= 2 ? scaled(c[2], legendre2(a), c[0]) : c[0];
  if (DEGREE == 0 || a == 0) {
    *minus = *plus = even;
    return;
  }
  const real odd = DEGREE >= 3 ? scaled(c[3], legendre3(a), c[1] * splat(a)) : c[1] * splat(a);
  *minus = even - odd;
  *plus = even + odd;
}

INLINE void evaluate_line(const real c[MAX_DEGREE + 1], real values[]) {
  UNROLL for (int q = 0; 2 * q < POINTS; ++q) {
    evaluate_pair(c, gauss_point(q), &values[q], &values[DEGREE - q]);
  }
}

INLINE void project_line(const real f[], real c[MAX_DEGREE + 1]) {
  const double a = gauss_point(0), w = gauss_weight(0);
  const real outer = f[DEGREE] + f[0], rise = f[DEGREE] - f[0];
  c[0] = 0.5f * outer;
  c[1] = rise * splat(3 * w * a);
  c[2] = c[3] = splat(0);
  if (DEGREE >= 2) {
    const int low = DEGREE / 2, high = POINTS / 2;
    const real inner = f[high] + f[low], bulge = outer - inner;
    c[0] = scaled(bulge, w, 0.5f * inner);
    c[2] = bulge * splat(5 * w * legendre2(a));
    if (DEGREE == 3) {
      const double b = gauss_point(1), v = gauss_weight(1);
      const real inner_rise = f[high] - f[low];
      c[1] = scaled(inner_rise, 3 * v * b, c[1]);
      c[3] = scaled(inner_rise, 7 * v * legendre3(b), rise * splat(7 * w * legendre3(a)));
    }
  }
}

/* Values at a face's nodes from its modes, and back. A face is a point in 1D. */
INLINE void evaluate_across(const real c[MAX_DEGREE + 1], real values[FACE_NODES]) {
  if (DIMENSIONS == 1) {
    values[0] = c[0];
  } else {
    evaluate_line(c, values);
  }
}

INLINE void project_across(const real values[FACE_NODES], real c[MAX_DEGREE + 1]) {
  if (DIMENSIONS == 1) {
    c[0] = values[0];
  } else {
    project_line(values, c);
  }
}

/* A cell's polynomial at the nodes of one side. */
INLINE void evaluate_face(const real c[MODES], int side, real values[FACE_NODES]) {
  const int d = side / 2;
  real trace[MAX_DEGREE + 1];
  UNROLL for (int j = 0; j < FACE_NODES; ++j) {
    trace[j] = c[mode_index(d, 0, j)];
    if (j + 2 <= DEGREE) {
      trace[j] = trace[j] + c[mode_index(d, 2, j)];
    }
    if (j + 1 <= DEGREE) {
      real odd = c[mode_index(d, 1, j)];
      if (j + 3 <= DEGREE) {
        odd = odd + c[mode_index(d, 3, j)];
      }
      trace[j] = side % 2 ? trace[j] + odd : trace[j] - odd;
    }
  }
  evaluate_across(trace, values);
}

/* The modes that are odd along the direction and even across it, at (a, b). */
INLINE real odd_part(const real c[MODES], int d, double a, double b) {
  if (DEGREE == 0 || a == 0) {
    return splat(0);
  }
  const real linear = c[mode_index(d, 1, 0)] * splat(a);
  if (DEGREE < 3) {
    return linear;
  }
  return scaled(c[mode_index(d, 1, 2)], a * legendre2(b),
                scaled(c[mode_index(d, 3, 0)], legendre3(a), linear));
}

/* The polynomial at (±a, ±b), which are the nodes (i, j) of an n×n set and their mirror images. */
INLINE void evaluate_mirrored(const real c[MODES], double a, double b, int i, int j, int n,
                              real values[]) {
  if (DIMENSIONS == 1) {
    evaluate_pair(c, a, &values[i], &values[n - 1 - i]);
    return;
  }
  real even = c[0];
  if (DEGREE >= 2) {
    even = even + (c[mode_index(0, 2, 0)] * splat(legendre2(a)) +
                   c[mode_index(1, 2, 0)] * splat(legendre2(b)));
  }
  real alike = even, unlike = even;
  if (DEGREE >= 2 && a * b != 0) {
    alike = scaled(c[mode_index(0, 1, 1)], a * b, even);
    unlike = scaled(c[mode_index(0, 1, 1)], -(a * b), even);
  }
  const real x = odd_part(c, 0, a, b), y = odd_part(c, 1, b, a);
  values[j * n + i] = alike - (x + y);
  values[j * n + n - 1 - i] = unlike + (x - y);
  values[(n - 1 - j) * n + i] = unlike - (x - y);
  values[(n - 1 - j) * n + n - 1 - i] = alike + (x + y);
}

INLINE void evaluate_volume(const real c[MODES], real values[VOLUME_NODES]) {
  UNROLL for (int j = 0; 2 * j < FACE_NODES; ++j) {
    UNROLL for (int i = 0; 2 * i < POINTS; ++i) {
      evaluate_mirrored(c, gauss_point(i), gauss_point(j), i, j, POINTS, values);
    }
  }
}

/* The points with coordinates in {−1, 0, 1}. */
INLINE void evaluate_lattice(const real c[MODES], real values[LATTICE_NODES]) {
  UNROLL for (int j = 0; j < DIMENSIONS; ++j) {
    UNROLL for (int i = 0; i < 2; ++i) { evaluate_mirrored(c, 1 - i, 1 - j, i, j, 3, values); }
  }
}

/* What remains of the mean once the faces have had their share of the optimal decomposition. */
INLINE real evaluate_interior(const real c[MODES], const struct dual weights[MAX_DIMENSIONS]) {
  real share = splat(0);
  UNROLL for (int d = 0; d < DIMENSIONS * INTERIOR_NODES; ++d) {
    share = share + c[mode_index(d, 2, 0)] * parameter(weights[d]);
  }
  return c[0] - share;
}

/* The modes of a flux along direction d, from its volume nodes. */
INLINE void project_volume(const real f[VOLUME_NODES], int d, real c[MODES]) {
  real along[FACE_NODES][MAX_DEGREE + 1];
  UNROLL for (int b = 0; b < FACE_NODES; ++b) {
    real line[POINTS];
    UNROLL for (int a = 0; a < POINTS; ++a) { line[a] = f[node_index(d, a, b)]; }
    project_line(line, along[b]);
  }
  UNROLL for (int i = 0; i <= DEGREE; ++i) {
    real line[FACE_NODES], across[MAX_DEGREE + 1];
    UNROLL for (int b = 0; b < FACE_NODES; ++b) { line[b] = along[b][i]; }
    project_across(line, across);
    UNROLL for (int j = 0; j < FACE_NODES; ++j) {
      if (i + j <= DEGREE) {
        c[mode_index(d, i, j)] = across[j];
      }
    }
  }
}

/* Δt·L along direction d, from the modes of the volume flux and of the two face fluxes. The volume
 * term follows from Pᵢ′ = Σ (2n + 1)Pₙ over n = i − 1, i − 3, ... */
INLINE void weak_divergence(const real flux[MODES], const real low[FACE_NODES],
                            const real high[FACE_NODES], int d, scalar courant, real rate[MODES]) {
  UNROLL for (int j = 0; j < FACE_NODES; ++j) {
    real sum[2] = {low[j] - high[j], -(low[j] + high[j])};
    UNROLL for (int i = 0; i <= DEGREE; ++i) {
      if (i + j <= DEGREE) {
        if (i > 0) {
          sum[i % 2] = scaled(flux[mode_index(d, i - 1, j)], 2, sum[i % 2]);
        }
        rate[mode_index(d, i, j)] = sum[i % 2] * ((scalar)(2 * i + 1) * courant);
      }
    }
  }
}

#endif
