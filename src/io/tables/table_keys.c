#include "io/tables/table_keys.h"

#include "io/tables/cell_number.h"
#include "io/text/number.h"
#include "linalg/dense.h"
#include <ctype.h>
#include <stdio.h>
#include <utf8proc.h>

enum { MOST_KEYS = MOST_TEXT_COLUMNS + 8, NO_COLUMN = -1, JOINED_SIZE = 1024 };

/* A column by which rows could be matched. */
typedef struct {
    Names cells, keys;
    const char *heading; /* empty if there is none */
    int column;          /* of the matrix, or NO_COLUMN for one of text */
    bool is_current;     /* it is the table's labels already */
    bool is_unique;
    bool is_numbering;                     /* it only counts the rows, as pandas and R do unasked */
    bool is_in_order, is_whole, is_chosen; /* is_whole: it has only whole numbers */
} Key;

typedef struct {
    Table *table;
    Key key[MOST_KEYS];
    int count;
} Keys;

/* Unicode's form NFD, in which an accented letter is the same whether Windows or macOS wrote it. A
 * label that does not fit the room is returned as it is. */
static Span decomposed(Span label, utf8proc_int32_t room[JOINED_SIZE]) {
    utf8proc_ssize_t count = utf8proc_decompose((const utf8proc_uint8_t *)label.text, label.length,
                                                room, JOINED_SIZE, UTF8PROC_DECOMPOSE);
    if (count < 0 || count >= JOINED_SIZE)
        return label;
    return (Span){(const char *)room, (int)utf8proc_reencode(room, count, 0)};
}

/* An ISO date with its time is written with a T or a blank, and midnight may be left out. */
static Span plain_date(Span label, char *text) {
    enum { DATE = 10, LONGEST = 40 };
    if (label.length <= DATE || label.length > LONGEST || label.text[4] != '-' ||
        label.text[7] != '-' || !strchr("T ", label.text[DATE]) || !is_digit(label.text[0]))
        return label;
    snprintf(text, JOINED_SIZE, "%.*s", label.length, label.text);
    text[DATE] = ' ';
    return (Span){text, text[DATE + strspn(text + DATE, " 0:.")] ? label.length : DATE};
}

bool keys_of_labels(const Names *labels, Names *keys, int *repeated) {
    *repeated = -1;
    for (int k = 0; k < labels->count; k++) {
        char text[JOINED_SIZE], date[JOINED_SIZE];
        utf8proc_int32_t letters[JOINED_SIZE];
        Spelling number;
        Span label = plain_date(names_span(labels, k), date);
        bool is_number = (label.length <= 16 || memchr(label.text, '.', (size_t)label.length)) &&
                         cell_number(label, &number) && isfinite(number.value) &&
                         !(label.text[0] == '0' && is_digit(label.text[1]));
        int before = keys->count,
            place = names_intern(keys, is_number ? (Span){text, number_format(number.value, text)}
                                                 : decomposed(label, letters));
        if (place < 0)
            return false;
        if (place < before && *repeated < 0)
            *repeated = k;
    }
    return true;
}

int keys_shared(const Names *keys, const Names *others) {
    int shared = 0;
    for (int k = 0; k < keys->count; k++)
        shared += names_find(others, names_span(keys, k)) >= 0;
    return shared;
}

static bool is_monotonic(int n, const double *x) {
    for (int i = 2; i < n; i++)
        if (!((x[i] - x[i - 1]) * (x[1] - x[0]) > 0))
            return false;
    return n > 2;
}

static bool is_evenly_spaced(int n, const double *x) {
    for (int i = 2; i < n; i++)
        if (fabs(x[i] - x[i - 1] - (x[1] - x[0])) > 0.01 * fabs(x[1] - x[0]))
            return false;
    return n > 4 && x[1] != x[0];
}

