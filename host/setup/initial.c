#include "setup/initial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "case/mesh.h"
#include "setup/data_file.h"
#include "setup/projection.h"
#include "setup/source.h"
#include "setup/trial.h"

struct initial {
  const synge_case *setup;
  const struct block *block;
  bool pointwise; /* formulas or a callback */
  struct source source;
  struct tracer_formulas tracers;
  struct data_file file;
  struct point quadrants[2][2];
  struct gauss_rule gauss;
  struct rule rules[MAX_DIMENSIONS]; /* of the cell at hand */
  struct cell_values values;
  struct range range; /* of all values so far */
  double least, most; /* S among those of the cell */
  double *hopes;      /* for each cell, how low S might go between its points */
};

static synge_status open_data(struct initial *data, const synge_case *setup, synge_error *error) {
  data->setup = setup;
  data->range = range_empty();
  data->pointwise = setup->initial == INITIAL_FORMULA || setup->initial == INITIAL_CALLBACK;
  data->rules[0] = data->rules[1] = rule_of_gauss(1);
  /* At least three points, or a minimum in the middle would look flat. */
  data->gauss = gauss_rule(MAX(3, setup->scheme.degree + 2));
  for (int n = 0; n < setup->tracer_count; ++n) {
    data->tracers.formulas[n] = &setup->tracers[n].initial;
  }
  TRY(source_open(&data->source, setup, setup->initial == INITIAL_FORMULA ? setup->formulas : NULL,
                  error));
  TRY(source_add_tracers(&data->source, &data->tracers, error));
  if (data->pointwise) {
    data->rules[0] = data->rules[setup->dimensions - 1] = rule_of_gauss(data->gauss.count);
    return SYNGE_OK;
  }
  if (setup->initial == INITIAL_FILE) {
    return data_file_open(&data->file, setup, error);
  }
  for (int n = 0; n < 4; ++n) {
    gas_point(&setup->gas, setup->states[n / 2][n % 2], setup->four_velocity,
              &data->quadrants[n / 2][n % 2], NULL);
  }
  return SYNGE_OK;
}

static void close_data(struct initial *data) {
  source_close(&data->source);
  if (data->file.setup) {
    data_file_close(&data->file);
  }
}

synge_status initial_open(const synge_case *setup, const struct block *block,
                          struct initial **result, synge_error *error) {
  struct initial *data = *result = calloc(1, sizeof *data);
  if (!data) {
    return OUT_OF_MEMORY(error);
  }
  data->block = block;
  TRY(open_data(data, setup, error));
  if (data->pointwise) {
    data->hopes = calloc((size_t)(block->cells[0] * block->cells[1]), sizeof *data->hopes);
    return data->hopes ? SYNGE_OK : OUT_OF_MEMORY(error);
  }
  return SYNGE_OK;
}

void initial_close(struct initial *data) {
  if (data) {
    close_data(data);
    free(data->hopes);
    free(data);
  }
}

/* For data that are constant between the count + 1 edges of ξ. */
static void cut_rule(struct initial *data, int d, int64_t cell, int count, const double *edges) {
  data->rules[d] = rule_of_pieces(count, edges);
  for (int n = 0; data->setup->geometry != GEOMETRY_CARTESIAN && n < count; ++n) {
    data->rules[d].weights[0][n] = mesh_volume(data->setup, d, cell, edges[n], edges[n + 1]) /
                                   mesh_volume(data->setup, d, cell, -1, 1);
  }
}

/* Splits a cell at the jump, which snaps to an edge that it misses only by rounding. Returns the
 * side of the jump that the cell begins on. */
static int cut_cell(struct initial *data, int d, int64_t cell) {
  const synge_case *setup = data->setup;
  const double xi =
      2 * (setup->at[d] - case_coordinate(setup, d, cell, 0)) / mesh_width(setup, d, cell);
  const double slack = 0x1p-48 *
                       (setup->growth[d] > 0 ? fabs(setup->lower[d]) + fabs(setup->at[d])
                                             : fmax(fabs(setup->lower[d]), fabs(setup->upper[d]))) /
                       mesh_width(setup, d, cell);
  const double edges[] = {-1, xi, 1};
  data->rules[d].count = 1;
  if (fabs(xi) >= 1 - slack) {
    return xi < 0;
  }
  cut_rule(data, d, cell, 2, edges);
  return 0;
}

