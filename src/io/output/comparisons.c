#include "io/output/comparisons.h"

#include "io/output/json.h"

#include <math.h>
#include <string.h>

Heading entry_heading(const Entry *entry, const DisplayUnit *units) {
    return heading_of(entry->label.name, display_unit(units, entry->label.unit).name);
}

void entry_text(const Entry *entry, const DisplayUnit *units, char text[64]) {
    const ioncloud_quantity quantity = display_quantity(units, entry->label.unit, entry->quantity);
    if (entry->has_error || !isfinite(quantity.value))
        quantity_text(quantity, text);
    else
        snprintf(text, 64, "%.7g", quantity.value);
}

void comparison_print_notes(const Comparison *comparison, FILE *stream) {
    for (int n = 0; n < comparison->note_count; n++)
        fprintf(stream, "Note: %s.\n", comparison->notes[n].text);
}

void comparison_print(const Comparison *comparison, const DisplayUnit *units, FILE *stream) {
    for (int e = 0; e < comparison->entry_count; e++) {
        const Entry *entry = &comparison->entries[e];
        char text[64];
        entry_text(entry, units, text);
        fprintf(stream, " %45s %*s\n", entry_heading(entry, units).text, COLUMN_WIDTH, text);
    }
    comparison_print_notes(comparison, stream);
}

bool curve_starts_table(const Comparison *comparison, int curve) {
    for (int c = 0; c < curve; c++)
        if (strcmp(comparison->curves[c].table, comparison->curves[curve].table) == 0)
            return false;
    return true;
}

void comparison_print_csv(const Comparison *comparison, const char *table, const DisplayUnit *units,
                          FILE *stream) {
    for (int row = -1, rows = 0; row < rows; row++) {
        const char *separator = "";
        for (int c = 0; c < comparison->curve_count; c++) {
            const Curve *curve = &comparison->curves[c];
            if (strcmp(curve->table, table) != 0)
                continue;
            fputs(separator, stream);
            separator = ",";
            rows = curve->count > rows ? curve->count : rows;
            const DisplayUnit unit = display_unit(units, curve->label.unit);
            if (row < 0)
                fputs(csv_heading(curve->label.name, "", unit.name).text, stream);
            else if (row < curve->count)
                csv_number(curve->values[row] / unit.size, stream);
        }
        fputc('\n', stream);
    }
}

static json_t *table_json(const Comparison *comparison, const char *table) {
    json_t *columns = json_object();
    for (int c = 0; c < comparison->curve_count; c++) {
        const Curve *curve = &comparison->curves[c];
        if (strcmp(curve->table, table) != 0)
            continue;
        json_t *values = json_array();
        for (int row = 0; row < curve->count; row++)
            values = with_item(values, json_number(curve->values[row]));
        columns = with_member(columns, curve->label.name, values);
    }
    return columns;
}

json_t *comparison_json(const Comparison *comparison) {
    json_t *object = json_object(), *notes = json_array();
    for (int e = 0; e < comparison->entry_count; e++) {
        const Entry *entry = &comparison->entries[e];
        object = with_member(object, entry->label.name,
                             entry->has_error ? with_quantity(json_object(), entry->quantity)
                                              : json_number(entry->quantity.value));
    }
    for (int c = 0; c < comparison->curve_count; c++)
        if (curve_starts_table(comparison, c))
            object = with_member(object, comparison->curves[c].table,
                                 table_json(comparison, comparison->curves[c].table));
    for (int n = 0; n < comparison->note_count; n++)
        notes = with_item(notes, json_string(comparison->notes[n].text));
    return with_member(object, "notes", notes);
}
