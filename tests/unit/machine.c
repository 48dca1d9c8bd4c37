/* Control groups as machines show them, and files larger than 32 bits can count. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "hdf/hdf.h"
#include "support.h"

static void put(const char *root, const char *folder, const char *name, const char *contents) {
  struct text text = {0};
  text_add(&text, "%s", contents);
  assert_ok(folder_create(path_in(root, folder).text, &last_error));
  assert_ok(file_write(path_in(path_in(root, folder).text, name).text, &text, &last_error));
  text_free(&text);
}

static void both_versions_of_control_groups_limit_memory(void **state) {
  (void)state;
  put("cgroup-1", "proc/self", "cgroup",
      "5:cpu,cpuacct:/other\n4:blkio,memory:/slurm/job/step\n0::/\n");
  put("cgroup-1", "sys/fs/cgroup/memory/slurm/job", "memory.limit_in_bytes", "4000000\n");
  put("cgroup-1", "sys/fs/cgroup/memory/slurm/job/step", "memory.limit_in_bytes",
      "9223372036854771712\n");
  put("cgroup-1", "sys/fs/cgroup/memory/other", "memory.limit_in_bytes", "1000\n");
  assert_true(group_memory("cgroup-1") == 4e6);
  put("cgroup-2", "proc/self", "cgroup", "0::/job/step\n");
  put("cgroup-2", "sys/fs/cgroup/job", "memory.max", "5000000\n");
  put("cgroup-2", "sys/fs/cgroup/job/step", "memory.max", "max\n");
  assert_true(group_memory("cgroup-2") == 5e6);
  assert_true(isinf(group_memory("no-cgroup")));
}

/* The file is sparse. Truncated to 32 bits, the last row would land on an earlier one. */
static void slabs_hold_beyond_2_to_the_32_values(void **state) {
  (void)state;
  const struct ranks alone = {.size = 1};
  const int64_t shape[] = {65537, 65536}, rows[] = {0, 32768, 65536};
  struct hdf hdf;
  hdf_create(&hdf, "sparse.h5", 0, &alone, &last_error);
  hdf_define(&hdf, "rho", COUNT_OF(shape), shape);
  for (int n = 0; n < COUNT_OF(rows); ++n) {
    const double value = n + 1;
    hdf_write(&hdf, "rho", &(struct slab){2, {rows[n], 7}, {1, 1}}, &value);
  }
  assert_ok(hdf_close(&hdf));
  double found[COUNT_OF(rows)] = {0};
  hdf_open(&hdf, "sparse.h5", &last_error);
  for (int n = 0; n < COUNT_OF(rows); ++n) {
    hdf_read(&hdf, "rho", &(struct slab){2, {rows[n], 7}, {1, 1}}, &found[n]);
  }
  assert_ok(hdf_close(&hdf));
  assert_int_equal(unlink("sparse.h5"), 0);
  assert_true(found[0] == 1 && found[1] == 2 && found[2] == 3);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(both_versions_of_control_groups_limit_memory),
                                     cmocka_unit_test(slabs_hold_beyond_2_to_the_32_values)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
