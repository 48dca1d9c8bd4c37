/* Frames with ticks and labels. */
#ifndef SYNGE_AXES_H
#define SYNGE_AXES_H

#include "layout.h"
#include "output/canvas.h"

/* The room that a title and the labels below a frame take. */
enum { TITLE_HEIGHT = 52, FOOT_HEIGHT = 68 };
enum { MOST_TICKS = 12 };

struct axis {
  const char *label;
  double low, high; /* their logarithms, if it is logarithmic */
  bool logarithmic;
  int length; /* in pixels */
  int tick_count;
  struct tick {
    double place; /* in pixels from the low end */
    char text[32];
  } ticks[MOST_TICKS];
};

struct frame {
  int left, top, width, height;
};

/* A range within round-off is widened. A logarithmic axis needs a factor of ten or more. */
struct axis axis_create(const char *label, double low, double high, bool logarithmic, int length,
                        bool upright);
double axis_place(const struct axis *axis, double value); /* in pixels from the low end */
int axis_room(const struct axis *axis); /* that an upright one takes beside its frame */

void draw_frame(cairo_t *canvas, const struct frame *frame);
/* Along the WEST, EAST or SOUTH side. `room` is the distance to the label's far edge; 0 leaves only
 * the ticks. */
void draw_axis(cairo_t *canvas, const struct frame *frame, int side, const struct axis *axis,
               int room);
/* Along the top, between two places. */
void draw_title(cairo_t *canvas, int left, int right, const char *name, double time);

#endif