/* Judges by the first word, so that "Wavelength (nm)" names an axis. */
static bool names_an_axis(const char *heading) {
    static const char *const words[] = {"nm",  "wavelength", "wavelengths", "wavenumber", "lambda",
                                        "wl",  "time",       "frequency",   "freq",       "energy",
                                        "ppm", "mz",         "m/z",         "channel",    "band",
                                        "bin", "cm-1"};
    Span word = {heading, (int)strcspn(heading, " ([_.")};
    for (int k = 0; k < COUNT_OF(words); k++)
        if (span_is(word, words[k]))
            return true;
    return false;
}

/* Whether the cells only number the rows: any whole numbers under no heading or a default one, and
 * otherwise a count from 0 or 1. */
static bool is_numbering(const Names *cells, const char *heading) {
    bool is_unnamed = !heading[0] || span_starts_with(span_of(heading), "Unnamed:") ||
                      heading_is_listed("index,X,...1", span_of(heading));
    for (int k = 0; k < cells->count; k++) {
        double value;
        if (!number_parse(names_span(cells, k), &value) || value != rint(value) ||
            (!is_unnamed && !(value == k || value == k + 1)))
            return false;
    }
    return cells->count > 0;
}

static bool has_free_columns(const Table *table) {
    return table->labels == UNDECLARED && table->matrix.dense && table->matrix.cols > 1;
}

/* Whether the first column of numbers stands where labels would. */
static bool may_begin_with_labels(const Table *table) {
    return has_free_columns(table) &&
           (!table->row_names.count ||
            is_numbering(&table->row_names, table->corner ? table->corner : ""));
}

static const double *column_of(const Table *table, int j) {
    return table->matrix.dense + dense_at(0, j, table->matrix.rows);
}

static Key *new_key(Keys *keys, const char *heading, int column) {
    keys->key[keys->count] = (Key){.heading = heading ? heading : "", .column = column};
    return &keys->key[keys->count++];
}

static bool finish_key(Key *key) {
    int repeated;
    bool done = keys_of_labels(&key->cells, &key->keys, &repeated);
    key->is_unique = repeated < 0;
    key->is_numbering = is_numbering(&key->cells, key->heading);
    return done;
}

static bool add_text_key(Keys *keys, const Names *cells, const char *heading) {
    Key *key = new_key(keys, heading, NO_COLUMN);
    key->is_current = cells == &keys->table->row_names;
    for (int k = 0; k < cells->count; k++)
        if (!names_append(&key->cells, names_span(cells, k)))
            return false;
    return finish_key(key);
}

/* Two columns, such as a gene and a site, may name a row only together. */
static bool add_joined_key(Keys *keys, const Key *one, const Key *other) {
    Key *key = new_key(keys, other->heading, NO_COLUMN);
    for (int k = 0; k < one->cells.count; k++) {
        char text[JOINED_SIZE];
        snprintf(text, sizeof text, "%s %s", names_get(&one->cells, k),
                 names_get(&other->cells, k));
        if (!names_append(&key->cells, span_of(text)))
            return false;
    }
    return finish_key(key);
}

static bool add_text_keys(Keys *keys, bool is_kept) {
    const Table *table = keys->table;
    if (table->row_names.count && !add_text_key(keys, &table->row_names, table->corner))
        return false;
    for (int k = 0; k < table->text_columns && !is_kept && table->labels == UNDECLARED; k++) {
        const TextColumn *column = &table->text_column[k];
        if (column->cells.count == table->matrix.rows &&
            !add_text_key(keys, &column->cells, names_get(&table->left_out, column->heading)))
            return false;
    }
    const Key *one = &keys->key[keys->count > 2 && keys->key->is_numbering];
    return keys->count < 2 || one[0].is_unique || add_joined_key(keys, one, one + 1);
}

static bool has_heading(const Table *table, Span heading) {
    return names_find(&table->col_names, heading) >= 0 ||
           (table->corner && span_is(heading, table->corner));
}

/* The numeric columns that may be keys: the first, and any that is monotonic or named like an axis
 * and has its heading in the other table too. */
