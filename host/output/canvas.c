#include "output/canvas.h"

#include <math.h>

#include "base/files.h"

/* On a machine without fonts, Cairo falls back on the one that it has built in. */
cairo_t *canvas_create(int width, int height) {
  cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  cairo_t *canvas = cairo_create(surface);
  cairo_surface_destroy(surface);
  canvas_colour(canvas, PAPER);
  cairo_paint(canvas);
  canvas_colour(canvas, INK);
  cairo_font_options_t *options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY); /* pictures get scaled */
  cairo_set_font_options(canvas, options);
  cairo_font_options_destroy(options);
  cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(canvas, FONT_SIZE);
  cairo_set_line_width(canvas, 1);
  return canvas;
}

void canvas_colour(cairo_t *canvas, unsigned colour) {
  cairo_set_source_rgb(canvas, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                       (colour & 255) / 255.0);
}

double canvas_text_width(cairo_t *canvas, const char *text) {
  cairo_text_extents_t extents;
  cairo_text_extents(canvas, text, &extents);
  return extents.x_advance;
}

void canvas_text(cairo_t *canvas, double x, double y, double align, const char *text) {
  cairo_move_to(canvas, round(x - align * canvas_text_width(canvas, text)),
                round(y + 0.36 * FONT_SIZE));
  cairo_show_text(canvas, text);
  cairo_new_path(canvas);
}

void canvas_upright_text(cairo_t *canvas, double x, double y, const char *text) {
  cairo_save(canvas);
  cairo_translate(canvas, round(x), round(y));
  cairo_rotate(canvas, -M_PI / 2);
  canvas_text(canvas, 0, 0, 0.5, text);
  cairo_restore(canvas);
}

void canvas_paint(cairo_t *canvas, int left, int top, int width, int height,
                  unsigned (*colour)(const void *context, int x, int y), const void *context) {
  if (cairo_status(canvas) != CAIRO_STATUS_SUCCESS) {
    return;
  }
  cairo_surface_t *surface = cairo_get_target(canvas);
  cairo_surface_flush(surface);
  uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(surface);
  const size_t pitch = (size_t)cairo_image_surface_get_stride(surface) / sizeof *pixels;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      pixels[(size_t)(top + y) * pitch + (size_t)(left + x)] = colour(context, x, y);
    }
  }
  cairo_surface_mark_dirty(surface);
}

static cairo_status_t keep_bytes(void *png, const unsigned char *bytes, unsigned count) {
  text_append(png, (const char *)bytes, count);
  return ((struct text *)png)->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

synge_status canvas_save(cairo_t *canvas, const char *path, synge_error *error) {
  struct text png = {0};
  cairo_status_t outcome = cairo_status(canvas);
  if (outcome == CAIRO_STATUS_SUCCESS) {
    outcome = cairo_surface_write_to_png_stream(cairo_get_target(canvas), keep_bytes, &png);
  }
  const synge_status status =
      outcome == CAIRO_STATUS_SUCCESS
          ? file_write(path, &png, error)
          : RAISE(error, SYNGE_FAILED, "cannot draw %s: %s", path, cairo_status_to_string(outcome));
  text_free(&png);
  cairo_destroy(canvas);
  return status;
}
