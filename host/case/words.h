/* Lists of words, separated by spaces. */
#ifndef SYNGE_WORDS_H
#define SYNGE_WORDS_H

#include "base/arena.h"

enum { LONGEST_NAME = 60 };

int word_index(const char *word, const char *words); /* or −1 */

/* The word that `typed` may be a slip of, as a question. */
const char *did_you_mean(struct arena *arena, const char *typed, const char *words);

#endif
