/* The quick look at a snapshot. The ranks merge a raster of bounded size, never the grid. */
#include <math.h>
#include <stdlib.h>

#include "output/canvas.h"
#include "output/snapshot.h"

enum { LARGEST_RASTER = 1000, SMALLEST_MAP = 600, CAPTION = 24, CONTOURS = 20 };
enum { PANELS = 3, PANEL_HEIGHT = 200, PLOT_WIDTH = 800, PLOT_LEFT = 90 };

struct raster {
  int size[MAX_DIMENSIONS];
  double
      *values; /* 2D: log₁₀ ρ; 1D: each panel's row of largest values, then of negated least ones */
};

static const int panel_fields[PANELS] = {FIELD_RHO, FIELD_VX, FIELD_P};

static void fill_map(const synge_solver *solver, const struct sample_grid *grid,
                     struct raster *raster) {
  for (int n = 0; n < raster->size[0] * raster->size[1]; ++n) {
    const int64_t a =
        (2 * (int64_t)(n % raster->size[0]) + 1) * grid->total[0] / (2 * (int64_t)raster->size[0]) -
        grid->first[0];
    const int64_t b =
        (2 * (int64_t)(n / raster->size[0]) + 1) * grid->total[1] / (2 * (int64_t)raster->size[1]) -
        grid->first[1];
    if (a >= 0 && a < grid->count[0] && b >= 0 && b < grid->count[1]) {
      raster->values[n] = log10(solver->host_samples[b * grid->count[0] + a]);
    }
  }
}

static void fill_profiles(const synge_solver *solver, const struct sample_grid *grid,
                          struct raster *raster) {
  for (int row = 0; row < 2 * PANELS; ++row) {
    for (int64_t a = 0; a < grid->count[0]; ++a) {
      double *extreme = &raster->values[(int64_t)row * raster->size[0] +
                                        (grid->first[0] + a) * raster->size[0] / grid->total[0]];
      *extreme =
          fmax(*extreme, (row % 2 ? -1 : 1) *
                             solver->host_samples[panel_fields[row / 2] * grid->count[0] + a]);
    }
  }
}

static double extreme_of(const double *values, int count, double sign) {
  double most = -INFINITY;
  for (int n = 0; n < count; ++n) {
    most = fmax(most, sign * values[n]);
  }
  return sign * most;
}

/* Where x lies between low and high; a range of round-off counts as flat. */
static double share_of(double x, double low, double high) {
  return high - low > 1e-12 * fmax(fabs(low), fabs(high)) ? (x - low) / (high - low) : 0.5;
}

static synge_status draw_profiles(const struct snapshot *snapshot, const struct raster *raster,
                                  struct canvas *canvas, synge_error *error) {
  const int columns = raster->size[0], right = PLOT_LEFT + PLOT_WIDTH;
  TRY(canvas_create(canvas, right + 10, PANELS * (PANEL_HEIGHT + 20) + CAPTION, error));
  for (int panel = 0; panel < PANELS; ++panel) {
    const double *highs = raster->values + (size_t)2 * panel * columns, *lows = highs + columns;
    const double high = extreme_of(highs, columns, 1), low = -extreme_of(lows, columns, 1);
    const int top = 12 + panel * (PANEL_HEIGHT + 20), bottom = top + PANEL_HEIGHT;
    canvas_fill(canvas, PLOT_LEFT - 3, top - 5, right + 3, bottom + 5, GREY);
    canvas_fill(canvas, PLOT_LEFT - 2, top - 4, right + 2, bottom + 4, WHITE);
    canvas_print(canvas, 4, top - 4, "%.4g", high);
    canvas_print(canvas, 4, (top + bottom - TEXT_HEIGHT) / 2, "%s",
                 field_names[panel_fields[panel]]);
    canvas_print(canvas, 4, bottom - 6, "%.4g", low);
    for (int n = 0; n < columns; ++n) {
      const int x = PLOT_LEFT + n * PLOT_WIDTH / columns, before = MAX(n - 1, 0);
      const double levels[] = {highs[n], -lows[n], fmax(highs[n], -lows[before]),
                               fmin(-lows[n], highs[before])};
      int y[COUNT_OF(levels)];
      for (int k = 0; k < COUNT_OF(levels); ++k) {
        y[k] = bottom - (int)lround(PANEL_HEIGHT * share_of(levels[k], low, high));
      }
      canvas_fill(canvas, x, y[0], PLOT_LEFT + (n + 1) * PLOT_WIDTH / columns, y[1] + 1, 0x1f4e9c);
      canvas_fill(canvas, x, y[2], x, y[3], 0x1f4e9c);
    }
  }
  const synge_case *setup = snapshot->solver->setup;
  canvas_print(canvas, PLOT_LEFT, canvas->height - 18, "t = %.6g    x = %.6g to %.6g",
               snapshot->time, setup->lower[0], setup->upper[0]);
  return SYNGE_OK;
}

/* The raster at a pixel of the map, bilinearly. */
static double map_value(const struct raster *raster, const int size[MAX_DIMENSIONS], int x, int y) {
  const int pixel[] = {x, size[1] - 1 - y};
  int low[MAX_DIMENSIONS], high[MAX_DIMENSIONS];
  double weight[MAX_DIMENSIONS];
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    const double place =
        fmin(fmax((pixel[d] + 0.5) * raster->size[d] / size[d] - 0.5, 0), raster->size[d] - 1);
    low[d] = (int)place;
    high[d] = MIN(low[d] + 1, raster->size[d] - 1);
    weight[d] = place - low[d];
  }
  const double *south = raster->values + (size_t)low[1] * raster->size[0],
               *north = raster->values + (size_t)high[1] * raster->size[0];
  const double a = south[low[0]] + weight[0] * (south[high[0]] - south[low[0]]),
               b = north[low[0]] + weight[0] * (north[high[0]] - north[low[0]]);
  return a + weight[1] * (b - a);
}

