/* Takes the place of the CUDA back end in a build without the toolkit. */
#include "backend.h"

static synge_status not_built(synge_error *error) {
  return RAISE(error, SYNGE_FAILED,
               "this build has no CUDA back end; install the CUDA toolkit and run `make build`, or "
               "set run.backend = cpu");
}

synge_status cuda_open(const struct backend_options *options, struct backend **result,
                       synge_error *error) {
  (void)options, (void)result;
  return not_built(error);
}

synge_status cuda_probe(int device, char *name, size_t size, synge_error *error) {
  (void)device, (void)name, (void)size;
  return not_built(error);
}

int cuda_device_count(void) { return 0; }
bool cuda_is_emulated(void) { return false; }
const char *cuda_architectures(void) { return ""; }