static synge_status gather_cell(struct initial *data, int64_t i, int64_t j, synge_error *error) {
  const synge_case *setup = data->setup;
  const bool jumps = !data->pointwise;
  const int east = jumps ? cut_cell(data, 0, i) : 0, north = jumps ? cut_cell(data, 1, j) : 0;
  const int columns = data->rules[0].count, rows = data->rules[1].count;
  for (int d = 0; !jumps && setup->geometry != GEOMETRY_CARTESIAN && d < setup->dimensions; ++d) {
    const struct gauss_rule rule = mesh_rule(setup, d, d ? j : i, data->gauss);
    memcpy(data->rules[d].weights[0], rule.weights, sizeof *rule.weights * (size_t)rule.count);
  }
  data->least = INFINITY;
  data->most = -INFINITY;
  for (int n = 0; n < rows * columns; ++n) {
    const int a = n % columns, b = n / columns;
    struct point point;
    if (jumps) {
      point = data->quadrants[north + b][east + a];
    } else {
      const double at[] = {case_coordinate(setup, 0, i, data->gauss.points[a]),
                           case_coordinate(setup, 1, j, rows > 1 ? data->gauss.points[b] : 0)};
      TRY(source_point(&data->source, at, &point, error));
    }
    memcpy(data->values.u[b][a], point.u, sizeof point.u);
    range_take(&data->range, &point);
    data->least = fmin(data->least, point.entropy);
    data->most = fmax(data->most, point.entropy);
  }
  return SYNGE_OK;
}

/* Adds the modes of the file's pieces within a cell, at most MAX_RULE along each direction. */
static synge_status add_pieces(struct initial *data, const int64_t cell[MAX_DIMENSIONS],
                               const struct region *pieces, double *coefficients,
                               synge_error *error) {
  const synge_case *setup = data->setup;
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    const int count = (int)(pieces->end[d] - pieces->first[d]);
    double edges[MAX_RULE + 1] = {0};
    for (int n = 0; n <= count; ++n) {
      edges[n] =
          fmin(fmax(2 * (data->file.edges[d][pieces->first[d] + n] - (double)cell[d]) - 1, -1), 1);
    }
    cut_rule(data, d, cell[d], count, edges);
  }
  for (int n = 0; n < region_cells(pieces); ++n) {
    const int a = n % data->rules[0].count, b = n / data->rules[0].count;
    struct point point;
    TRY(data_file_point(&data->file, pieces->first[0] + a, pieces->first[1] + b, &point, error));
    memcpy(data->values.u[b][a], point.u, sizeof point.u);
    range_take(&data->range, &point);
  }
  double part[VARIABLES * MODES_OF(MAX_DIMENSIONS, MAX_DEGREE)];
  project_cell(setup->dimensions, setup->scheme.degree, data->rules, &data->values, part);
  for (int n = 0; n < coefficient_count(setup); ++n) {
    coefficients[n] += part[n];
  }
  return SYNGE_OK;
}

/* The conserved variables are projected, so a file on another mesh keeps its totals. */
static synge_status remap_cell(struct initial *data, int64_t i, int64_t j, double *coefficients,
                               synge_error *error) {
  const struct region cell = {{i, j}, {i + 1, j + 1}}, all = data_file_overlap(&data->file, &cell);
  memset(coefficients, 0, sizeof *coefficients * (size_t)coefficient_count(data->setup));
  for (int64_t b = all.first[1]; b < all.end[1]; b += MAX_RULE) {
    for (int64_t a = all.first[0]; a < all.end[0]; a += MAX_RULE) {
      const struct region pieces = {{a, b},
                                    {MIN(a + MAX_RULE, all.end[0]), MIN(b + MAX_RULE, all.end[1])}};
      TRY(add_pieces(data, cell.first, &pieces, coefficients, error));
    }
  }
  return SYNGE_OK;
}

/* Mass fractions, so they are weighted by D where that is known at the same points. */
static synge_status project_tracers(struct initial *data, int64_t i, int64_t j, double *tracers,
                                    int64_t stride, synge_error *error) {
  const synge_case *setup = data->setup;
  const int columns = data->gauss.count, rows = setup->dimensions > 1 ? columns : 1;
  struct rule rules[MAX_DIMENSIONS] = {{.count = columns}, {.count = rows, .weights = {{1}}}};
  for (int d = 0; d < setup->dimensions; ++d) {
    const struct gauss_rule rule = mesh_rule(setup, d, d ? j : i, data->gauss);
    memcpy(rules[d].weights[0], rule.weights, sizeof *rule.weights * (size_t)rule.count);
  }
  double values[MAX_RULE * MAX_RULE][MAX_TRACERS];
  for (int n = 0; n < rows * columns; ++n) {
    const double at[] = {
        case_coordinate(setup, 0, i, data->gauss.points[n % columns]),
        case_coordinate(setup, 1, j, rows > 1 ? data->gauss.points[n / columns] : 0)};
    TRY(source_tracers(&data->source, &data->tracers, at, values[n], error));
  }
  for (int tracer = 0; tracer < setup->tracer_count; ++tracer) {
    /* From the middle value, so that a uniform tracer keeps its bits. */
    const double middle = values[rows * columns / 2][tracer];
    struct cell_values masses;
    for (int n = 0; n < rows * columns; ++n) {
      double *u = masses.u[n / columns][n % columns];
      const double D = data->pointwise ? data->values.u[n / columns][n % columns][MASS] : 1;
      u[0] = D;
      u[1] = u[2] = u[3] = D * (values[n][tracer] - middle);
    }
    double means[VARIABLES];
    project_cell(setup->dimensions, 0, rules, &masses, means);
    tracers[tracer * stride] = middle + means[1] / means[0];
  }
  return SYNGE_OK;
}