/* Dark blue through magenta and orange to pale yellow, ever lighter. */
static unsigned heat_colour(double share) {
  static const double stops[][3] = {{10, 10, 50},   {70, 25, 125},  {165, 45, 115},
                                    {235, 105, 60}, {250, 185, 70}, {252, 250, 200}};
  const double place = fmin(fmax(share, 0), 1) * (COUNT_OF(stops) - 1);
  const int n = MIN((int)place, COUNT_OF(stops) - 2);
  unsigned colour = 0;
  for (int c = 0; c < 3; ++c) {
    colour =
        colour << 8 | (unsigned)lround(stops[n][c] + (place - n) * (stops[n + 1][c] - stops[n][c]));
  }
  return colour;
}

static unsigned map_colour(int style, const struct raster *raster, const int size[MAX_DIMENSIONS],
                           int x, int y, double low, double high) {
  const double here = share_of(map_value(raster, size, x, y), low, high);
  if (style == PICTURE_DENSITY) {
    return heat_colour(here);
  }
  const double east = share_of(map_value(raster, size, x + 1, y), low, high),
               south = share_of(map_value(raster, size, x, y + 1), low, high);
  if (style == PICTURE_SCHLIEREN) {
    return 0x010101U * (unsigned)lround(255 * exp(-0.06 * MAX(size[0], size[1]) *
                                                  hypot(east - here, south - here)));
  }
  const double level = floor(here * CONTOURS + 0.5);
  return floor(east * CONTOURS + 0.5) != level || floor(south * CONTOURS + 0.5) != level ? BLACK
                                                                                         : WHITE;
}

static synge_status draw_map(const struct snapshot *snapshot, const struct raster *raster,
                             struct canvas *canvas, synge_error *error) {
  const synge_case *setup = snapshot->solver->setup;
  const double extent[] = {setup->upper[0] - setup->lower[0], setup->upper[1] - setup->lower[1]};
  const double scale =
      MAX(SMALLEST_MAP, MAX(raster->size[0], raster->size[1])) / fmax(extent[0], extent[1]);
  const int size[] = {(int)fmax(round(scale * extent[0]), 16),
                      (int)fmax(round(scale * extent[1]), 16)},
            count = raster->size[0] * raster->size[1];
  const double low = extreme_of(raster->values, count, -1),
               high = extreme_of(raster->values, count, 1);
  TRY(canvas_create(canvas, MAX(size[0], SMALLEST_MAP), size[1] + CAPTION, error));
  for (int n = 0; n < size[0] * size[1]; ++n) {
    const int x = n % size[0], y = n / size[0];
    canvas_fill(canvas, x, y, x, y, map_colour(setup->picture, raster, size, x, y, low, high));
  }
  canvas_print(canvas, 6, size[1] + 8, "t = %.6g    log10 rho = %.3g to %.3g", snapshot->time, low,
               high);
  for (int x = 0; setup->picture == PICTURE_DENSITY && x <= 150; ++x) {
    canvas_fill(canvas, canvas->width - 157 + x, size[1] + 7, canvas->width - 157 + x, size[1] + 18,
                heat_colour(x / 150.0));
  }
  return SYNGE_OK;
}

synge_status picture_write(const struct snapshot *snapshot, synge_error *error) {
  const synge_solver *solver = snapshot->solver;
  if (solver->setup->picture == PICTURE_NONE) { /* an earlier one would show another snapshot */
    const struct path stale = path_in(snapshot->folder, snapshot_name(snapshot->index, "png").text);
    return ranks_agree(&solver->ranks,
                       solver->ranks.rank == 0 ? file_remove(stale.text, error) : SYNGE_OK, error);
  }
  const bool map = solver->setup->dimensions > 1;
  const struct sample_grid grid = sample_grid(solver);
  struct raster raster = {.size = {(int)MIN(grid.total[0], map ? LARGEST_RASTER : PLOT_WIDTH),
                                   map ? (int)MIN(grid.total[1], LARGEST_RASTER) : 2 * PANELS}};
  const int count = raster.size[0] * raster.size[1];
  raster.values = calloc((size_t)count, sizeof *raster.values);
  synge_status status =
      ranks_agree(&solver->ranks, raster.values ? SYNGE_OK : OUT_OF_MEMORY(error), error);
  if (raster.values && status == SYNGE_OK) {
    for (int n = 0; n < count; ++n) {
      raster.values[n] = -INFINITY;
    }
    for (int64_t number = 0; number < snapshot_bands(solver); ++number) {
      struct sample_grid band;
      if (THEN(status, snapshot_band(snapshot->solver, number, &band, error)) == SYNGE_OK) {
        (map ? fill_map : fill_profiles)(solver, &band, &raster);
      }
    }
    status = ranks_agree(&solver->ranks, status, error);
    THEN(status, ranks_reduce(&solver->ranks, raster.values, count, REDUCE_MOST, error));
    if (solver->ranks.rank == 0) {
      struct canvas canvas;
      THEN(status, (map ? draw_map : draw_profiles)(snapshot, &raster, &canvas, error));
      THEN(status,
           canvas_save(&canvas,
                       path_in(snapshot->folder, snapshot_name(snapshot->index, "png").text).text,
                       error));
    }
    status = ranks_agree(&solver->ranks, status, error);
  }
  free(raster.values);
  return status;
}
