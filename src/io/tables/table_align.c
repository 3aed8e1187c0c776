#include "io/tables/table_align.h"

#include "io/tables/table_keys.h"
#include "io/tables/table_summaries.h"
#include <stdio.h>

/* Which rows may lack a match in the other table: none, those of the table that follows the Lead,
 * or any. */
typedef enum { SPARE_NONE, SPARE_FOLLOWERS, SPARE_ANY } Spare;

static bool turn(Table *table, const char *note, Error *error) {
    table_note(table, "%s", note);
    return table_transpose(table) || out_of_memory(error);
}

static bool make_keys(const Names *labels, Names *keys, const char *file, Error *error) {
    int repeated;
    return (keys_of_labels(labels, keys, &repeated) || out_of_memory(error)) &&
           (repeated < 0 ||
            FAIL_AT(error, file, 0,
                    "the label '%.80s' occurs twice, so rows cannot be matched by label; make the "
                    "labels unique, or the same in both files",
                    names_get(labels, repeated)));
}

/* Lists the first few labels that `other_keys` lacks. Returns how many there are. */
static int list_unmatched(const Names *labels, const Names *keys, const Names *other_keys,
                          char *list, size_t size) {
    enum { SHOWN = 5 };
    int count = 0;
    list[0] = '\0';
    for (int k = 0; k < keys->count; k++) {
        if (names_find(other_keys, names_span(keys, k)) >= 0 || count++ > SHOWN)
            continue;
        size_t used = strlen(list);
        snprintf(list + used, size - used, "%s%.40s", count > 1 ? ", " : "",
                 count > SHOWN ? "..." : names_get(labels, k));
    }
    return count;
}

typedef struct {
    Pool pool;
    const Names *labels; /* that the rows of the second table must follow */
    const char *file;
    Names keys, other_keys;
    int *order, *other_order, count;
} Match;

static bool match_labels(Match *match, Table *table, Spare spare, Warnings *warnings,
                         Error *error) {
    if (!make_keys(match->labels, &match->keys, match->file, error) ||
        !make_keys(&table->row_names, &match->other_keys, table->file, error))
        return false;
    match->order = NEW_UNSET(&match->pool, int, match->keys.count);
    match->other_order = NEW_UNSET(&match->pool, int, match->keys.count);
    if (match->pool.failed)
        return out_of_memory(error);
    for (int k = 0; k < match->keys.count; k++) {
        match->order[match->count] = k;
        match->other_order[match->count] =
            names_find(&match->other_keys, names_span(&match->keys, k));
        match->count += match->other_order[match->count] >= 0;
    }
    if (match->count == 0)
        return FAIL_AT(error, table->file, table->first_line,
                       "no label here, such as '%.80s', is among those of %s, such as '%.80s'",
                       names_get(&table->row_names, 0), match->file, names_get(match->labels, 0));
    char list[300];
    int missing =
        list_unmatched(match->labels, &match->keys, &match->other_keys, list, sizeof list);
    if (missing > 0 && spare != SPARE_ANY)
        return FAIL_AT(error, table->file, 0, "%d of the labels in %s have no row here: %s",
                       missing, match->file, list);
    if (missing > 0)
        warn_at(warnings, match->file, 0,
                "dropped %d of its %d rows, whose labels are not in %s: %s", missing,
                match->keys.count, table->file, list);
    int extra =
        list_unmatched(&table->row_names, &match->other_keys, &match->keys, list, sizeof list);
    if (extra > 0 && spare == SPARE_NONE)
        return FAIL_AT(error, table->file, 0, "%d of the labels here are not in %s: %s", extra,
                       match->file, list);
    if (extra > 0 && spare == SPARE_ANY)
        warn_at(warnings, table->file, 0, "dropped %d of %d rows, whose labels are not in %s: %s",
                extra, match->other_keys.count, match->file, list);
    table_note(table, "rows matched by label");
    return table_select_rows(table, match->other_order, match->count) || out_of_memory(error);
}

/* What the rows of a table must correspond to. */
typedef struct {
    const Names *labels;
    int length;
    const char *file, *things;
    Spare spare;
    Table *table; /* with SPARE_ANY, it loses the rows that find no match */
} Lead;

/* A hint at the likeliest reason why the matrix does not have lead.length rows. */
static const char *length_hint(const Matrix *matrix, Lead lead) {
    if (matrix->cols == lead.length)
        return "; if it has a vector in each row, say so with --transpose, as in no,yes";
    if (lead.table && lead.table->matrix.cols == matrix->cols)
        return "; if both have a vector in each row, pass --transpose yes";
    if (lead.table && lead.table->matrix.cols == matrix->rows)
        return "; if the first has a vector in each row, pass --transpose yes,no";
    if (matrix->rows == lead.length + 1 || matrix->rows == lead.length - 1)
        return "; if a header was read as numbers, or numbers as a header, pass --header";
    return "";
}

