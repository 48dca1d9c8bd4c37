/* Collects a case's errors, to report them all at once and in the order of their lines. */
#include <limits.h>

#include "case/reader.h"

void complain(struct reader *reader, const struct entry *entry, const char *format, ...) {
  int n = reader->complaint_count++;
  if (n >= MAX_COMPLAINTS) {
    return;
  }
  char cause[400];
  va_list arguments;
  va_start(arguments, format);
  plain_vformat(cause, sizeof cause, format, arguments);
  va_end(arguments);
  const struct complaint complaint = {entry ? entry->order : INT_MAX,
                                      arena_format(&reader->setup->arena, "%s: %s",
                                                   entry ? entry->origin : reader->setup->name,
                                                   cause)};
  for (; n > 0 && reader->complaints[n - 1].order > complaint.order; --n) {
    reader->complaints[n] = reader->complaints[n - 1];
  }
  reader->complaints[n] = complaint;
}

const char *suggestion(struct reader *reader, const char *typed, const char *words) {
  return reader->complaint_count < MAX_COMPLAINTS
             ? did_you_mean(&reader->setup->arena, typed, words)
             : "";
}

synge_status report_complaints(struct reader *reader, synge_error *error) {
  if (reader->complaint_count == 0) {
    return SYNGE_OK;
  }
  struct text all = {0};
  int shown = 0;
  for (; shown < MIN(reader->complaint_count, MAX_COMPLAINTS) &&
         all.size < sizeof error->message - 1024;
       ++shown) {
    text_add(&all, "%s%s", shown ? "\n" : "", reader->complaints[shown].message);
  }
  if (shown < reader->complaint_count) {
    text_add(&all, "\n%s: and %d more errors", reader->setup->name,
             reader->complaint_count - shown);
  }
  const synge_status status =
      all.failed ? OUT_OF_MEMORY(error) : RAISE(error, SYNGE_BAD_INPUT, "%s", text_string(&all));
  text_free(&all);
  return status;
}
