#include "output/canvas.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>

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

static uint32_t *row_of(cairo_surface_t *surface, int y) {
  return (uint32_t *)(cairo_image_surface_get_data(surface) +
                      (size_t)y * (size_t)cairo_image_surface_get_stride(surface));
}

void canvas_paint(cairo_t *canvas, int left, int top, int height,
                  void (*paint)(void *context, int y, uint32_t *pixels), void *context) {
  if (cairo_status(canvas) != CAIRO_STATUS_SUCCESS) {
    return;
  }
  cairo_surface_t *surface = cairo_get_target(canvas);
  cairo_surface_flush(surface);
  for (int y = 0; y < height; ++y) {
    paint(context, y, row_of(surface, top + y) + left);
  }
  cairo_surface_mark_dirty(surface);
}

/* Cairo's own writer would take several times as long as all the drawing. */
static synge_status write_png(cairo_surface_t *surface, const char *path, synge_error *error) {
  const int width = cairo_image_surface_get_width(surface),
            height = cairo_image_surface_get_height(surface);
  png_image image = {.version = PNG_IMAGE_VERSION,
                     .width = (png_uint_32)width,
                     .height = (png_uint_32)height,
                     .format = PNG_FORMAT_RGB,
                     .flags = PNG_IMAGE_FLAG_FAST};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  struct text png = {.data = malloc(size + PNG_IMAGE_SIZE(image))};
  if (!png.data) {
    return OUT_OF_MEMORY(error);
  }
  unsigned char *const bytes = (unsigned char *)png.data + size, *next = bytes;
  cairo_surface_flush(surface);
  for (int y = 0; y < height; ++y) {
    const uint32_t *pixels = row_of(surface, y);
    for (int x = 0; x < width; ++x) {
      for (int shift = 16; shift >= 0; shift -= 8) {
        *next++ = (unsigned char)(pixels[x] >> shift);
      }
    }
  }
  const bool written = png_image_write_to_memory(&image, png.data, &size, 0, bytes, 0, NULL);
  png.size = size;
  const synge_status status =
      written ? file_write(path, &png, error)
              : RAISE(error, SYNGE_FAILED, "cannot write %s: %s", path, image.message);
  text_free(&png);
  return status;
}

synge_status canvas_save(cairo_t *canvas, const char *path, synge_error *error) {
  const cairo_status_t outcome = cairo_status(canvas);
  const synge_status status =
      outcome == CAIRO_STATUS_SUCCESS
          ? write_png(cairo_get_target(canvas), path, error)
          : RAISE(error, SYNGE_FAILED, "cannot draw %s: %s", path, cairo_status_to_string(outcome));
  cairo_destroy(canvas);
  return status;
}
