/* The pretended machine, and what every call goes through. */
#include <cstdio>
#include <cstdlib>

#include "internal.h"

double setting(const char *name, double fallback) {
  const char *value = std::getenv(name);
  return value ? std::strtod(value, nullptr) : fallback;
}

standin_state standin;
static int device_in_use;

int current_device() { return device_in_use; }

void violate(cudaError_t code, const char *what) {
  if (standin.sticky_error == cudaSuccess) {
    standin.sticky_error = code;
    (void)std::snprintf(standin.violation, sizeof standin.violation, "%s", what);
  }
}

cudaError_t begin_call(during_capture rule) {
  static const auto from_outside = static_cast<long>(setting("STANDIN_FAIL_CALL", 0));
  if (++standin.calls == standin.fail_call || standin.calls == from_outside) {
    return cudaErrorUnknown;
  }
  if (rule == during_capture::unsafe && invalidate_capture()) {
    return cudaErrorStreamCaptureUnsupported;
  }
  return static_cast<cudaError_t>(standin.sticky_error);
}

const char *cudaGetErrorString(cudaError_t code) {
  static char text[32];
  (void)std::snprintf(text, sizeof text, "stand-in error %d", code);
  return code != cudaSuccess && code == standin.sticky_error ? standin.violation : text;
}

static int device_count() { return static_cast<int>(setting("STANDIN_DEVICES", 2)); }

cudaError_t cudaDriverGetVersion(int *version) {
  BEGIN_CALL();
  *version = static_cast<int>(setting("STANDIN_DRIVER", CUDART_VERSION));
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
  BEGIN_CALL();
  if (setting("STANDIN_DRIVER", CUDART_VERSION) < CUDART_VERSION) {
    return cudaErrorInsufficientDriver;
  }
  *count = device_count();
  return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
  BEGIN_CALL();
  *properties = {"CPU stand-in, not a GPU", static_cast<size_t>(setting("STANDIN_MEMORY", 4e9)), 8,
                 0, 2};
  return device >= 0 && device < device_count() ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr, int device) {
  BEGIN_CALL();
  *value = static_cast<int>(setting("STANDIN_FP64_RATIO", 2));
  return device >= 0 && device < device_count() ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaSetDevice(int device) {
  BEGIN_CALL();
  if (device < 0 || device >= device_count()) {
    return cudaErrorInvalidDevice;
  }
  device_in_use = device;
  return cudaSuccess;
}