static bool add_numeric_keys(Keys *keys, const Table *other) {
    const Table *table = keys->table;
    const Names *headings = &table->col_names;
    for (int j = 0;
         has_free_columns(table) && j < larger_int(1, headings->count) && keys->count < MOST_KEYS;
         j++) {
        const char *heading = headings->count ? names_get(headings, j) : NULL;
        bool is_first =
                 j == 0 && may_begin_with_labels(table) && (heading || other->row_names.count),
             is_shared = heading && has_heading(other, span_of(heading));
        bool is_in_order =
            (is_first || is_shared) && is_monotonic(table->matrix.rows, column_of(table, j));
        if (!is_first && !(is_shared && (is_in_order || names_an_axis(heading))))
            continue;
        Key *key = new_key(keys, heading, j);
        key->is_in_order = is_in_order;
        key->is_whole = true;
        for (int i = 0; i < table->matrix.rows; i++)
            key->is_whole &= column_of(table, j)[i] == rint(column_of(table, j)[i]);
        if (!table_spell_column(table, j, &key->cells) || !finish_key(key))
            return false;
    }
    return true;
}

static void keys_free(Keys *keys) {
    for (int k = 0; k < keys->count; k++) {
        names_free(&keys->key[k].cells);
        names_free(&keys->key[k].keys);
    }
}

typedef enum { PAIR_UNRELATED, PAIR_IN_DOUBT, PAIR_MATCHED } Relation;

typedef struct {
    Key *key[2];
    int shared;
    bool stands_first; /* each is the very first column of its table */
} Pair;

static bool is_like_axis(const Key *key) {
    return key->is_in_order || names_an_axis(key->heading);
}

/* Whether two columns, one from each table, are the same key. A column of numbers is data unless
 * the other table shows that it is not. A pure sample may have the same values as a column of A,
 * but not in another order, and such values are seldom monotonic. */
static Relation relate(Pair pair) {
    const Key *a = pair.key[0], *b = pair.key[1];
    int fewer = smaller_int(a->keys.count, b->keys.count);
    bool is_identical = names_equal(&a->cells, &b->cells), is_unique = a->is_unique && b->is_unique;
    if (a->column == NO_COLUMN && b->column == NO_COLUMN)
        return is_identical || (is_unique && pair.shared > 0) ? PAIR_MATCHED : PAIR_UNRELATED;
    bool has_one_heading = a->heading[0] && span_is(span_of(a->heading), b->heading),
         is_axis = is_like_axis(a) || is_like_axis(b),
         is_whole =
             is_unique && fewer > 2 && pair.shared == larger_int(a->keys.count, b->keys.count),
         is_part = is_unique && fewer > 2 && pair.shared == fewer,
         is_most = is_unique && 2 * pair.shared > fewer;
    if (a->column == NO_COLUMN || b->column == NO_COLUMN)
        return has_one_heading || is_whole || (is_axis && is_most && pair.shared > 2)
                   ? PAIR_MATCHED
                   : PAIR_UNRELATED;
    if ((has_one_heading && is_identical && (is_axis || (pair.stands_first && a->is_whole))) ||
        (is_whole && (is_axis || !is_identical)) || (has_one_heading && is_axis && is_part))
        return PAIR_MATCHED;
    /* Default names, such as R's V1, are alike in any two files. */
    bool is_default = a->heading[0] && is_digit(a->heading[strlen(a->heading) - 1]);
    return (has_one_heading
                ? (is_axis && (pair.stands_first || !is_default)) ||
                      (pair.stands_first && !is_default)
                : is_like_axis(a) && is_like_axis(b) &&
                      (is_most || (names_an_axis(a->heading) && names_an_axis(b->heading))))
               ? PAIR_IN_DOUBT
               : PAIR_UNRELATED;
}

/* Pairs rank by the keys that they share, but a pair of mere row numberings ranks last. */
static double rank_of(Pair pair) {
    return pair.key[0]->is_numbering && pair.key[1]->is_numbering ? 0.5 : pair.shared;
}

/* Makes `best` the table's labels, and removes the matched columns from the data, with any row
 * numbering to the left of `best`. */