static bool follow(Table *table, Lead lead, Warnings *warnings, Error *error) {
    const Matrix *matrix = &table->matrix;
    if (matrix->rows == 1 && lead.length > 1 && matrix->cols > 1 &&
        !turn(table, "a row taken as a column", error))
        return false;
    if (lead.labels->count == 0 || table->row_names.count == 0 ||
        names_equal(lead.labels, &table->row_names))
        return matrix->rows == lead.length ||
               FAIL_AT(error, table->file, table->first_line, "it has %d rows, but %s has %d %s%s",
                       matrix->rows, lead.file, lead.length, lead.things,
                       length_hint(matrix, lead));
    Match match = {.labels = lead.labels, .file = lead.file};
    bool done = match_labels(&match, table, lead.spare, warnings, error);
    if (done && match.count < lead.length)
        done = table_select_rows(lead.table, match.order, match.count) || out_of_memory(error);
    names_free(&match.keys);
    names_free(&match.other_keys);
    pool_free(&match.pool);
    return done;
}

/* Transposes a table whose header has the labels of the other's rows. Both are transposed if they
 * share only their headers, and have labels that they do not share. */
static bool turn_if_across(Table *matrix, Table *samples, bool keeps_matrix, bool *has_turned,
                           Error *error) {
    bool may_turn[2] = {!keeps_matrix && matrix->transpose == UNDECLARED,
                        samples->transpose == UNDECLARED},
         turns[2] = {false, false};
    bool done = !may_turn[1] || table_lies_across(samples, matrix, false, &turns[1]);
    if (done && !turns[1] && may_turn[0])
        done = table_lies_across(matrix, samples, false, &turns[0]);
    if (done && !turns[0] && !turns[1] && may_turn[0] && may_turn[1] && matrix->row_names.count &&
        samples->row_names.count) {
        done = table_lies_across(samples, matrix, true, &turns[1]);
        turns[0] = turns[1];
    }
    *has_turned = turns[0] || turns[1];
    return (done || out_of_memory(error)) &&
           (!turns[0] || turn(matrix, "transposed to fit the labels", error)) &&
           (!turns[1] || turn(samples, "transposed to fit the labels", error));
}

static bool find_shared_labels(Table *matrix, Table *samples, bool keeps_matrix, bool *is_shared,
                               Error *error) {
    bool has_turned = false;
    bool is_found = tables_find_keys(matrix, samples, keeps_matrix, is_shared, error);
    if (is_found ? *is_shared : error->kind == ERROR_MEMORY)
        return is_found;
    /* An error about an ambiguous shared heading is dropped if transposing makes the headings the
     * labels. */
    if (!turn_if_across(matrix, samples, keeps_matrix, &has_turned, error))
        return false;
    return has_turned ? tables_find_keys(matrix, samples, keeps_matrix, is_shared, error)
                      : is_found;
}

/* A row that was skipped as one of units is really missing data, if the other table has a row with
 * its label. */
static bool check_units(const Table *table, const Table *other, Error *error) {
    const char *label = table->units_label;
    if (!label || names_find(&other->row_names, span_of(label)) < 0)
        return true;
    return FAIL_AT(error, table->file, table->first_line - 1,
                   "row '%.80s' has no numbers, and in %s it has; fill it in or remove it", label,
                   other->file);
}

bool tables_align(Table *matrix, Table *samples, bool may_drop, Warnings *warnings, Error *error) {
    bool is_shared;
    if (!find_shared_labels(matrix, samples, false, &is_shared, error) ||
        !check_units(matrix, samples, error) || !check_units(samples, matrix, error))
        return false;
    if (may_drop && is_shared &&
        !(table_drop_summaries(matrix, false, warnings) &&
          table_drop_summaries(samples, true, warnings)))
        return out_of_memory(error);
    int last = matrix->row_names.count - 1;
    if (may_drop && !is_shared && last > 1 && matrix->labels != DECLARED_YES &&
        label_is_summary(names_span(&matrix->row_names, last)))
        warn_at(warnings, matrix->file, 0,
                "its row '%.80s' is fitted as data; remove it if it sums up the others",
                names_get(&matrix->row_names, last));
    tables_warn_of_keys(matrix, samples, warnings);
    if (may_drop && !is_shared && samples->transpose == UNDECLARED && samples->matrix.rows > 1 &&
        samples->matrix.rows == samples->matrix.cols && samples->matrix.rows == matrix->matrix.rows)
        warn_at(warnings, samples->file, 0,
                "it is square, and no labels show which way it lies, so each column is taken for a "
                "sample; settle it with --transpose no, or no,yes");
    return follow(samples,
                  (Lead){&matrix->row_names, matrix->matrix.rows, matrix->file, "rows",
                         may_drop ? SPARE_ANY : SPARE_NONE, matrix},
                  warnings, error);
}

bool tables_align_points(const Table *matrix, Table *points, Warnings *warnings, Error *error) {
    if (points->transpose == UNDECLARED && points->col_names.count > 1 &&
        names_equal(&points->col_names, &matrix->col_names) &&
        !names_equal(&points->row_names, &matrix->col_names) &&
        !turn(points, "transposed to fit the labels", error))
        return false;
    return follow(points, (Lead){&matrix->col_names, matrix->matrix.cols, matrix->file, "columns"},
                  warnings, error);
}

bool tables_align_weights(Table *matrix, Table *samples, Table *weights, Warnings *warnings,
                          Error *error) {
    Table *lead = matrix->row_names.count || !samples->row_names.count ? matrix : samples;
    bool is_shared;
    return find_shared_labels(lead, weights, true, &is_shared, error) &&
           follow(weights,
                  (Lead){&lead->row_names, lead->matrix.rows, lead->file, "rows", SPARE_FOLLOWERS},
                  warnings, error);
}
