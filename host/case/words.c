#include "case/words.h"

#include <string.h>

#include "base/error.h"

int word_index(const char *word, const char *words) {
  for (int index = 0; *words; ++index) {
    const size_t length = strcspn(words, " ");
    if (length == strlen(word) && strncmp(word, words, length) == 0) {
      return index;
    }
    words += length + strspn(words + length, " ");
  }
  return -1;
}

/* Edits from one word to the other, with a swap of neighbours as one. */
static int distance(const char *a, int a_size, const char *b, int b_size) {
  int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
  for (int i = 0; i <= a_size; ++i) {
    for (int j = 0; j <= b_size; ++j) {
      int best = i + j;
      if (i > 0 && j > 0) {
        best = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1,
                   cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      }
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = MIN(best, cost[i - 2][j - 2] + 1);
      }
      cost[i][j] = best;
    }
  }
  return cost[a_size][b_size];
}

const char *did_you_mean(struct arena *arena, const char *typed, const char *words) {
  const int size = (int)MIN(strlen(typed), (size_t)LONGEST_NAME);
  const char *best = NULL;
  int least = MIN(size, 2 + size / 4);
  for (const char *word = words; *word; word += strspn(word, " ")) {
    const int length = (int)strcspn(word, " "), edits = distance(typed, size, word, length);
    if (edits < least) {
      least = edits;
      best = word;
    }
    word += length;
  }
  return best ? arena_format(arena, "did you mean '%.*s'?", (int)strcspn(best, " "), best)
              : arena_format(arena, "use one of: %s", words);
}
