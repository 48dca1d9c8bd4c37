/* The quick look at a snapshot. */
#include "output/picture.h"

#include <math.h>
#include <stdlib.h>

double extreme_of(const double *values, int count, double sign) {
  double most = -INFINITY;
  for (int n = 0; n < count; ++n) {
    most = fmax(most, sign * values[n]);
  }
  return sign * most;
}

synge_status picture_write(const struct snapshot *snapshot, synge_error *error) {
  const synge_solver *solver = snapshot->solver;
  const struct path path = path_in(snapshot->folder, snapshot_name(snapshot->index, "png").text);
  if (solver->setup->picture == PICTURE_NONE) { /* an earlier one would show another snapshot */

    return ranks_agree(&solver->ranks,
                       solver->ranks.rank == 0 ? file_remove(path.text, error) : SYNGE_OK, error);
  }
  const struct picture_kind *kind = solver->setup->dimensions > 1 ? &map_picture : &profile_picture;
  struct raster raster;
  kind->size(solver, raster.size);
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
        kind->fill(solver, &band, &raster);
      }
    }
    status = ranks_agree(&solver->ranks, status, error);
    THEN(status, ranks_reduce(&solver->ranks, raster.values, count, REDUCE_MOST, error));
    if (solver->ranks.rank == 0) {

      THEN(status, canvas_save(kind->draw(snapshot, &raster), path.text, error));
    }
    status = ranks_agree(&solver->ranks, status, error);
  }
  free(raster.values);
  return status;
}
