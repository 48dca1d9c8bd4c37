/* Counts the work of the kernels for run.isa = counting, which runs on the calling thread. */
#ifndef SYNGE_LANES_TALLY_H
#define SYNGE_LANES_TALLY_H

#include "base/error.h"

#ifdef __cplusplus
extern "C" {
#endif

extern __thread synge_work tally;

void tally_access(const void *address, size_t bytes, bool write);

/* Ends the work of one of a warp's lanes, and with the last the warp's. */
void tally_lane(bool last, bool limited);

/* Ends a kernel: adds the tally to `total`, with each address counted once per direction. */
synge_status tally_collect(synge_work *total, synge_error *error);

#ifdef __cplusplus
}
#endif

#endif
