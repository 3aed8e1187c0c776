#include "io/tables/table_summaries.h"

#include "linalg/dense.h"
#include <stdio.h>

/* The relative error allowed in a total, which a spreadsheet may have rounded for display. */
#define SHOWN 5e-3

enum { NAME_SIZE = 256 };

bool label_is_summary(Span label) {
    label.length -= label.length > 1 && label.text[label.length - 1] == ':';
    return heading_is_listed("total,totals,grand total,sum,summe,all,average,avg,mean,mittelwert,"
                             "median,min,minimum,max,maximum,sd,std,stdev,std dev,count",
                             label);
}

/* Lines are rows or columns: entry k of line i is at i * apart + k * stride. */
typedef struct {
    const double *value;
    int length;
    size_t apart, stride;
} Strided;

/* Whether this line is the sum or the mean of the first `count`. */
static bool sums_up(Strided lines, int count, int line) {
    bool is_sum = true, is_mean = true;
    for (int k = 0; k < lines.length; k++) {
        const double *value = lines.value + (size_t)k * lines.stride;
        double sum = 0, size = 0, given = value[(size_t)line * lines.apart];
        int present = 0;
        for (int i = 0; i < count; i++) {
            double term = value[(size_t)i * lines.apart];
            if (isnan(term))
                continue;
            sum += term;
            size += fabs(term);
            present++;
        }
        is_sum &= !(fabs(sum - given) > SHOWN * size);
        is_mean &= !(fabs(sum - given * present) > SHOWN * size);
    }
    return is_sum || is_mean;
}

static bool drop_summary_rows(Table *table, Warnings *warnings) {
    const Matrix *matrix = &table->matrix;
    Strided rows = {matrix->dense, matrix->cols, 1, (size_t)matrix->rows};
    int first = table->row_names.count;
    while (first > 0 && label_is_summary(names_span(&table->row_names, first - 1)))
        first--;
    if (first < 2 || first == table->row_names.count)
        return true;
    for (int i = first; i < matrix->rows; i++) {
        if (!sums_up(rows, first, i))
            continue;
        warn_at(
            warnings, table->file, 0,
            "from '%.80s' on, its rows hold the totals or the means of the others, and are left "
            "out; pass --labels yes to keep them",
            names_get(&table->row_names, first));
        return table_select_rows(table, NULL, first);
    }
    warn_at(warnings, table->file, 0,
            "its row '%.80s' is fitted as data; remove it if it sums up the others, or pass "
            "--labels yes if it does not",
            names_get(&table->row_names, first));
    return true;
}

/* Needs two other columns, since any copy of a single column would pass for its total. */
static bool drop_summary_column(Table *table, Warnings *warnings) {
    const Matrix *matrix = &table->matrix;
    Strided columns = {matrix->dense, matrix->rows, (size_t)matrix->rows, 1};
    int last = table->col_names.count - 1;
    if (last < 2 || !label_is_summary(names_span(&table->col_names, last)) ||
        !sums_up(columns, last, last))
        return true;
    warn_at(warnings, table->file, 0,
            "its column '%.80s' holds the totals or the means of the others, and is left out; pass "
            "--labels yes to keep it",
            names_get(&table->col_names, last));
    return table_remove_column(table, last);
}

bool table_drop_summaries(Table *table, bool has_samples, Warnings *warnings) {
    if (table->labels == DECLARED_YES || !table->matrix.dense)
        return true;
    return drop_summary_rows(table, warnings) &&
           (has_samples || drop_summary_column(table, warnings));
}

/* pandas tells equal headings apart as nm, nm.1, nm.2. */
static bool repeats_heading(Span heading, const char *first) {
    size_t length = strlen(first);
    if (!span_starts_with(heading, first))
        return false;
    const char *rest = heading.text + length;
    return *rest == '\0' || (*rest == '.' && rest[1] && !rest[1 + strspn(rest + 1, "0123456789")]);
}

static bool is_axis(const Table *table, int j) {
    return repeats_heading(names_span(&table->col_names, j), names_get(&table->col_names, 0));
}

/* An axis stands before each group of samples, so no two are neighbours and none comes last. */
static bool has_repeated_axis(const Table *table) {
    int n = table->col_names.count, repeats = 0;
    for (int j = 1; j < n; j++) {
        if (is_axis(table, j) && (j == n - 1 || is_axis(table, j - 1)))
            return false;
        repeats += is_axis(table, j);
    }
    return repeats > 0 && table->row_names.count == 0 && table->labels != DECLARED_NO;
}

/* Renames the samples from the row `above` the header, where a name stands over a sample or over
 * its axis. If several samples share a name, each gets its own heading appended. */
static bool name_samples(Table *table, const Names *above) {
    Names names = {0};
    const char *name = "";
    int n = table->col_names.count;
    bool done = true;
    for (int j = 0; done && j < n; j++) {
        char text[NAME_SIZE];
        const char *heading = names_get(&table->col_names, j);
        if (is_axis(table, j) || names_get(above, j)[0])
            name = names_get(above, j);
        bool is_alone = j > 0 && is_axis(table, j - 1) && (j == n - 1 || is_axis(table, j + 1));
        if (is_axis(table, j) || !name[0])
            snprintf(text, sizeof text, "%s", heading);
        else
            snprintf(text, sizeof text, is_alone ? "%s" : "%s %s", name, heading);
        done = names_append(&names, span_of(text));
    }
    names_free(&table->col_names);
    table->col_names = names;
    return done;
}

bool table_drop_repeated_axis(Table *table, const Names *names, bool is_one_scan, Error *error) {
    const Matrix *matrix = &table->matrix;
    if (!has_repeated_axis(table))
        return !is_one_scan || matrix->cols != 2 || names->count != 2 ||
               name_samples(table, names) || out_of_memory_at(error, table->file, 0);
    for (int j = 1; j < matrix->cols; j++)
        if (is_axis(table, j) && memcmp(matrix->dense, matrix->dense + dense_at(0, j, matrix->rows),
                                        (size_t)matrix->rows * sizeof(double)) != 0)
            return FAIL_AT(error, table->file, table->first_line,
                           "column '%.80s' comes again with other values; put the samples on one "
                           "axis, or pass --labels no if it is data",
                           names_get(&table->col_names, 0));
    bool done = names->count != matrix->cols || name_samples(table, names);
    for (int j = matrix->cols - 1; done && j > 0; j--)
        done = !is_axis(table, j) || table_remove_column(table, j);
    table_note(table, "a repeated axis left out");
    return done || out_of_memory_at(error, table->file, 0);
}
