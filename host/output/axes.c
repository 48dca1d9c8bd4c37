#include "output/axes.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

enum { TICK = 6, GAP = 5 };
/* A digit is at most this wide in common fonts, so the layout does not depend on them. */
#define DIGIT (0.66 * FONT_SIZE)

/* The least of 1, 2 and 5 times a power of ten that is not below x. */
static double round_step(double x) {
  const double power = pow(10, floor(log10(x))), ratio = x / power;
  return power * (ratio <= 1 + 1e-9 ? 1 : ratio <= 2 + 1e-9 ? 2 : ratio <= 5 + 1e-9 ? 5 : 10);
}

static int widest_label(const struct axis *axis) {
  size_t most = 0;
  for (int n = 0; n < axis->tick_count; ++n) {
    most = MAX(most, strlen(axis->ticks[n].text));
  }
  return (int)ceil(DIGIT * (double)most);
}

static void place_ticks(struct axis *axis, double step) {
  const double largest = fmax(fabs(axis->low), fabs(axis->high)),
               first = ceil(axis->low / step - 1e-6);
  const int digits = (int)fmin(fmax(ceil(log10(largest / step)) + 1, 4), 15);
  int n = 0;
  for (; n < MOST_TICKS && first + n <= axis->high / step + 1e-6; ++n) {
    const double at = (first + n) * step, value = axis->logarithmic ? pow(10, at) : at;
    axis->ticks[n].place = (at - axis->low) / (axis->high - axis->low) * axis->length;
    plain_format(axis->ticks[n].text, sizeof axis->ticks[n].text, "%.*g", digits,
                 value == 0 ? 0 : value);
  }
  axis->tick_count = n;
}

struct axis axis_create(const char *label, double low, double high, bool logarithmic, int length,
                        bool upright) {
  if (!(high - low > 1e-12 * fmax(fabs(low), fabs(high)))) {
    const double margin = low == 0 ? 1 : 0.1 * fabs(low);
    low -= margin;
    high += margin;
  }
  struct axis axis = {.label = label,
                      .low = logarithmic ? log10(low) : low,
                      .high = logarithmic ? log10(high) : high,
                      .logarithmic = logarithmic,
                      .length = length};
  const double per_pixel = (axis.high - axis.low) / length;
  double step = fmax(round_step(per_pixel * fmax(1.8 * FONT_SIZE, length / 10.0)), logarithmic);
  place_ticks(&axis, step);
  while (!upright && axis.tick_count > 2 && step < per_pixel * (widest_label(&axis) + FONT_SIZE)) {
    step = round_step(1.1 * step);
    place_ticks(&axis, step);
  }
  return axis;
}

double axis_place(const struct axis *axis, double value) {
  return ((axis->logarithmic ? log10(value) : value) - axis->low) / (axis->high - axis->low) *
         axis->length;
}

int axis_room(const struct axis *axis) { return TICK + GAP + widest_label(axis) + 2 * FONT_SIZE; }

void draw_frame(cairo_t *canvas, const struct frame *frame) {
  canvas_colour(canvas, INK);
  cairo_set_line_width(canvas, 1);
  cairo_rectangle(canvas, frame->left - 0.5, frame->top - 0.5, frame->width + 1, frame->height + 1);
  cairo_stroke(canvas);
}

void draw_axis(cairo_t *canvas, const struct frame *frame, int side, const struct axis *axis,
               int room) {
  const int bottom = frame->top + frame->height, out = side == WEST ? -1 : 1;
  const int edge = side == WEST ? frame->left : side == EAST ? frame->left + frame->width : bottom;
  for (int n = 0; n < axis->tick_count; ++n) {
    const struct tick *tick = &axis->ticks[n];
    const double along =
        floor(side == SOUTH ? frame->left + tick->place : bottom - tick->place) + 0.5;
    cairo_move_to(canvas, side == SOUTH ? along : edge, side == SOUTH ? edge : along);
    cairo_rel_line_to(canvas, side == SOUTH ? 0 : out * TICK, side == SOUTH ? TICK : 0);
    cairo_stroke(canvas);
    if (room > 0 && side == SOUTH) {
      canvas_text(canvas, along, edge + TICK + GAP + 0.5 * FONT_SIZE, 0.5, tick->text);
    } else if (room > 0) {
      canvas_text(canvas, edge + out * (TICK + GAP), along, side == WEST, tick->text);
    }
  }
  if (room > 0 && side == SOUTH) {
    canvas_text(canvas, frame->left + 0.5 * frame->width, edge + room - FONT_SIZE, 0.5,
                axis->label);
  } else if (room > 0) {
    canvas_upright_text(canvas, edge + out * (room - FONT_SIZE), frame->top + 0.5 * frame->height,
                        axis->label);
  }
}

/* File names may hold any bytes, and Cairo refuses all but UTF-8 without its non-characters. */
static void copy_drawable(const char *name, char *text, size_t size) {
  size_t used = 0;
  for (int length = 0; *name && used + 4 < size; name += MAX(length, 1)) {
    length = utf8_length(name);
    const bool plain =
        length > 0 && length < 4 && (unsigned char)*name >= ' ' && (unsigned char)*name != 0xef;
    memcpy(text + used, plain ? name : "?", plain ? (size_t)length : 1);
    used += plain ? (size_t)length : 1;
  }
  text[used] = '\0';
}

void draw_title(cairo_t *canvas, int left, int right, const char *name, double time) {
  char when[40], text[64];
  plain_format(when, sizeof when, "t = %.6g", time);
  copy_drawable(name, text, sizeof text);
  cairo_save(canvas);
  cairo_set_font_size(canvas, 1.2 * FONT_SIZE);
  canvas_text(canvas, right, 0.5 * TITLE_HEIGHT, 1, when);
  const double room = right - left - canvas_text_width(canvas, when) - FONT_SIZE;
  cairo_set_font_size(canvas,
                      1.2 * FONT_SIZE *
                          fmax(fmin(room / fmax(canvas_text_width(canvas, text), 1), 1), 0.3));
  canvas_text(canvas, left, 0.5 * TITLE_HEIGHT, 0, text);
  cairo_restore(canvas);
}
