/* What tests can ask of the stand-in runtime.
 *
 * It is as unhelpful as CUDA's documentation allows. Fresh device and shared memory hold NaNs,
 * between red zones. The host cannot touch device memory, and a kernel cannot be given the host's.
 * Streams run only as far as they are synchronised, and the target of a pending copy holds NaNs.
 * Threads run one at a time from barrier to barrier, and threads and blocks take turns going
 * forwards and backwards. Under ThreadSanitizer only barriers order a block's threads.
 *
 * The environment sets the machine:
 *   STANDIN_DRIVER       its version; 0 for none (default 13000)
 *   STANDIN_DEVICES      their number (default 2)
 *   STANDIN_MEMORY       bytes on each (default 4e9)
 *   STANDIN_FP64_RATIO   their rate in FP32 over that in FP64 (default 2)
 *   STANDIN_NO_IMAGE     1: the binary was not built for them
 *   STANDIN_OPEN_MEMORY  1: the host may touch device memory, as a CUDA-aware MPI does
 *   STANDIN_FAIL_CALL    the number, from 1, of a call that fails */
#ifndef SYNGE_STANDIN_CONTROL_H
#define SYNGE_STANDIN_CONTROL_H

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

struct standin_state {
  long calls, fail_call;
  long kernels, graph_launches, allocations, synchronisations, copied_bytes;
  long live_objects; /* allocations, streams, events, graphs and handles */
  int sticky_error;  /* after a violation every call fails, until a test clears this */
  char violation[200];
};

extern struct standin_state standin;

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
