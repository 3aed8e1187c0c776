#include "io/models/portable.h"

#include "io/models/formats.h"
#include "io/models/mps_keywords.h"
#include "model/edit.h"
#include <ctype.h>
#include <stdlib.h>

bool portable_is_marked(const Text *text) {
    Lines lines = text_lines(text);
    Span line;
    return lines_next(&lines, &line) && line.length > 0 &&
           span_equal((Span){line.text + 1, line.length - 1}, span_of(PORTABLE_MARK));
}

static bool is_allowed(unsigned char c, NameRules rules) {
    if (rules == NAMES_FOR_MPS)
        return c > ' ' && c != '~' && c != 0x7f;
    return c < 0x80 && c != 0 && (isalnum(c) || strchr("!#$%&(),.;?@_{}", c));
}

/* Whether some reader would take the name for a number, a keyword or a comment. */
static bool misleads(Span name, NameRules rules) {
    char first = name.text[0];
    if (rules == NAMES_FOR_MPS)
        return strchr("$*'", first) || (name.length == 1 && strchr("+-", first)) ||
               mps_keyword(name) || span_is(name, "RANGE") || span_is(name, "BOUND");
    return is_digit(first) || strchr(".,;", first) || lp_is_keyword(name) ||
           span_starts_with(name, "inf") || span_starts_with(name, "nan");
}

void portable_write_name(Sink *sink, Span name, NameRules rules) {
    for (int k = 0; k < name.length; k++) {
        unsigned char c = (unsigned char)name.text[k];
        if (is_allowed(c, rules) && (k > 0 || !misleads(name, rules)))
            sink_char(sink, name.text[k]);
        else
            sink_format(sink, "~%02X", c);
    }
}

void portable_write_objective_name(Sink *sink, const Model *model, NameRules rules) {
    if (model->objective_name && names_find(&model->row_names, span_of(model->objective_name)) < 0)
        portable_write_name(sink, span_of(model->objective_name), rules);
    else
        sink_text(sink, UNNAMED_OBJECTIVE);
}

static bool is_hex(char c) {
    return is_digit(c) || (c >= 'A' && c <= 'F');
}

/* In place, since the name can only shrink. */
static void unescape(char *name) {
    char *out = name;
    for (const char *p = name; *p; p++) {
        long code = *p == '~' && is_hex(p[1]) && is_hex(p[2])
                        ? strtol((char[]){p[1], p[2], 0}, NULL, 16)
                        : 0;
        *out++ = (char)(code ? code : *p);
        if (code)
            p += 2;
    }
    *out = '\0';
}

int portable_find(const Names *names, Span escaped) {
    char name[1024]; /* longer than other solvers allow */
    if (escaped.length >= (int)sizeof name)
        return -1;
    memcpy(name, escaped.text, (size_t)escaped.length);
    name[escaped.length] = '\0';
    unescape(name);
    return names_find(names, span_of(name));
}

bool portable_is_stand_in(Span name) {
    return span_is(name, CONSTANT_COLUMN) || span_starts_with(name, RANGE_COLUMN) ||
           span_is(name, IDLE_ROW);
}

static bool unescape_all(Names *names) {
    Names plain = {0};
    bool done = true;
    for (int k = 0; done && k < names->count; k++) {
        unescape(names->text + names->offset[k]);
        done = names_append(&plain, span_of(names_get(names, k)));
    }
    names_free(names);
    *names = plain;
    return done;
}

/* Whether column j may be a stand-in, which is neither integer nor quadratic. */
static bool is_plain_column(const Model *model, int j) {
    return sparse_length(&model->h, j) == 0 && !model->integer[j];
}

static bool stands_for_constant(const Model *model, int j) {
    return span_is(names_span(&model->col_names, j), CONSTANT_COLUMN) &&
           sparse_length(&model->a, j) == 0 && model->lower[j] == 1 && model->upper[j] == 1;
}

static bool stands_for_range(const Model *model, int j) {
    Packed column = sparse_column(&model->a, j);
    return span_starts_with(names_span(&model->col_names, j), RANGE_COLUMN) && column.count == 1 &&
           column.value[0] == -1 && model->cost[j] == 0 && model->row_lower[column.index[0]] == 0 &&
           model->row_upper[column.index[0]] == 0;
}

/* If column j is a stand-in as we wrote it, moves the constant or the range that it stands for into
 * the model, and returns true. */
static bool absorb(Model *model, int j) {
    if (is_plain_column(model, j) && stands_for_constant(model, j)) {
        Place place = {NUMBER_COEFFICIENT, NO_INDEX, NO_INDEX};
        Decimal cost = model_number_at(model, (Place){NUMBER_COEFFICIENT, NO_INDEX, j});
        model_set_number(model, place,
                         decimal_sum(model->decimals, model_number_at(model, place), cost));
        return true;
    }
    if (!is_plain_column(model, j) || !stands_for_range(model, j))
        return false;
    for (NumberKind kind = NUMBER_LOWER; kind <= NUMBER_UPPER; kind++)
        model_set_number(model, (Place){kind, model->a.index[model->a.start[j]], NO_INDEX},
                         model_number_at(model, (Place){kind, NO_INDEX, j}));
    return true;
}

static bool has_only_idle_row(const Model *model) {
    return model->rows == 1 && span_is(names_span(&model->row_names, 0), IDLE_ROW) &&
           sparse_count(&model->a) == 0 && model->row_lower[0] <= 0 && model->row_upper[0] >= 0;
}

/* Stand-in columns come last. */
static bool remove_stand_ins(Model *model, Pool *pool) {
    bool *is_removed = NEW(pool, bool, model->cols + model->rows);
    if (!is_removed)
        return false;
    int kept = model->cols;
    while (kept > 0 && absorb(model, kept - 1))
        is_removed[--kept] = true;
    if (has_only_idle_row(model))
        is_removed[model->cols] = true;
    else if (kept == model->cols)
        return true;
    Edit edit;
    Model edited = {0};
    bool done = model_settle_decimals(model) && edit_plan(&edit, model, is_removed, 0, 0, pool) &&
                model_edit(&edited, model, &edit);
    model_free(done ? model : &edited);
    if (done)
        *model = edited;
    return done;
}

bool portable_restore(Model *model) {
    Pool pool = {0};
    bool done = remove_stand_ins(model, &pool);
    pool_free(&pool);
    if (!done)
        return false;
    if (model->objective_name && strcmp(model->objective_name, UNNAMED_OBJECTIVE) == 0)
        model->objective_name = NULL;
    if (model->objective_name)
        unescape(model->objective_name);
    if (strcmp(model->name, UNNAMED_MODEL) == 0)
        model->name[0] = 0;
    unescape(model->name);
    return unescape_all(&model->row_names) && unescape_all(&model->col_names);
}