static bool adopt(Keys *keys, Key *best) {
    Table *table = keys->table;
    if (!best->is_current) {
        table->has_doubtful_axis =
            best->column != NO_COLUMN && best->heading[0] && !best->is_whole &&
            !names_an_axis(best->heading) &&
            !is_evenly_spaced(table->matrix.rows, column_of(table, best->column));
        if (best->column == 0 && !table->row_names.count)
            table_note(table, "first column taken as labels");
        else
            table_note(table, "column '%.60s' taken as labels", best->heading);
        if (!table_set_labels(table, &best->cells, best->heading[0] ? best->heading : NULL))
            return false;
    }
    for (const Key *key = keys->key + keys->count - 1; key >= keys->key; key--)
        if ((key->is_chosen || (key->is_numbering && key->column < best->column)) &&
            key->column != NO_COLUMN && table->matrix.cols > 1 &&
            !table_remove_column(table, key->column))
            return false;
    return true;
}

static bool refuse_doubt(const Keys keys[2], Pair pair, Error *error) {
    const char *one = pair.key[0]->heading, *other = pair.key[1]->heading;
    const Table *first = keys[0].table, *second = keys[1].table;
    if (names_equal(&pair.key[0]->cells, &pair.key[1]->cells))
        return FAIL_AT(
            error, second->file, second->first_line,
            "column '%.80s' is also in %s, with the same values; pass --labels yes if it "
            "labels the rows, or --labels no if it is a pure sample",
            one, first->file);
    if (!span_is(span_of(one), other))
        return FAIL_AT(
            error, second->file, second->first_line,
            "column '%.80s' and column '%.80s' of %s run like one axis, with other values; pass "
            "--axis '%.80s,%.80s' to match rows by them, or --labels no to fit them",
            other, one, first->file, other, one);
    return FAIL_AT(
        error, second->file, second->first_line,
        "column '%.80s' is also in %s, with other values; pass %s%.80s to match rows by it, or "
        "--labels no to fit it",
        one, first->file, pair.stands_first ? "--labels yes" : "--axis ",
        pair.stands_first ? "" : one);
}

static bool choose_keys(Keys keys[2], bool *is_shared, Error *error) {
    Pair best = {0}, doubt = {0};
    for (Key *a = keys[0].key; a < keys[0].key + keys[0].count; a++)
        for (Key *b = keys[1].key; b < keys[1].key + keys[1].count; b++) {
            Pair pair = {{a, b},
                         keys_shared(&a->keys, &b->keys),
                         a->column == 0 && b->column == 0 && !keys[0].table->row_names.count &&
                             !keys[1].table->row_names.count};
            Relation relation = relate(pair);
            a->is_chosen |= relation == PAIR_MATCHED;
            b->is_chosen |= relation == PAIR_MATCHED;
            if (relation == PAIR_MATCHED && (!best.key[0] || rank_of(pair) > rank_of(best)))
                best = pair;
            if (relation == PAIR_IN_DOUBT && !doubt.key[0])
                doubt = pair;
        }
    *is_shared = best.key[0] != NULL;
    if (doubt.key[0] && !doubt.key[0]->is_chosen && !doubt.key[1]->is_chosen)
        return refuse_doubt(keys, doubt, error);
    return !*is_shared || (adopt(&keys[0], best.key[0]) && adopt(&keys[1], best.key[1])) ||
           out_of_memory(error);
}

bool tables_find_keys(Table *first, Table *second, bool keeps_first, bool *is_shared,
                      Error *error) {
    Keys keys[2] = {{first}, {second}};
    bool done = add_text_keys(&keys[0], keeps_first) && add_text_keys(&keys[1], false) &&
                        (keeps_first || add_numeric_keys(&keys[0], second)) &&
                        add_numeric_keys(&keys[1], first)
                    ? choose_keys(keys, is_shared, error)
                    : out_of_memory(error);
    keys_free(&keys[0]);
    keys_free(&keys[1]);
    return done;
}

