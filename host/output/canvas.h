/* An image that Cairo draws. Cairo's errors stick, so canvas_save reports all of them. */
#ifndef SYNGE_CANVAS_H
#define SYNGE_CANVAS_H

#include <cairo.h>

#include "base/error.h"

enum { FONT_SIZE = 20 };
enum { INK = 0x202020, PAPER = 0xffffff };

cairo_t *canvas_create(int width, int height); /* white, and never null */
void canvas_colour(cairo_t *canvas, unsigned colour);

/* Text is UTF-8. `align` is the share of it that lies before (x, y): 0.5 centres it. Upright text
 * reads upwards. */
double canvas_text_width(cairo_t *canvas, const char *text);
void canvas_text(cairo_t *canvas, double x, double y, double align, const char *text);
void canvas_upright_text(cairo_t *canvas, double x, double y, const char *text);

/* Lets `paint` fill the rows of a rectangle in turn, from its top. */
void canvas_paint(cairo_t *canvas, int left, int top, int height,
                  void (*paint)(void *context, int y, uint32_t *pixels), void *context);

/* Writes a PNG and frees the canvas. */
synge_status canvas_save(cairo_t *canvas, const char *path, synge_error *error);

#endif
