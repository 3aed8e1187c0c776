/* The fractions that a model's doubles stand for in a proof. */
#include "api/handle.h"

#include "base/limits.h"
#include "exact/exact.h"
#include "io/text/number.h"

typedef struct {
    const char *key;
    NumberKind kind;
    bool has_rows, has_cols;
} Numbers;

static const Numbers all_numbers[] = {
    {"model.constant", NUMBER_COEFFICIENT},         {"model.cost", NUMBER_COEFFICIENT, false, true},
    {"model.a", NUMBER_COEFFICIENT, true, true},    {"model.lower", NUMBER_LOWER, false, true},
    {"model.upper", NUMBER_UPPER, false, true},     {"model.row_lower", NUMBER_LOWER, true, false},
    {"model.row_upper", NUMBER_UPPER, true, false},
};

static int64_t height_of(const Model *model, const Numbers *numbers) {
    return numbers->has_rows ? model->rows : 1;
}

static Place place_of(const Model *model, const Numbers *numbers, int64_t which) {
    int64_t height = height_of(model, numbers);
    return (Place){numbers->kind, numbers->has_rows ? (int)(which % height) : NO_INDEX,
                   numbers->has_cols ? (int)(which / height) : NO_INDEX};
}

static bool are_fractions(const Model *model, const Numbers *numbers, int64_t count,
                          const int64_t *which, const char *const *texts, Error *error) {
    int64_t length = height_of(model, numbers) * (numbers->has_cols ? model->cols : 1);
    if (count < 0 || (count > 0 && (!which || !texts)))
        return FAIL_USAGE(error, "the places or the texts are NULL, or their count is negative");
    for (int64_t k = 0; k < count; k++) {
        if (which[k] < 0 || which[k] >= length)
            return FAIL_USAGE(error, "%s has no number %lld", numbers->key, (long long)which[k]);
        if (!texts[k] || !number_is_fraction(texts[k]) || strlen(texts[k]) > MAX_EXACT_BITS)
            return FAIL_USAGE(error, "text %lld for %s is not p or p/q in at most %d characters",
                              (long long)k, numbers->key, MAX_EXACT_BITS);
    }
    return true;
}

static bool take_fractions(Model *model, const Numbers *numbers, int64_t count,
                           const int64_t *which, const char *const *texts) {
    Pool pool = {0};
    if (!model->decimals && !(model->decimals = NEW(&pool, Decimals, 1)))
        return false;
    pool_absorb(&model->pool, &pool);
    Decimals *decimals = model->decimals;
    for (int64_t k = 0; k < count; k++) {
        Place place = place_of(model, numbers, which[k]);
        double value = model_value_at(model, place);
        if (isfinite(value))
            decimals_add_note(decimals, place,
                              decimals_add_fraction(decimals, span_of(texts[k]), value), false);
    }
    if (!decimals->pool.failed)
        return model_settle_decimals(model);
    decimals->notes = decimals->settled;
    decimals->pool.failed = false; /* for the next try */
    return false;
}

static bool set_fractions(Model *model, const char *key, int64_t count, const int64_t *which,
                          const char *const *texts, Error *error) {
    for (const Numbers *numbers = all_numbers; key && numbers < all_numbers + COUNT_OF(all_numbers);
         numbers++)
        if (strcmp(key, numbers->key) == 0)
            return are_fractions(model, numbers, count, which, texts, error) &&
                   (take_fractions(model, numbers, count, which, texts) || out_of_memory(error));
    return FAIL_USAGE(error, "'%.80s' is no key of the model's numbers", key ? key : "");
}

perigee_error perigee_set_fractions(perigee_solver *solver, const char *key, int64_t count,
                                    const int64_t *which, const char *const *texts) {
    return solver_verdict(solver,
                          solver_has_model(solver) && set_fractions(&solver->model, key, count,
                                                                    which, texts, &solver->error));
}

static const Numbers *numbers_with(Place place) {
    const Numbers *numbers = all_numbers;
    while (numbers->kind != place.kind || numbers->has_rows != (place.row != NO_INDEX) ||
           numbers->has_cols != (place.col != NO_INDEX))
        numbers++;
    return numbers;
}

perigee_error perigee_list_fractions(perigee_solver *solver,
                                     void (*visit)(const char *key, int64_t which, const char *text,
                                                   void *data),
                                     void *data) {
    if (!solver_has_model(solver) || !(visit || FAIL_USAGE(&solver->error, "visit is NULL")))
        return PERIGEE_BAD_ARGUMENT;
    const Model *model = &solver->model;
    Names texts = {0};
    bool done = !model->decimals || exact_list_notes(model->decimals, &texts, &solver->error);
    for (int k = 0; done && k < texts.count; k++) {
        Note note = model->decimals->note[k];
        const Numbers *numbers = numbers_with(note.place);
        int64_t which = larger_int(0, note.place.row) +
                        larger_int(0, note.place.col) * height_of(model, numbers);
        if (model_value_at(model, note.place) == note.number.value)
            visit(numbers->key, which, names_get(&texts, k), data);
    }
    names_free(&texts);
    return solver_verdict(solver, done);
}
