/* Preloaded, this ends the process at its FAULT_AT-th change to a folder, or with FAULT_ERRNO makes
 * that change and all later ones fail. */
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>

static bool fails(void) {
  static long count;
  const char *at = getenv("FAULT_AT"), *cause = getenv("FAULT_ERRNO");
  if (!at || ++count < strtol(at, NULL, 10)) {
    return false;
  }
  if (!cause) {
    (void)raise(SIGKILL);
  }
  errno = cause ? (int)strtol(cause, NULL, 10) : EIO;
  return true;
}

int rename(const char *from, const char *to) {
  return fails() ? -1 : ((int (*)(const char *, const char *))dlsym(RTLD_NEXT, "rename"))(from, to);
}

int unlink(const char *path) {
  return fails() ? -1 : ((int (*)(const char *))dlsym(RTLD_NEXT, "unlink"))(path);
}

int unlinkat(int folder, const char *path, int flags) {
  return fails()
             ? -1
             : ((int (*)(int, const char *, int))dlsym(RTLD_NEXT, "unlinkat"))(folder, path, flags);
}
