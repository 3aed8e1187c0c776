#include "methods/qlppf/coordinates.h"

#include "linalg/vector.h"
#include <stdlib.h>

/* A row stands for its slack, so an equation has no coordinate. Returns how many were set. */
static int set_matching(const StandardForm *form, const Model *named, Span pattern, double value,
                        double *factor) {
    int count = 0;
    for (int v = 0; v < named->cols + named->rows; v++) {
        const Names *names = v < named->cols ? &named->col_names : &named->row_names;
        int k = v < named->cols ? v : v - named->cols;
        if (k >= names->count || form->first[v] < 0 || !span_matches(pattern, names_get(names, k)))
            continue;
        vector_fill(1 + form->is_free[v], value, factor + form->first[v]);
        count++;
    }
    return count;
}

/* A comma inside brackets, as in x[1,2], is part of the name. */
static Span next_item(const char **list) {
    const char *begin = *list, *end = begin;
    for (int depth = 0; *end && (*end != ',' || depth > 0); end++)
        depth += (*end == '[' || *end == '(') - (*end == ']' || *end == ')');
    *list = end + (*end == ',');
    return span_trimmed(span_between(begin, end));
}

static bool apply_list(const StandardForm *form, const Run *run, const char *key, bool has_values,
                       double *factor) {
    for (const char *list = setting_text(run, key); *list && run->named;) {
        Span item = next_item(&list), pattern = item;
        const char *colon = NULL;
        for (int k = 0; has_values && k < item.length; k++)
            colon = item.text[k] == ':' ? item.text + k : colon;
        char *end = NULL;
        double value = colon ? strtod(colon + 1, &end) : 0;
        if (has_values && !(end == item.text + item.length && value > 0 && value < INFINITY))
            return FAIL_USAGE(run->error, "--set %s takes NAME:X with a positive X, not '%.*s'",
                              key, QUOTED(item));
        if (colon)
            pattern = span_between(item.text, colon);
        if (set_matching(form, run->named, pattern, value, factor) == 0)
            return FAIL_USAGE(
                run->error,
                "--set %s names '%.*s', and no column or row with room to move is called that", key,
                QUOTED(pattern));
    }
    return true;
}

bool coordinate_factors(const StandardForm *form, const Run *run, double *of_epsilon,
                        double *of_gamma) {
    int n = form->model.cols;
    vector_fill(n, 1, of_epsilon);
    vector_fill(n, 1, of_gamma);
    vector_fill((int)(setting(run, "exact", 0) * n), 0, of_epsilon);
    return apply_list(form, run, "epsilon-for", true, of_epsilon) &&
           apply_list(form, run, "gamma-for", true, of_gamma) &&
           apply_list(form, run, "exact-for", false, of_epsilon);
}
