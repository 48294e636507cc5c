#include "io/output/liquid_report.h"

#include "io/output/atomic_file.h"
#include "io/output/cells.h"
#include "io/output/comparisons.h"
#include "io/output/folder.h"
#include "io/output/json.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* The tables that each command can write. The two may share a directory. */
static const struct {
    const char *name;
    bool inversion, printed;
} tables[] = {{"numbers"}, {"walls", false, true}, {"insertion", false, true},
              {"sphere"},  {"pair_distribution"},  {"structure_factor"},
              {"ions"},    {"potential", true}};

static const char *record_name(const LiquidReport *report) {
    return report->inversion ? "inversion.json" : "liquid.json";
}

/* The first column of a table, which the others follow; or NULL. */
static const Curve *find_table(const Comparison *results, const char *table, int *columns) {
    const Curve *first = NULL;
    *columns = 0;
    for (int c = results->curve_count - 1; c >= 0; c--)
        if (strcmp(results->curves[c].table, table) == 0) {
            first = &results->curves[c];
            ++*columns;
        }
    return first;
}

static json_t *report_json(const LiquidReport *report) {
    json_t *document = json_pack("{ss ss sb}", "version", IONCLOUD_VERSION, "title", report->title,
                                 "converged", report->converged);
    json_t *found = comparison_json(&report->results);
    /* The columns of an inversion's one table stand at the top. */
    bool failed =
        report->inversion && json_object_update(document, json_object_get(found, "potential")) != 0;
    json_object_del(found, "potential");
    failed = json_object_update_new(document, found) != 0 || failed;
    return with_member(document, "input", failed ? NULL : json_string(report->input));
}

/* It keeps "inf" and "nan", which tell a hard core from a gap in the data. */
static void print_potential(const Comparison *results, bool aligned, FILE *stream) {
    int columns = 0;
    const Curve *first = find_table(results, "potential", &columns);
    for (int row = -1; row < first->count; row++)
        for (const Curve *curve = first; curve < first + columns; curve++) {
            const int width = aligned ? 20 : 0;
            if (row < 0)
                fprintf(stream, "%*s", width,
                        csv_heading(curve->label.name, "", curve->label.unit).text);
            else
                fprintf(stream, "%*.12g", width, curve->values[row]);
            fputc(curve == first + columns - 1 ? '\n' : aligned ? ' ' : ',', stream);
        }
}

/* Its columns are the scan's value, pairs of a number and its error, and `converged`. */
static void print_scan(const Comparison *results, const char *table, FILE *stream) {
    int columns = 0;
    const Curve *first = find_table(results, table, &columns);
    if (!first)
        return;
    const Curve *verdict = first + columns - 1;
    fprintf(stream, "\n%16s", heading_of(first->label.name, first->label.unit).text);
    for (const Curve *curve = first + 1; curve < verdict; curve += 2)
        fprintf(stream, " %30s", heading_of(curve->label.name, curve->label.unit).text);
    for (int row = 0; row < first->count; row++) {
        fprintf(stream, "\n%16.8g", first->values[row]);
        for (const Curve *curve = first + 1; curve < verdict; curve += 2) {
            char text[64];
            quantity_text((Quantity){curve[0].values[row], curve[1].values[row]}, text);
            fprintf(stream, " %30s", text);
        }
        if (verdict->values[row] == 0)
            fputs(isnan(first[1].values[row]) ? "  FAILED" : "  MISSED THE TOLERANCE", stream);
    }
    fputc('\n', stream);
}

static void print_text(const LiquidReport *report, FILE *stream) {
    const Comparison *results = &report->results;
    if (report->inversion) {
        for (int n = 0; n < results->note_count; n++)
            fprintf(stream, "# Warning: %s.\n", results->notes[n].text);
        print_potential(results, true, stream);
        return;
    }
    title_print(report->title, stream);
    for (int t = 0; t < COUNT_OF(tables); t++)
        if (tables[t].printed)
            print_scan(results, tables[t].name, stream);
    fputc('\n', stream);
    comparison_print(results, NULL, stream);
}

