/* A comparison with simpler theories, as text, CSV and JSON. Where `units` is NULL, the program's
 * own are shown. */
#pragma once

#include "io/output/cells.h"
#include "model/comparison.h"
#include "model/display_units.h"

#include <jansson.h>

/* The numbers, one to a line, and then the notes. */
void comparison_print(const Comparison *comparison, const DisplayUnit *units, FILE *stream);
void comparison_print_notes(const Comparison *comparison, FILE *stream);
Heading entry_heading(const Entry *entry, const DisplayUnit *units);
/* "value +- error", or seven digits of a formula. */
void entry_text(const Entry *entry, const DisplayUnit *units, char text[64]);

/* Whether this is the first column of its table. */
bool curve_starts_table(const Comparison *comparison, int curve);
void comparison_print_csv(const Comparison *comparison, const char *table, const DisplayUnit *units,
                          FILE *stream);

/* An object with each number and table by name, and "notes". NULL if memory runs out. */
json_t *comparison_json(const Comparison *comparison);
