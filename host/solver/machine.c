/* What this build and this machine offer. */
#include <string.h>

#include "backend.h"
#include "base/files.h"
#include "parallel/ranks.h"

const char *synge_version(void) { return SYNGE_VERSION; }

void synge_machine_describe(synge_machine *machine) {
  *machine = (synge_machine){.processor = "unknown",
                             .threads = cpu_default_threads(),
                             .isa = isa_names[cpu_best_isa()],
                             .cuda_architectures = cuda_architectures(),
                             .mpi = ranks_are_built_in(),
                             .isas = SYNGE_ISAS,
                             .devices = cuda_device_count()};
  struct text about = {0};
  const char *line = file_read("/proc/cpuinfo", 4096, &about, NULL) == SYNGE_OK
                         ? strstr(text_string(&about), "model name")
                         : NULL;
  if (line) {
    line += strcspn(line, ":");
    line += strspn(line, ": ");
    plain_format(machine->processor, sizeof machine->processor, "%.*s", (int)strcspn(line, "\n"),
                 line);
  }
  text_free(&about);
}

synge_status synge_device_probe(int device, char *name, size_t size, synge_error *error) {
  return cuda_probe(device, name, size, error);
}
