#include "scheme/legendre.h"

#include <math.h>

static long double recurrence(int degree, long double x) {
  long double before = 0, value = 1;
  for (int n = 0; n < degree; ++n) {
    const long double next = ((2 * n + 1) * x * value - n * before) / (n + 1);
    before = value;
    value = next;
  }
  return value;
}

double legendre(int degree, double x) { return (double)recurrence(degree, x); }

struct gauss_rule gauss_legendre(int count) {
  struct gauss_rule rule = {.count = count};
  for (int n = 0; 2 * n < count; ++n) {
    long double x = 2 * n + 1 == count ? 0 : cos(M_PI * (n + 0.75) / (count + 0.5)), slope = 1;
    for (int iteration = 0; iteration < 8; ++iteration) {
      slope = count * (recurrence(count - 1, x) - x * recurrence(count, x)) / (1 - x * x);
      x -= recurrence(count, x) / slope;
    }
    rule.points[n] = (double)-x;
    rule.points[count - 1 - n] = (double)x;
    rule.weights[n] = rule.weights[count - 1 - n] = (double)(1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}

void mode_degrees(int dimensions, int mode, int degrees[2]) {
  int total = dimensions == 1 ? mode : 0, across = dimensions == 1 ? 0 : mode;
  while (across > total) {
    across -= ++total;
  }
  degrees[0] = total - across;
  degrees[1] = across;
}