/* Whether all the labels are decimals with a unit, such as 4.2 mg or $1.50. */
static bool are_quantities(const Names *labels) {
    for (int k = 0; k < labels->count; k++) {
        const char *label = names_get(labels, k), *number = label + strcspn(label, "0123456789");
        const char *rest = number + strspn(number, "0123456789");
        if (number - label > 3 || isalpha((unsigned char)label[0]) || !rest[0] ||
            !strchr(".,", rest[0]) || !is_digit(rest[1]))
            return false;
    }
    return labels->count > 0;
}

static void warn_of_first_column(const Table *table, const Table *other, Warnings *warnings) {
    const char *heading = table->col_names.count ? names_get(&table->col_names, 0) : NULL;
    int m = table->matrix.rows;
    if (heading && may_begin_with_labels(table) &&
        (is_evenly_spaced(m, table->matrix.dense) ||
         (names_an_axis(heading) && is_monotonic(m, table->matrix.dense))))
        warn_at(warnings, table->file, 0,
                "column '%.80s' runs like an axis, and is read as data; pass --axis with its name "
                "if it is "
                "one, or --labels no if it is not",
                heading);
    if (table->labels == UNDECLARED && !other->row_names.count && are_quantities(&table->row_names))
        warn_at(warnings, table->file, table->first_line,
                "the first column, with cells such as '%.80s', is read as labels; if it is data, "
                "remove its "
                "units",
                names_get(&table->row_names, 0));
}

void tables_warn_of_keys(const Table *first, const Table *second, Warnings *warnings) {
    int m = first->matrix.rows;
    if (first->has_doubtful_axis && second->has_doubtful_axis)
        warn_at(
            warnings, second->file, 0,
            "column '%.80s' is in both tables, and is taken for their axis; pass --axis with its "
            "name if it is one, or --labels no if it is a pure sample",
            second->corner);
    if (may_begin_with_labels(first) && may_begin_with_labels(second) && second->matrix.rows == m &&
        memcmp(first->matrix.dense, second->matrix.dense, (size_t)m * sizeof(double)) == 0) {
        warn_at(warnings, second->file, 0,
                "its first column equals that of %s, and is read as data; pass --labels yes or "
                "--axis if "
                "it holds labels",
                first->file);
        return;
    }
    warn_of_first_column(first, second, warnings);
    warn_of_first_column(second, first, warnings);
}

/* The keys along the top or the left edge: the header or the labels; without them, a column of
 * text, or the first row or column of numbers if that is named. */
static bool keys_of_edge(const Table *table, bool is_top, Names *keys) {
    const Matrix *matrix = &table->matrix;
    const Names *names = is_top ? &table->col_names : &table->row_names,
                *across = is_top ? &table->row_names : &table->col_names;
    Names cells = {0};
    bool done = true, is_default = is_numbering(names, "-");
    if (names->count && !is_default)
        return keys_of_labels(names, keys, &(int){0});
    if (!is_top && table->text_columns > 0 && table->text_column->cells.count == matrix->rows)
        return keys_of_labels(&table->text_column->cells, keys, &(int){0});
    for (int k = 0;
         done && across->count > 1 && matrix->dense && k < (is_top ? matrix->cols : matrix->rows);
         k++) {
        char text[NUMBER_SIZE];
        double value = matrix->dense[is_top ? dense_at(0, k, matrix->rows) : (size_t)k];
        done = names_append(&cells, (Span){text, number_format(value, text)});
    }
    int repeated = -1;
    done = done && keys_of_labels(&cells, keys, &repeated);
    if (repeated >= 0)
        names_free(keys);
    names_free(&cells);
    return done;
}

bool table_lies_across(const Table *table, const Table *other, bool both, bool *is_across) {
    Names keys = {0}, others = {0};
    bool done = keys_of_edge(table, true, &keys) && keys_of_edge(other, both, &others);
    int shared = keys_shared(&keys, &others);
    *is_across = shared > 1 && 2 * shared > larger_int(keys.count, others.count);
    names_free(&keys);
    names_free(&others);
    return done;
}