synge_status initial_project(struct initial *data, const struct region *region,
                             double *coefficients, double *tracers, synge_error *error) {
  const synge_case *setup = data->setup;
  const int64_t *first = data->block->first;
  if (setup->initial == INITIAL_FILE) {
    const struct region cells = {{first[0] + region->first[0], first[1] + region->first[1]},
                                 {first[0] + region->end[0], first[1] + region->end[1]}};
    TRY(data_file_load(&data->file, &cells, error));
  }
  for (int64_t j = region->first[1]; j < region->end[1]; ++j) {
    for (int64_t i = region->first[0]; i < region->end[0];
         ++i, coefficients += coefficient_count(setup)) {
      if (setup->initial == INITIAL_FILE) {
        TRY(remap_cell(data, first[0] + i, first[1] + j, coefficients, error));
      } else {
        TRY(gather_cell(data, first[0] + i, first[1] + j, error));
        project_cell(setup->dimensions, setup->scheme.degree, data->rules, &data->values,
                     coefficients);
      }

      if (setup->tracer_count > 0) {
        TRY(project_tracers(data, first[0] + i, first[1] + j, tracers++, region_cells(region),
                            error));
      }
      if (data->hopes) {
        const double spread = data->most - data->least;
        data->hopes[j * data->block->cells[0] + i] =
            spread > 1e-14 * (1 + fabs(data->least)) ? data->least - spread : INFINITY;
      }
    }
  }
  return SYNGE_OK;
}

struct range initial_range(const struct initial *data) {
  return data->range;
}

/* The least S at quadrature points is too high by O(h²), which would cost the scheme an order. */
double initial_least_entropy(struct initial *data, double sampled) {
  const synge_case *setup = data->setup;
  const struct block *block = data->block;

  double least = sampled;
  for (int64_t n = 0; data->hopes && n < block->cells[0] * block->cells[1]; ++n) {
    if (data->hopes[n] < sampled) {
      const int64_t i = block->first[0] + n % block->cells[0],
                    j = block->first[1] + n / block->cells[0];
      const double middle[] = {case_coordinate(setup, 0, i, 0), case_coordinate(setup, 1, j, 0)};
      const double half_size[] = {mesh_width(setup, 0, i) / 2,
                                  setup->dimensions > 1 ? mesh_width(setup, 1, j) / 2 : 0};
      least = fmin(least, source_least_entropy(&data->source, middle, half_size));
    }
  }
  return least;
}

/* One point of a cell, or all its sides of a jump. */
static synge_status try_cell(struct initial *data, int64_t i, int64_t j, synge_error *error) {
  const synge_case *setup = data->setup;
  const double at[] = {
      case_coordinate(setup, 0, i, data->gauss.points[1]),
      case_coordinate(setup, 1, j, setup->dimensions > 1 ? data->gauss.points[1] : 0)};
  double tracers[MAX_TRACERS];
  struct point point;
  TRY(source_tracers(&data->source, &data->tracers, at, tracers, error));
  if (setup->initial == INITIAL_FILE) {
    const struct region cell = {{i, j}, {i + 1, j + 1}},
                        pieces = data_file_overlap(&data->file, &cell);
    TRY(data_file_point(&data->file, pieces.first[0], pieces.first[1], &point, error));
  } else if (data->pointwise) {
    TRY(source_point(&data->source, at, &point, error));
  } else {
    return gather_cell(data, i, j, error);
  }
  range_take(&data->range, &point);
  return SYNGE_OK;
}

synge_status initial_try(const synge_case *setup, struct range *range, synge_error *error) {
  struct initial data = {0};
  synge_status status = open_data(&data, setup, error);
  for (int64_t row = 0; row < trial_count(setup, 1); ++row) {
    const int64_t j = trial_cell(setup, 1, row);
    if (setup->initial == INITIAL_FILE) {
      const struct region cells = {{0, j}, {setup->cells[0], j + 1}};
      THEN(status, data_file_load(&data.file, &cells, error));
    }
    for (int64_t column = 0; column < trial_count(setup, 0); ++column) {
      THEN(status, try_cell(&data, trial_cell(setup, 0, column), j, error));
    }
  }
  *range = data.range;
  close_data(&data);
  return status;
}
