#include "io/models/portable.h"

#include "io/models/formats.h"
#include "io/models/mps_keywords.h"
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

/* Rebuilds the list from those of its names that are not left out. */
static bool unescape_all(Names *names, const bool *left_out) {
    Names plain = {0};
    bool done = true;
    for (int k = 0; done && k < names->count; k++) {
        if (left_out && left_out[k])
            continue;
        unescape(names->text + names->offset[k]);
        done = names_append(&plain, span_of(names_get(names, k)));
    }
    names_free(names);
    *names = plain;
    return done;
}

/* Gives the model what column j stands for, if it is a now-in and is as we wrote it. */
static bool absorb(Model *model, int j) {
    Span name = names_span(&model->col_names, j);
    const Sparse *a = &model->a;
    if (sparse_length(&model->h, j) > 0 || model->integer[j])
        return false;
    if (span_is(name, CONSTANT_COLUMN) && sparse_length(a, j) == 0 && model->lower[j] == 1 &&
        model->upper[j] == 1) {
        model->constant += model->cost[j];
        return true;
    }
    if (!span_starts_with(name, RANGE_COLUMN) || sparse_length(a, j) != 1 ||
        a->value[a->start[j]] != -1 || model->cost[j] != 0)
        return false;
    int i = a->index[a->start[j]];
    if (model->row_lower[i] != 0 || model->row_upper[i] != 0)
        return false;
    model->row_lower[i] = model->lower[j];
    model->row_upper[i] = model->upper[j];
    return true;
}

bool portable_restore(Model *model) {
    /* Stand-ins come last, so dropping them renumbers nothing. */
    bool *absorbed = NEW(&model->pool, bool, model->cols);
    if (!absorbed)
        return false;
    while (model->cols > 0 && absorb(model, model->cols - 1))
        absorbed[--model->cols] = true;
    model->a.cols = model->h.cols = model->h.rows = model->cols;
    if (model->rows == 1 && span_is(names_span(&model->row_names, 0), IDLE_ROW) &&
        sparse_count(&model->a) == 0 && model->row_lower[0] <= 0 && model->row_upper[0] >= 0) {
        model->rows = model->a.rows = 0;
        names_free(&model->row_names);
    }
    if (model->objective_name && strcmp(model->objective_name, UNNAMED_OBJECTIVE) == 0)
        model->objective_name = NULL;
    if (model->objective_name)
        unescape(model->objective_name);
    if (strcmp(model->name, UNNAMED_MODEL) == 0)
        model->name[0] = 0;
    unescape(model->name);
    return unescape_all(&model->row_names, NULL) && unescape_all(&model->col_names, absorbed);
}
