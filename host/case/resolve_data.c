/* [initial] and [boundary]. */
#include <string.h>

#include "case/expression.h"
#include "case/reader.h"
#include "scheme/gas.h"

static void check_state(struct reader *reader, const struct entry *entry,
                        const double state[STATE_SIZE]) {
  struct point point;
  synge_error cause;
  if (case_point(reader->setup, state, reader->setup->four_velocity, &point, &cause) >= 0) {
    complain(reader, entry, "%s", cause.message);
  }
}

static void read_state(struct reader *reader, const char *key, double state[STATE_SIZE]) {
  const struct entry *entry = require(reader, key);
  if (read_numbers(reader, entry, "rho vx vy p", STATE_SIZE, true, state)) {
    check_state(reader, entry, state);
    emit_numbers(reader, key, state, STATE_SIZE);
  }
}

static void resolve_jumps(struct reader *reader, bool mesh_known) {
  synge_case *setup = reader->setup;
  const int count = setup->initial == INITIAL_RIEMANN ? 1 : 2;
  if (count == 1) {
    read_state(reader, "left", setup->states[0][0]);
    read_state(reader, "right", setup->states[0][1]);
    memcpy(setup->states[1], setup->states[0], sizeof setup->states[0]);
  } else {
    read_state(reader, "ne", setup->states[1][1]);
    read_state(reader, "nw", setup->states[1][0]);
    read_state(reader, "sw", setup->states[0][0]);
    read_state(reader, "se", setup->states[0][1]);
  }
  if (count > setup->dimensions) {
    complain(reader, take(reader, "type"), "quadrants need a 2D mesh; give mesh.cells two numbers");
    mesh_known = false;
  }
  setup->at[0] = 0.5 * (setup->lower[0] + setup->upper[0]);
  setup->at[1] = count == 1 ? setup->lower[1] : 0.5 * (setup->lower[1] + setup->upper[1]);
  const struct entry *at = take(reader, "at");
  if (read_numbers(reader, at, count == 1 ? "x" : "x y", count, false, setup->at) && mesh_known) {
    for (int d = 0; d < count; ++d) {
      if (setup->at[d] < setup->lower[d] || setup->at[d] > setup->upper[d]) {
        complain(reader, at, "%s = %g lies outside the mesh", variable_names[d], setup->at[d]);
      }
    }
  }
  emit_numbers(reader, "at", setup->at, count);
}

static unsigned space_of(const synge_case *setup) {
  return setup->dimensions == 1 ? 1U << VARIABLE_X : IN_SPACE;
}

static unsigned density_for(int part) { return part == STATE_P ? 1U << VARIABLE_RHO : 0; }

static void resolve_formulas(struct reader *reader) {
  synge_case *setup = reader->setup;
  const char *const keys[2][STATE_SIZE] = {{"rho", "vx", "vy", "p"}, {"rho", "ux", "uy", "p"}};
  for (int n = 0; n < STATE_SIZE; ++n) {
    const bool velocity = n == STATE_VX || n == STATE_VY;
    const struct entry *entry =
        velocity ? take(reader, keys[setup->four_velocity][n]) : require(reader, keys[0][n]);
    if (!entry && velocity && setup->four_velocity && reader->four_declared) {
      entry = take(reader, keys[0][n]);
    }
    struct definition formula = {.value = {"0", setup->name}};
    read_formula(reader, entry, space_of(setup) | 1U << VARIABLE_T | density_for(n), &formula);
    setup->formulas[n] = formula.value;
  }
  setup->exact = read_switch(reader, "exact", false);
}

static void resolve_file(struct reader *reader) {
  synge_case *setup = reader->setup;
  const struct entry *entry = require(reader, "file");
  if (entry) {
    const bool relative = reader->home && !entry->overrides && *entry->value != '/';
    setup->file.text =
        relative ? arena_format(&setup->arena, "%s/%s", reader->home, entry->value) : entry->value;
    setup->file.origin = entry->origin;
    emit_path(reader, "file", setup->file.text);
  }
}

void resolve_initial(struct reader *reader, bool mesh_known) {
  synge_case *setup = reader->setup;
  begin_section(reader, "initial", true);
  const int before = reader->complaint_count;
  const struct entry *type = require(reader, "type");
  setup->initial =
      read_word(reader, "type", "riemann quadrants formula file callback", INITIAL_FORMULA);
  if (reader->complaint_count > before) {
    return;
  }
  const bool implied =
      setup->initial == INITIAL_FORMULA && (take(reader, "ux") || take(reader, "uy"));
  reader->four_declared = take(reader, "velocity") != NULL;
  setup->four_velocity = read_word(reader, "velocity", "three four", implied);
  if (implied && !setup->four_velocity) {
    complain(reader, take(reader, "velocity"), "ux and uy are four-velocities; use vx and vy");
  }
  if (setup->initial == INITIAL_FORMULA) {
    resolve_formulas(reader);
  } else if (setup->initial == INITIAL_FILE) {
    resolve_file(reader);
  } else if (setup->initial != INITIAL_CALLBACK) {
    resolve_jumps(reader, mesh_known);
  }
  refuse_unused(reader, type,
                implied
                    ? "beside ux or uy, or by type = formula"
                    : arena_format(&setup->arena, "by type = %s", lowered(reader, type->value)));
}