Status liquid_report_print(const LiquidReport *report, ioncloud_format format, FILE *stream,
                           Error *error) {
    if (format == IONCLOUD_JSON)
        TRY(json_print(report_json(report), stream, error));
    else
        print_text(report, stream);
    if (fflush(stream) != 0 || ferror(stream))
        return FAIL(error, IONCLOUD_FAILED, "cannot print the results: %s", strerror(errno));
    return IONCLOUD_OK;
}

static json_t *read_record(const LiquidReport *report, const char *directory, bool *exists) {
    char path[PATH_MAX] = "";
    append(path, sizeof path, "%s/%s", directory, record_name(report));
    *exists = access(path, F_OK) == 0;
    return json_load_file(path, 0, NULL);
}

static void table_path(const char *directory, int table, char path[PATH_MAX]) {
    path[0] = '\0';
    append(path, PATH_MAX, "%s/%s.csv", directory, tables[table].name);
}

Status liquid_report_prepare(const LiquidReport *report, const char *directory, bool afresh,
                             Error *error) {
    bool taken = false;
    json_t *record = read_record(report, directory, &taken);
    const char *input = json_string_value(json_object_get(record, "input"));
    const bool same_job = input && strcmp(input, report->input) == 0;
    json_decref(record);
    if (afresh || same_job)
        return folder_make(directory, "", error);
    char path[PATH_MAX];
    for (int t = 0; t < COUNT_OF(tables) && !taken; t++) {
        table_path(directory, t, path);
        taken = tables[t].inversion == report->inversion && access(path, F_OK) == 0;
    }
    if (taken)
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s holds the results of a different job. Choose another directory with -o, "
                    "or replace them with --force",
                    directory);
    return folder_make(directory, "", error);
}

/* So that none of an earlier job's is taken for one of this job's. */
static void remove_recorded_tables(const LiquidReport *report, const char *directory) {
    bool exists = false;
    json_t *record = read_record(report, directory, &exists);
    for (int t = 0; t < COUNT_OF(tables); t++) {
        char path[PATH_MAX];
        table_path(directory, t, path);
        if (json_object_get(record, tables[t].name))
            unlink(path);
    }
    json_decref(record);
}

static void print_numbers(const LiquidReport *report, FILE *stream) {
    const Comparison *results = &report->results;
    fputs("name,value,error,unit,converged\n", stream);
    for (const Entry *entry = results->entries; entry < results->entries + results->entry_count;
         entry++) {
        fprintf(stream, "%s,", entry->label.name);
        csv_number(entry->quantity.value, stream);
        fputc(',', stream);
        csv_number(entry->quantity.error, stream);
        fprintf(stream, ",%s,%d\n", entry->label.unit, report->converged);
    }
}

static Status save_table(const LiquidReport *report, const char *directory, const char *table,
                         Error *error) {
    int columns = 0;
    const bool numbers = strcmp(table, "numbers") == 0;
    if (!numbers && !find_table(&report->results, table, &columns))
        return IONCLOUD_OK;
    AtomicFile file;
    char name[NAME_SIZE + 4];
    snprintf(name, sizeof name, "%s.csv", table);
    TRY(atomic_open(directory, name, &file, error));
    if (numbers)
        print_numbers(report, file.stream);
    else if (report->inversion)
        print_potential(&report->results, false, file.stream);
    else
        comparison_print_csv(&report->results, table, NULL, file.stream);
    return atomic_close(&file, error);
}

/* The record goes first, as it marks the tables as this job's. */
Status liquid_report_save(const LiquidReport *report, const char *directory, Error *error) {
    AtomicFile file;
    TRY(atomic_open(directory, record_name(report), &file, error));
    const Status status = json_print(report_json(report), file.stream, error);
    if (status != IONCLOUD_OK) {
        atomic_abandon(&file);
        return status;
    }
    remove_recorded_tables(report, directory);
    TRY(atomic_close(&file, error));
    for (int t = 0; t < COUNT_OF(tables); t++)
        if (tables[t].inversion == report->inversion)
            TRY(save_table(report, directory, tables[t].name, error));
    return IONCLOUD_OK;
}
