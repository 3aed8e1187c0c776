#include "cli/contenders.h"

#include "solve/catalogue.h"

static const OptionSpec *spec_of(const char *name) {
    return option_find(solve_option_specs, span_of(name));
}

/* Takes the next word off a list with commas. *list becomes NULL after the last. */
static Span next_word(const char **list) {
    Span word = {*list, (int)strcspn(*list, ",")};
    *list = word.text[word.length] ? word.text + word.length + 1 : NULL;
    return word;
}

static int rank_of(const Method *method) {
    int rank = 0;
    while (method && all_methods[rank++] != method)
        continue;
    return rank;
}

static bool add(Contenders *self, const Method *method, Variant variant, Error *error) {
    ContenderName name = {method ? method->name : "auto", variant, rank_of(method)};
    for (int k = 0; k < self->count; k++)
        if (self->item[k].method == method && self->item[k].name.variant == variant)
            return FAIL_USAGE(error, "%s is named twice in its %s variant", name.method,
                              variant_name(variant));
    self->item[self->count++] = (Contender){name, method};
    return true;
}

/* `auto` is no paper's method. Beside methods that are, it runs tuned alone. */
static bool add_variants(Contenders *self, const Method *method, Error *error) {
    bool is_among_others = self->methods && strchr(self->methods, ',');
    for (const char *list = self->variants ? self->variants : "tuned"; list;) {
        SolveOptions options = solve_defaults();
        options.method = method;
        if (!option_apply(spec_of("variant"), next_word(&list), &options, error))
            return false;
        if (!method && is_among_others)
            return add(self, NULL, VARIANT_TUNED, error);
        if (!solve_options_agree(&options, error) || !add(self, method, options.variant, error))
            return false;
    }
    return true;
}

/* The simplex method is not one of the five papers'. */
static bool add_all(Contenders *self, Error *error) {
    for (const Method *const *method = all_methods; *method; method++)
        if (!(*method)->is_simplex && !add_variants(self, *method, error))
            return false;
    return true;
}

static bool has_parameter(const Method *method, const char *setting) {
    Span key = {setting, (int)strcspn(setting, "=")};
    for (const Parameter *it = method ? method->parameters : NULL; it && it->key; it++)
        if (span_is(key, it->key))
            return true;
    return false;
}

/* A --set goes to each contender that has its key. A lone contender says which keys it has. */
static bool share_out(Contenders *self, int which, Error *error) {
    bool is_known = false;
    for (int k = 0; k < self->count; k++)
        is_known |= has_parameter(self->item[k].method, self->set[which]);
    if (!is_known && contenders_compete(self))
        return FAIL_USAGE(error, "none of the named methods has the parameter of --set %.80s",
                          self->set[which]);
    for (int k = 0; k < self->count; k++) {
        Contender *it = &self->item[k];
        if (is_known && !has_parameter(it->method, self->set[which]))
            continue;
        SolveOptions options = {it->method, .settings = it->settings};
        if (!option_apply(spec_of("set"), span_of(self->set[which]), &options, error))
            return false;
        it->settings = options.settings;
        it->uses |= 1U << which;
    }
    return true;
}

bool contenders_read(Contenders *self, Error *error) {
    self->is_all = self->methods && span_is(span_of(self->methods), "all");
    if (self->is_all && !add_all(self, error))
        return false;
    for (const char *list = self->methods ? self->methods : "auto"; list && !self->is_all;) {
        SolveOptions options = solve_defaults();
        Span word = next_word(&list);
        if (span_is(word, "all"))
            return FAIL_USAGE(error, "--method all stands alone; to add to it, name each method");
        if (!option_apply(spec_of("method"), word, &options, error) ||
            !add_variants(self, options.method, error))
            return false;
    }
    for (int which = 0; which < self->set_count; which++)
        if (!share_out(self, which, error))
            return false;
    return true;
}

void contenders_apply(const Contenders *self, int k, SolveOptions *options) {
    if (k >= self->count)
        return;
    options->method = self->item[k].method;
    options->variant = self->item[k].name.variant;
    options->settings = self->item[k].settings;
}

static bool is_overridden(const Contenders *self, int which) {
    size_t length = strcspn(self->set[which], "=") + 1;
    for (int later = which + 1; later < self->set_count; later++)
        if (strncmp(self->set[which], self->set[later], length) == 0)
            return true;
    return false;
}

bool contenders_record(const Contenders *self, int k, GivenOptions *given) {
    const Contender *it = &self->item[k];
    bool done = !self->methods || option_record(spec_of("method"), span_of(it->name.method), given);
    if (self->variants)
        done &= option_record(spec_of("variant"), span_of(variant_name(it->name.variant)), given);
    for (int which = 0; which < self->set_count; which++)
        if (it->uses >> which & 1 && !is_overridden(self, which))
            done &= option_record(spec_of("set"), span_of(self->set[which]), given);
    return done;
}
