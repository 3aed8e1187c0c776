#include "api/bound_lists.h"

#include "io/text/number.h"
#include "linalg/sum.h"
#include "linalg/vector.h"
#include <float.h>

/* Beyond this a product of two bounds could overflow. */
#define LARGEST_BOUND 1e100

typedef struct {
    Span text, pattern; /* the pattern's text is NULL for a bare number */
    double bound;       /* NaN if it is no number that a bound may be */
} Item;

/* Takes the next item off a list that is not empty. A name may itself hold an equals sign. */
static Item next_item(Span *list) {
    const char *end = list->text + list->length,
               *comma = memchr(list->text, ',', (size_t)list->length);
    Item item = {span_trimmed(span_between(list->text, comma ? comma : end))};
    *list = span_between(comma ? comma + 1 : end, end);
    int equals = item.text.length - 1;
    while (equals >= 0 && item.text.text[equals] != '=')
        equals--;
    if (equals >= 0)
        item.pattern = span_trimmed((Span){item.text.text, equals});
    Span number = span_between(item.text.text + equals + 1, item.text.text + item.text.length);
    if (!number_parse(span_trimmed(number), &item.bound) ||
        (isfinite(item.bound) && fabs(item.bound) > LARGEST_BOUND))
        item.bound = NAN;
    return item;
}

bool bound_list_is_sound(Span list, const char *option, Error *error) {
    while (list.length > 0) {
        Item item = next_item(&list);
        if (isnan(item.bound))
            return FAIL_USAGE(
                error,
                "--%s takes X or NAME=X, separated by commas, where X is inf, -inf or "
                "a number up to 1e100; not '%.*s'",
                option, QUOTED(item.text));
    }
    return true;
}

static bool set_named(Item item, const Names *names, double *bound) {
    int found = names_find(names, item.pattern);
    if (found >= 0) {
        bound[found] = item.bound;
        return true;
    }
    for (int j = 0; j < names->count; j++)
        if (span_matches(item.pattern, names_get(names, j)))
            bound[found = j] = item.bound;
    return found >= 0;
}

static bool read_list(Span list, const char *option, const Names *names, double *bound,
                      Error *error) {
    for (Span rest = list; rest.length > 0;) {
        Item item = next_item(&rest);
        if (!item.pattern.text)
            vector_fill(names->count, item.bound, bound);
    }
    for (Span rest = list; rest.length > 0;) {
        Item item = next_item(&rest);
        if (item.pattern.text && !set_named(item, names, bound))
            return FAIL_USAGE(error, "--%s names '%.*s', and no column of A has such a name",
                              option, QUOTED(item.pattern));
    }
    return true;
}

/* Whether the bounds add up to more than `total` (less, if `sign` is -1), beyond the rounding of
 * the data. *reached gets their sum, if it is finite. */
static bool passes_sum(int n, const double *bound, double sign, double total, double *reached) {
    Sum sum = {0};
    for (int j = 0; j < n; j++) {
        if (isinf(bound[j]))
            return false;
        sum_add(&sum, bound[j]);
    }
    *reached = sum_value(sum);
    return sign * sum_less(sum, total) > DBL_EPSILON * sum.size;
}

static bool admit_a_point(const FitTerms *terms, const Names *names, Error *error) {
    for (int j = 0; j < names->count; j++) {
        double lower = terms->lower[j], upper = terms->upper[j];
        if (lower > upper || lower == INFINITY || upper == -INFINITY)
            return FAIL_USAGE(error, "no value of '%.80s' lies between --lower %g and --upper %g",
                              names_get(names, j), lower, upper);
    }
    FitSum sum = fit_sum(terms);
    const char *option = terms->sum.is_given ? "sum" : "sum-at-most";
    double reached;
    if (sum.is_given && passes_sum(names->count, terms->lower, 1, sum.value, &reached))
        return FAIL_USAGE(error, "the bounds of --lower add up to %g, which is more than --%s %g",
                          reached, option, sum.value);
    if (terms->sum.is_given && passes_sum(names->count, terms->upper, -1, sum.value, &reached))
        return FAIL_USAGE(error, "the bounds of --upper add up to %g, which is less than --sum %g",
                          reached, sum.value);
    return true;
}

bool bound_lists_apply(FitTerms *terms, const Names *names, Pool *pool, Error *error) {
    double *lower = NEW(pool, double, names->count), *upper = NEW_UNSET(pool, double, names->count);
    if (pool->failed)
        return out_of_memory(error);
    vector_fill(names->count, INFINITY, upper);
    if (terms->lower)
        vector_copy(names->count, terms->lower, lower);
    if (terms->upper)
        vector_copy(names->count, terms->upper, upper);
    terms->lower = lower;
    terms->upper = upper;
    return read_list(terms->lower_list, "lower", names, lower, error) &&
           read_list(terms->upper_list, "upper", names, upper, error) &&
           admit_a_point(terms, names, error);
}
