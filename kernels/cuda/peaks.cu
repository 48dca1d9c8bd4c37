/* What the GPU can do at best. */
#include "cuda/device.h"

#include "real.h"

namespace {

enum { THREADS = 256, BLOCKS_PER_MULTIPROCESSOR = 8, CHAINS = 8, REPEATS = 4 };

template <typename type>
__global__ void __launch_bounds__(THREADS) synge_spin(double *out, int rounds) {
  type x[CHAINS], sum = 0;
  UNROLL for (int n = 0; n < CHAINS; ++n) { x[n] = n + threadIdx.x; }
  for (int round = 0; round < rounds; ++round) {
    UNROLL for (int n = 0; n < CHAINS; ++n) { x[n] = fma(x[n], type{0.5}, type{0.5}); }
  }
  UNROLL for (int n = 0; n < CHAINS; ++n) { sum += x[n]; }
  out[blockIdx.x * THREADS + threadIdx.x] = sum;
}

__global__ void __launch_bounds__(THREADS) synge_stream(double *array) {
  array[static_cast<int64_t>(blockIdx.x) * THREADS + threadIdx.x] += 1;
}

synge_status measure(const cuda_backend *cuda, double *array, unsigned stream_blocks, double *flops,
                     double *bandwidth, synge_error *error) {
  const int rounds = cuda_is_emulated() ? 16 : 20000;
  const unsigned blocks = cuda->multiprocessors * BLOCKS_PER_MULTIPROCESSOR;
  const double bytes = static_cast<double>(stream_blocks) * THREADS * sizeof(double);
  CUDA_TRY(cudaMemsetAsync(array, 0, static_cast<size_t>(bytes), cuda->stream));
  *flops = *bandwidth = 0;
  for (int repeat = 0; repeat < REPEATS; ++repeat) {
    const double start = wall_seconds();
    CUDA_TRY(launch(cuda->base.options.precision == PRECISION_SINGLE ? synge_spin<float>
                                                                     : synge_spin<double>,
                    cuda->stream, blocks, THREADS, 0, array, rounds));
    CUDA_TRY(cudaStreamSynchronize(cuda->stream));
    const double middle = wall_seconds();
    for (int pass = 0; pass < REPEATS; ++pass) {
      CUDA_TRY(launch(synge_stream, cuda->stream, stream_blocks, THREADS, 0, array));
    }
    CUDA_TRY(cudaStreamSynchronize(cuda->stream));
    const double end = wall_seconds();
    *flops = MAX(*flops, 2.0 * CHAINS * THREADS * blocks * rounds / (middle - start));
    *bandwidth = MAX(*bandwidth, 2 * bytes * REPEATS / (end - middle));
  }
  return SYNGE_OK;
}

} // namespace

synge_status cuda_peaks(backend *self, double *flops, double *bandwidth, synge_error *error) {
  const cuda_backend *cuda = as_cuda(self);
  /* 4 MB per multiprocessor is several times any second-level cache. */
  const unsigned stream_blocks = cuda->multiprocessors * (cuda_is_emulated() ? 16 : 2048);
  void *array = nullptr;
  TRY(use_device(self, error));
  CUDA_TRY(cudaMalloc(&array, sizeof(double) * THREADS * stream_blocks));
  synge_status status =
      measure(cuda, static_cast<double *>(array), stream_blocks, flops, bandwidth, error);
  const cudaError_t free_array = cudaFree(array);
  return THEN(status, CUDA_STATUS(free_array));
}
