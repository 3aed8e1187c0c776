/* The numbers of a solver's model, by key: reading them back, and changing them in place. */
#include "api/handle.h"

#include "api/arrays.h"

typedef struct {
    const char *key;
    const char *name; /* in messages */
    size_t field;     /* the offset in a Model of the pointer to its values */
    bool is_of_rows, is_bound;
} ModelVector;

/* In the order of the arguments of perigee_set_vectors. */
static const ModelVector vectors[] = {
    {"model.cost", "c", offsetof(Model, cost)},
    {"model.lower", "lower", offsetof(Model, lower), false, true},
    {"model.upper", "upper", offsetof(Model, upper), false, true},
    {"model.row_lower", "row_lower", offsetof(Model, row_lower), true, true},
    {"model.row_upper", "row_upper", offsetof(Model, row_upper), true, true},
};

static const ModelVector *find_vector(const char *key) {
    for (int k = 0; k < COUNT_OF(vectors); k++)
        if (strcmp(key, vectors[k].key) == 0)
            return &vectors[k];
    return NULL;
}

static double *values_of(const Model *model, const ModelVector *vector) {
    return *(double *const *)((const char *)model + vector->field);
}

static int length_of(const Model *model, const ModelVector *vector) {
    return vector->is_of_rows ? model->rows : model->cols;
}

/* Reading. */

static bool gather_matrix(Gathering *into, const char *part, const Sparse *matrix) {
    Offset count = matrix->start ? sparse_count(matrix) : 0;
    if (strcmp(part, "start") == 0)
        for (int j = 0; matrix->start && j <= matrix->cols; j++)
            gather(into, (double)matrix->start[j]);
    else if (strcmp(part, "index") == 0)
        for (Offset p = 0; p < count; p++)
            gather(into, matrix->index[p]);
    else if (strcmp(part, "value") == 0)
        gather_all(into, count, matrix->value);
    else
        return false;
    return true;
}

bool gather_from_model(Gathering *into, const char *key, const perigee_solver *solver) {
    const Model *model = &solver->model;
    const ModelVector *vector = find_vector(key);
    const unsigned char *basis = solver->series.basis;
    bool has_model = model->cost != NULL;
    if (vector) {
        gather_all(into, length_of(model, vector), values_of(model, vector));
    } else if (strcmp(key, "model.constant") == 0) {
        gather_all(into, has_model, &model->constant);
    } else if (strcmp(key, "model.sense") == 0) {
        gather_all(into, has_model, &(double){solver_sense(solver)});
    } else if (strcmp(key, "model.integer") == 0) {
        for (int j = 0; j < model->cols; j++)
            gather(into, model->integer && model->integer[j]);
    } else if (strcmp(key, "model.basis") == 0) {
        for (int v = 0; basis && v < model->cols + model->rows; v++)
            gather(into, basis[v]);
    } else if (strncmp(key, "model.a.", 8) == 0 || strncmp(key, "model.h.", 8) == 0) {
        return gather_matrix(into, key + 8, key[6] == 'a' ? &model->a : &model->h);
    } else {
        return false;
    }
    return true;
}

/* Changing. Every value is checked before any is stored. */

static bool are_sound(const ModelVector *vector, int count, const double *values, Error *error) {
    return vector->is_bound ? values_are_bounds(vector->name, count, values, error)
                            : values_are_finite(vector->name, count, values, error);
}

static void store(perigee_solver *solver, const ModelVector *vector, int count,
                  const int32_t *which, const double *values) {
    double *own = values_of(&solver->model, vector);
    for (int k = 0; values && k < count; k++)
        own[which ? which[k] : k] = vector->is_bound ? solver_bound(solver, values[k]) : values[k];
}

static bool set_integer_marks(Model *model, int count, const int32_t *which, const double *values,
                              Error *error) {
    Pool pool = {0};
    for (int k = 0; k < count; k++)
        if (values[k] != 0 && values[k] != 1)
            return FAIL_USAGE(error, "value %d of model.integer is %g, and must be 0 or 1", k,
                              values[k]);
    if (!model->integer && !(model->integer = NEW(&pool, bool, model->cols)))
        return out_of_memory(error);
    pool_absorb(&model->pool, &pool);
    for (int k = 0; k < count; k++)
        model->integer[which ? which[k] : k] = values[k] == 1;
    return true;
}

static bool set_values(perigee_solver *solver, const char *key, int count, const int32_t *which,
                       const double *values) {
    Model *model = &solver->model;
    Error *error = &solver->error;
    if (!key || count < 0 || (count > 0 && !values))
        return FAIL_USAGE(error, "the key or the values are NULL, or their count is negative");
    const ModelVector *vector = find_vector(key);
    if (!vector && strcmp(key, "model.integer") != 0)
        return FAIL_USAGE(error,
                          "'%.80s' is not one of model.cost, model.lower, model.upper, "
                          "model.row_lower, model.row_upper and model.integer",
                          key);
    bool is_of_rows = vector && vector->is_of_rows;
    int length = is_of_rows ? model->rows : model->cols;
    if (!which && count != length)
        return FAIL_USAGE(error, "%s has %d values, and %d were given", key, length, count);
    if (which && !indices_are_within(is_of_rows, count, which, length, error))
        return false;
    if (!vector)
        return set_integer_marks(model, count, which, values, error);
    if (!are_sound(vector, count, values, error))
        return false;
    store(solver, vector, count, which, values);
    return true;
}

perigee_error perigee_set_values(perigee_solver *solver, const char *key, int32_t count,
                                 const int32_t *which, const double *values) {
    return solver_verdict(solver, solver_has_model(solver) &&
                                      set_values(solver, key, count, which, values));
}

perigee_error perigee_set_vectors(perigee_solver *solver, const double *c, const double *lower,
                                  const double *upper, const double *row_lower,
                                  const double *row_upper) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    const double *given[] = {c, lower, upper, row_lower, row_upper};
    for (int k = 0; k < COUNT_OF(given); k++)
        if (!are_sound(&vectors[k], length_of(&solver->model, &vectors[k]), given[k],
                       &solver->error))
            return PERIGEE_BAD_ARGUMENT;
    for (int k = 0; k < COUNT_OF(given); k++)
        store(solver, &vectors[k], length_of(&solver->model, &vectors[k]), NULL, given[k]);
    return PERIGEE_OK;
}

perigee_error perigee_set_costs(perigee_solver *solver, const double *c) {
    return perigee_set_vectors(solver, c, NULL, NULL, NULL, NULL);
}

perigee_error perigee_set_bounds(perigee_solver *solver, const double *lower, const double *upper) {
    return perigee_set_vectors(solver, NULL, lower, upper, NULL, NULL);
}

perigee_error perigee_set_sides(perigee_solver *solver, const double *row_lower,
                                const double *row_upper) {
    return perigee_set_vectors(solver, NULL, NULL, NULL, row_lower, row_upper);
}

perigee_error perigee_set_constant(perigee_solver *solver, double constant) {
    bool done = solver_has_model(solver) &&
                (isfinite(constant) || FAIL_USAGE(&solver->error, "the constant must be finite"));
    if (done)
        solver->model.constant = constant;
    return solver_verdict(solver, done);
}
