/* The picture of a 2D snapshot. Its raster is log₁₀ ρ, at points that are even in the cells'
 * numbers. */
#include <math.h>

#include "output/picture.h"
#include "output/view.h"

enum { LARGEST_RASTER = 1000, CONTOURS = 20 };
enum { BAR_GAP = 30, BAR_WIDTH = 22, SHORTEST_BAR = 260, SHORTEST_TITLE = 420 };
/* Schlieren are black where the whole range of values would be crossed in this share of the
 * picture. */
#define STEEPEST 0.02

static void size_raster(const synge_solver *solver, int size[MAX_DIMENSIONS]) {
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    size[d] = (int)MIN(sample_grid(solver).total[d], LARGEST_RASTER);
  }
}

static void fill_raster(const synge_solver *solver, const struct sample_grid *band,
                        struct raster *raster) {
  for (int y = 0; y < raster->size[1]; ++y) {
    const int64_t b =
        (2 * y + 1) * band->total[1] / (2 * (int64_t)raster->size[1]) - band->first[1];
    for (int x = 0; b >= 0 && b < band->count[1] && x < raster->size[0]; ++x) {
      const int64_t a =
          (2 * x + 1) * band->total[0] / (2 * (int64_t)raster->size[0]) - band->first[0];
      if (a >= 0 && a < band->count[0]) {
        raster->values[y * raster->size[0] + x] =
            log10(solver->host_samples[b * band->count[0] + a]);
      }
    }
  }
}

struct map {
  const struct raster *raster;
  struct view view;
  int style;
  struct axis values, bar; /* the second differs for schlieren */
};

/* Interpolates at a point of the view, and gives the result as a share of the range. */
static bool value_at(const struct map *map, double x, double y, double *share) {
  const struct raster *raster = map->raster;
  int low[MAX_DIMENSIONS], high[MAX_DIMENSIONS];
  double weight[MAX_DIMENSIONS];
  const bool inside = view_locate(&map->view, x, y, weight);
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    const double place = fmin(fmax(weight[d] * raster->size[d] - 0.5, 0), raster->size[d] - 1);
    low[d] = (int)place;
    high[d] = MIN(low[d] + 1, raster->size[d] - 1);
    weight[d] = place - low[d];
  }
  const double *south = raster->values + (size_t)low[1] * raster->size[0],
               *north = raster->values + (size_t)high[1] * raster->size[0];
  const double a = south[low[0]] + weight[0] * (south[high[0]] - south[low[0]]),
               b = north[low[0]] + weight[0] * (north[high[0]] - north[low[0]]);
  *share = axis_place(&map->values, a + weight[1] * (b - a)) / map->values.length;
  return inside;
}

static unsigned mix(unsigned from, unsigned to, double share) {
  unsigned colour = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    colour |= (unsigned)lround((1 - share) * (from >> shift & 255) + share * (to >> shift & 255))
              << shift;
  }
  return colour;
}

/* Dark blue through magenta and orange to pale yellow, ever lighter. Lines leave out the palest. */
static unsigned colour_of(int style, double share) {
  static const unsigned stops[] = {0x0a0a32, 0x46197d, 0xa52d73, 0xeb693c, 0xfab946, 0xfcfac8};
  share = fmin(fmax(share, 0), 1);
  if (style == PICTURE_SCHLIEREN) {
    return mix(0, PAPER, exp(-3 * share));
  }
  const double place = share * (COUNT_OF(stops) - (style == PICTURE_CONTOURS ? 2 : 1));
  const int n = MIN((int)place, COUNT_OF(stops) - 2);
  return mix(stops[n], stops[n + 1], place - n);
}

static double pixel_length(const struct view *view, int d) {
  return (view->upper[d] - view->lower[d]) / view->pixels[d];
}

static unsigned map_pixel(const void *context, int x, int y) {
  const struct map *map = context;
  double here = 0, east = 0, south = 0;
  if (!value_at(map, x + 0.5, y + 0.5, &here)) {
    return map->style == PICTURE_DENSITY ? PAPER : 0xececec;
  }
  if (map->style == PICTURE_DENSITY) {
    return colour_of(map->style, here);
  }
  value_at(map, x + 1.5, y + 0.5, &east);
  value_at(map, x + 0.5, y + 1.5, &south);
  if (map->style == PICTURE_SCHLIEREN) {
    const double slope = hypot((east - here) / pixel_length(&map->view, 0),
                               (south - here) / pixel_length(&map->view, 1));
    return colour_of(map->style, slope * (map->values.high - map->values.low) / map->bar.high);
  }
  /* A line covers a pixel by its distance from it, which smooths its edges. */
  const double level = (fmin(floor(here * CONTOURS), CONTOURS - 1) + 0.5) / CONTOURS;
  const double distance = fabs(here - level) / hypot(east - here, south - here);
  return mix(PAPER, colour_of(map->style, level), fmin(fmax(1.2 - distance, 0), 1));
}

static unsigned bar_pixel(const void *context, int x, int y) {
  const struct map *map = context;
  (void)x;
  return colour_of(map->style, 1 - (y + 0.5) / map->bar.length);
}

static cairo_t *draw(const struct snapshot *snapshot, const struct raster *raster) {
  const synge_case *setup = snapshot->solver->setup;
  struct map map = {.raster = raster, .view = view_create(setup), .style = setup->picture};
  const struct view *view = &map.view;
  const int count = raster->size[0] * raster->size[1], height = MAX(view->pixels[1], SHORTEST_BAR);
  const double low = extreme_of(raster->values, count, -1),
               high = extreme_of(raster->values, count, 1);
  const double margin = high - low > 1e-12 ? 0 : 0.5; /* round-off is not worth a picture */
  map.bar = map.values =
      axis_create("log10 density", low - margin, high + margin, false, height, true);
  if (map.style == PICTURE_SCHLIEREN) {
    const double size = fmax(view->upper[0] - view->lower[0], view->upper[1] - view->lower[1]);
    map.bar =
        axis_create("slope of log10 density", 0,
                    (map.values.high - map.values.low) / (STEEPEST * size), false, height, true);
  }
  struct axis axes[MAX_DIMENSIONS];
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    axes[d] = axis_create(view->labels[d], view->lower[d], view->upper[d], false, view->pixels[d],
                          d == 1);
  }
  const int room = axis_room(&axes[1]), width = MAX(view->pixels[0], SHORTEST_TITLE);
  const struct frame frame = {room + (width - view->pixels[0]) / 2,
                              TITLE_HEIGHT + (height - view->pixels[1]) / 2, view->pixels[0],
                              view->pixels[1]};
  const struct frame bar = {frame.left + frame.width + BAR_GAP, TITLE_HEIGHT, BAR_WIDTH, height};
  cairo_t *canvas =
      canvas_create(MAX(bar.left + bar.width + axis_room(&map.bar), room + width + FONT_SIZE),
                    TITLE_HEIGHT + height + FOOT_HEIGHT);
  canvas_paint(canvas, frame.left, frame.top, frame.width, frame.height, map_pixel, &map);
  canvas_paint(canvas, bar.left, bar.top, bar.width, bar.height, bar_pixel, &map);
  draw_title(canvas, room, room + width, setup->title, snapshot->time);
  draw_frame(canvas, &frame);
  draw_axis(canvas, &frame, SOUTH, &axes[0], FOOT_HEIGHT);
  draw_axis(canvas, &frame, WEST, &axes[1], room);
  draw_frame(canvas, &bar);
  draw_axis(canvas, &bar, EAST, &map.bar, axis_room(&map.bar));
  return canvas;
}

const struct picture_kind map_picture = {size_raster, fill_raster, draw};
