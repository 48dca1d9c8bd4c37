/* [define], [mesh] and [gas]. */
#include <math.h>
#include <string.h>

#include "case/expression.h"
#include "case/reader.h"
#include "scheme/gas.h"

static const char reserved_names[] =
    "x y t dx dy pi _pi _e sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh "
    "log log2 log10 ln exp sqrt sign rint floor abs min max sum avg rnd";

void resolve_defines(struct reader *reader) {
  synge_case *setup = reader->setup;
  for (int n = 0; n < reader->entry_count; ++n) {
    const struct entry *entry = &reader->entries[n];
    const char *name = entry->key;
    if (strcmp(entry->section, "define") != 0 || (!*entry->value && entry->overrides)) {
      continue;
    }
    if (!reader->section) {
      begin_section(reader, "define", true);
    }
    if (!*name || strspn(name, "0123456789") > 0 ||
        name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")]) {
      complain(reader, entry, "a name has letters, digits and _, and starts with a letter");
    } else if (word_index(name, reserved_names) >= 0) {
      complain(reader, entry, "the name '%s' is built in; choose another", name);
    } else if (setup->definition_count == MAX_DEFINES) {
      complain(reader, entry, "[define] may set at most %d names", MAX_DEFINES);
    } else {
      struct definition definition;
      if (!*entry->value ||
          !read_formula(reader, entry, IN_SPACE_TIME | IN_SPACING | 1U << VARIABLE_GAMMA,
                        &definition)) {
        definition = (struct definition){.constant = 0.5}; /* spares its users further errors */
      }
      definition.name = name;
      setup->definitions[setup->definition_count++] = definition;
    }
  }
}

/* From now on these variables count as constants, and so do the names that depend on no others. */
static void settle(struct reader *reader, unsigned variables) {
  synge_case *setup = reader->setup;
  reader->settled |= variables;
  for (int n = 0; n < setup->definition_count; ++n) {
    struct definition *definition = &setup->definitions[n];
    if (definition->varies && !(definition->varies &= ~variables)) {
      unsigned used = 0;
      setup->arena.failed |= expression_try(setup, definition->value.text, &used,
                                            &definition->constant, NULL) == SYNGE_FAILED;
    }
  }
}

static bool read_cells(struct reader *reader, const struct entry *entry) {
  synge_case *setup = reader->setup;
  const char **items = NULL;
  const int count =
      entry ? split_list(reader, entry, lowered(reader, entry->value), true, &items) : -1;
  if (count == 0 || count > MAX_DIMENSIONS) {
    complain(reader, entry, "expected 1 or 2 values (cells along x and y), but found %d", count);
  }
  if (count < 1 || count > MAX_DIMENSIONS) {
    return false;
  }
  setup->dimensions = count;
  setup->cells_origin = entry->origin;
  double cells[MAX_DIMENSIONS] = {1, 1};
  for (int d = 0; d < count; ++d) {
    if (!parse_number(reader, entry, items[d], &cells[d]) ||
        !check_integer(reader, entry, cells[d], 1, MAX_CELLS_PER_SIDE)) {
      return false;
    }
    setup->cells[d] = (int64_t)cells[d];
  }
  if (cells[0] * cells[1] > MAX_CELLS) {
    complain(reader, entry, "a mesh may have at most %g cells", MAX_CELLS);
    return false;
  }
  emit_numbers(reader, "cells", cells, count);
  return true;
}

bool resolve_mesh(struct reader *reader) {
  synge_case *setup = reader->setup;
  begin_section(reader, "mesh", true);
  setup->dimensions = MAX_DIMENSIONS;
  setup->cells[0] = setup->cells[1] = 1;
  const struct entry *cells = require(reader, "cells");
  bool known = read_cells(reader, cells);
  for (int d = 0; d < MAX_DIMENSIONS; ++d) {
    double range[2] = {0, 1};
    if (d == setup->dimensions) {
      range[0] = -0.5, range[1] = 0.5; /* a 1D mesh lies on y = 0 and has unit depth */
    } else {
      const struct entry *entry = take(reader, variable_names[d]);
      const bool good =
          !entry || read_numbers(reader, entry, "the lower and upper end", 2, true, range);
      const double spacing = (range[1] - range[0]) / (double)setup->cells[d],
                   extent = MAX(fabs(range[0]), fabs(range[1]));
      const bool resolved = spacing > 1e-13 * extent && spacing > 1e-100 && extent < 1e100;
      if (good && !resolved) {
        complain(reader, entry,
                 range[0] < range[1] ? "double precision cannot tell these cells apart"
                                     : "the lower end must come first, and differ from the upper");
      }
      known &= good && resolved;
      emit_numbers(reader, variable_names[d], range, 2);
    }
    setup->lower[d] = range[0];
    setup->upper[d] = range[1];
    setup->spacing[d] = (range[1] - range[0]) / (double)setup->cells[d];
  }
  refuse_unused(reader, cells, "on a 1D mesh; give mesh.cells two numbers for a 2D one");
  settle(reader, IN_SPACING);
  return known;
}

void resolve_gas(struct reader *reader) {
  begin_section(reader, "gas", true);
  const int kind = read_word(reader, "eos", "ideal rc ip tm synge", EOS_IDEAL);
  double gamma = 5.0 / 3;
  if (kind == EOS_IDEAL) {
    const struct entry *entry = take(reader, "gamma");
    if (read_number(reader, entry, &gamma) && !(gamma > 1 && gamma <= 2)) {
      complain(reader, entry, "gamma must lie in (1, 2], but is %g", gamma);
      gamma = 2;
    }
    emit_numbers(reader, "gamma", &gamma, 1);
  }
  refuse_unused(reader, take(reader, "eos"), "unless gas.eos = ideal");
  reader->setup->gas = gas_create(kind, gamma);
  if (kind == EOS_IDEAL) {
    settle(reader, 1U << VARIABLE_GAMMA);
  }
}
