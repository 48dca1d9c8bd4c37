/* Legendre polynomials and Gauss rules of any order, for set-up and output. */
#ifndef SYNGE_LEGENDRE_H
#define SYNGE_LEGENDRE_H

enum { MAX_GAUSS = 10 };

double legendre(int degree, double x);

/* Ascending, exactly mirrored points on [−1, 1], with weights that sum to 1. */
struct gauss_rule {
  int count;
  double points[MAX_GAUSS], weights[MAX_GAUSS];
};

struct gauss_rule gauss_legendre(int count);

/* The degrees along x and y of a mode: modes go by total degree, then by the degree in y. */
void mode_degrees(int dimensions, int mode, int degrees[2]);

#endif
