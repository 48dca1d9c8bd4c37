#include "setup/projection.h"

#include "scheme/legendre.h"

struct rule rule_of_gauss(int count) {
  const struct gauss_rule gauss = gauss_legendre(count);
  struct rule rule = {.count = count};
  for (int i = 0; i <= MAX_DEGREE; ++i) {
    for (int q = 0; q < count; ++q) {
      rule.weights[i][q] = (2 * i + 1) * gauss.weights[q] * legendre(i, gauss.points[q]);
    }
  }
  return rule;
}

/* (2i + 1)Pᵢ has the integral Pᵢ₊₁ − Pᵢ₋₁. */
static double antiderivative(int i, double x) {
  return legendre(i + 1, x) - (i > 0 ? legendre(i - 1, x) : 0);
}

struct rule rule_of_pieces(int count, const double *edges) {
  struct rule rule = {.count = count, .partial = edges[0] != -1 || edges[count] != 1};
  for (int i = 0; i <= MAX_DEGREE; ++i) {
    for (int q = 0; q < count; ++q) {
      rule.weights[i][q] = 0.5 * (antiderivative(i, edges[q + 1]) - antiderivative(i, edges[q]));
    }
  }
  return rule;
}

static double project_line(const struct rule *rule, int i, const double *f) {
  bool constant = !rule->partial;
  double sum = 0;
  for (int q = 0, mirror = rule->count - 1; q <= mirror; ++q, --mirror) {
    constant &= f[q] == f[0] && f[mirror] == f[0];
    sum += rule->weights[i][q] * f[q] + (q < mirror ? rule->weights[i][mirror] * f[mirror] : 0);
  }
  return !constant ? sum : i == 0 ? f[0] : 0;
}

/* Along direction d first. */
static double project_twice(const struct rule *rules, const struct cell_values *values, int v,
                            const int degrees[MAX_DIMENSIONS], int d) {
  double line[MAX_RULE] = {0}, across[MAX_RULE] = {0};
  for (int b = 0; b < rules[1 - d].count; ++b) {
    for (int a = 0; a < rules[d].count; ++a) {
      line[a] = d == 0 ? values->u[b][a][v] : values->u[a][b][v];
    }
    across[b] = project_line(&rules[d], degrees[d], line);
  }
  return project_line(&rules[1 - d], degrees[1 - d], across);
}

void project_cell(int dimensions, int degree, const struct rule *rules,
                  const struct cell_values *values, double *coefficients) {
  const int modes = MODES_OF(dimensions, degree);
  for (int m = 0; m < modes; ++m) {
    int degrees[MAX_DIMENSIONS];
    mode_degrees(dimensions, m, degrees);
    for (int v = 0; v < VARIABLES; ++v) {
      coefficients[v * modes + m] =
          rules[0].count * rules[1].count == 1 && !rules[0].partial && !rules[1].partial
              ? (m == 0 ? values->u[0][0][v] : 0)
              : 0.5 * (project_twice(rules, values, v, degrees, 0) +
                       project_twice(rules, values, v, degrees, 1));
    }
  }
}