static const char side_kinds[] = "outflow periodic reflect inflow";
static const char *const side_names[MAX_SIDES] = {"west", "east", "south", "north"};

static void read_inflow(struct reader *reader, const struct entry *entry, const char *list,
                        struct case_side *side) {
  const char **items = NULL;
  const int count = split_list(reader, entry, list, true, &items);
  if (count >= 0 && count != STATE_SIZE) {
    complain(reader, entry, "inflow needs 4 values (rho vx vy p), but found %d", count);
  }
  double state[STATE_SIZE] = {0};
  bool constant = count == STATE_SIZE;
  for (int n = 0; count == STATE_SIZE && n < STATE_SIZE; ++n) {
    struct definition formula;
    constant &= check_formula(reader, entry, items[n], space_of(reader->setup) | density_for(n),
                              &formula) &&
                !formula.varies;
    side->state[n] = formula.value;
    state[n] = formula.constant;
  }
  if (constant) {
    check_state(reader, entry, state);
  }
}

static void read_side(struct reader *reader, const struct entry *entry, struct case_side *side) {
  const char *value = lowered(reader, entry->value);
  const size_t length = strcspn(value, " ,");
  const char *rest = value + length + strspn(value + length, " ,");
  side->kind =
      parse_word(reader, entry, arena_copy(&reader->setup->arena, value, length), side_kinds);
  if (side->kind == SIDE_INFLOW) {
    read_inflow(reader, entry, rest, side);
  } else if (side->kind >= 0 && *rest) {
    complain(reader, entry, "only inflow takes a state");
  }
}

static void resolve_inflow_part(struct reader *reader, const char *name, struct case_side *side) {
  struct arena *arena = &reader->setup->arena;
  const struct formula *state = side->state;
  if (state[STATE_P].text) {
    emit(reader, name, "inflow %s, %s, %s, %s", state[0].text, state[1].text, state[2].text,
         state[3].text);
  }
  const struct entry *entry = take(reader, arena_format(arena, "%s_where", name));
  struct definition where = {0};
  if (entry) {
    read_formula(reader, entry, space_of(reader->setup), &where);
    side->where = where.value;
    side->elsewhere =
        read_word(reader, arena_format(arena, "%s_elsewhere", name), "outflow reflect", 0)
            ? SIDE_REFLECT
            : SIDE_OUTFLOW;
  }
}

void resolve_boundary(struct reader *reader) {
  synge_case *setup = reader->setup;
  begin_section(reader, "boundary", true);
  const int before = reader->complaint_count;
  const struct entry *all = take(reader, "all"), *entries[MAX_SIDES] = {0}, *cause = all;
  struct case_side common = {.kind = SIDE_OUTFLOW};
  if (all) {
    read_side(reader, all, &common);
  }
  for (int s = 0; s < 2 * setup->dimensions; ++s) {
    struct case_side *side = &setup->sides[s];
    entries[s] = take(reader, side_names[s]);
    if (entries[s] && !(all && all->overrides && !entries[s]->overrides)) {
      read_side(reader, entries[s], side);
      cause = entries[s]->overrides ? entries[s] : cause;
    } else {
      entries[s] = all;
      *side = common;
    }
    if (side->kind == SIDE_INFLOW) {
      resolve_inflow_part(reader, side_names[s], side);
    } else {
      emit(reader, side_names[s], "%s",
           side->kind == SIDE_PERIODIC  ? "periodic"
           : side->kind == SIDE_REFLECT ? "reflect"
                                        : "outflow");
    }
  }
  for (int s = 0; s < 2 * setup->dimensions; ++s) {
    const int opposite = setup->sides[s ^ 1].kind;
    if (setup->sides[s].kind == SIDE_PERIODIC && opposite != SIDE_PERIODIC && opposite >= 0) {
      complain(reader, entries[s],
               "%s is periodic but %s is not; a periodic boundary needs both sides", side_names[s],
               side_names[s ^ 1]);
    }
  }
  if (reader->complaint_count > before) {
    return; /* a side that could not be read leaves its other keys unused */
  }
  refuse_unused(reader, cause,
                "here: a 1D mesh has no south and north, _where needs an inflow side, and "
                "_elsewhere needs _where");
}
