#include "output/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "hdf/hdf.h"

const char *const field_names[FIELDS] = {"rho", "vx", "vy", "p", "entropy"};

struct sample_grid sample_grid(const synge_solver *solver) {
  struct sample_grid grid;
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    const int samples = d < solver->setup->dimensions ? solver->setup->samples : 1;
    grid.total[d] = solver->setup->cells[d] * samples;
    grid.first[d] = solver->block.first[d] * samples;
    grid.count[d] = solver->block.cells[d] * samples;
  }
  return grid;
}

struct path snapshot_name(int index, const char *extension) {
  struct path name;
  plain_format(name.text, sizeof name.text, "snapshot_%04d.%s", index, extension);
  return name;
}

static void write_edges(struct hdf *hdf, const synge_case *setup, int d, int64_t parts,
                        double *edges) {
  const int64_t shape[] = {parts + 1};
  for (int64_t n = 0; n <= parts; ++n) {
    const double share = (double)n / (double)parts;
    edges[n] = n == parts ? setup->upper[d]
                          : setup->lower[d] + share * (setup->upper[d] - setup->lower[d]);
  }
  hdf_write_whole(hdf, d ? "y_edges" : "x_edges", 1, shape, edges);
}

static void write_contents(struct hdf *hdf, const struct snapshot *snapshot,
                           const struct sample_grid *grid, double *edges) {
  const synge_case *setup = snapshot->solver->setup;
  hdf_put_integer(hdf, "format_version", SNAPSHOT_FORMAT);
  hdf_put_text(hdf, "version", synge_version());
  hdf_put_text(hdf, "case", setup->text);
  hdf_put_number(hdf, "time", snapshot->time);
  hdf_put_integer(hdf, "step", snapshot->step);
  struct slab slab = {.rank = setup->dimensions};
  int64_t shape[MAX_DIMENSIONS];
  for (int d = 0; d < setup->dimensions; ++d) {
    shape[slab.rank - 1 - d] = grid->total[d];
    slab.first[slab.rank - 1 - d] = grid->first[d];
    slab.count[slab.rank - 1 - d] = grid->count[d];
  }
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    write_edges(hdf, setup, d, grid->total[d], edges);
  }
  for (int f = 0; f < FIELDS; ++f) {
    hdf_define(hdf, field_names[f], slab.rank, shape);
    hdf_write(hdf, field_names[f], &slab, snapshot->solver->host_samples + f * slab_size(&slab));
  }
}

synge_status snapshot_write(const struct snapshot *snapshot, synge_error *error) {
  const synge_solver *solver = snapshot->solver;
  const struct sample_grid grid = sample_grid(solver);
  const int64_t doubles = FIELDS * grid.total[0] * grid.total[1] + grid.total[0] + grid.total[1];
  double *edges = malloc(sizeof *edges * (size_t)(MAX(grid.total[0], grid.total[1]) + 1));
  synge_status status = ranks_agree(&solver->ranks, edges ? SYNGE_OK : OUT_OF_MEMORY(error), error);
  if (edges && status == SYNGE_OK) {
    struct hdf hdf;
    const struct path path = path_in(snapshot->folder, snapshot_name(snapshot->index, "h5").text);
    if (hdf_create(&hdf, path.text,
                   doubles * (int64_t)sizeof(double) + (int64_t)strlen(solver->setup->text),
                   &solver->ranks, error) == SYNGE_OK) {
      write_contents(&hdf, snapshot, &grid, edges);
    }
    status = hdf_close(&hdf);
  }
  free(edges);
  return status;
}
