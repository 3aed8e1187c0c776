/* The inside of a perigee_solver. */
#ifndef PERIGEE_API_HANDLE_H
#define PERIGEE_API_HANDLE_H

#include "analysis/sweep.h"
#include "api/options.h"
#include "api/perigee.h"
#include "io/reports/given.h"
#include "io/text/sink.h"
#include "solve/series.h"
#include <locale.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

/* One solution for a model, or one for each sample of an nnls or problem of a stack. */
typedef struct {
    Pool pool;
    Solution *solution; /* or NULL */
    int count;
    int rows, cols;
    /* PROBLEM_LP stands for any result about the solver's own model, even a QP, and PROBLEM_QP for
     * a stack of models. */
    ProblemClass problem;
    bool is_check;
    Findings findings;
    Warnings warnings;
    bool has_settings; /* the options have changed since, so it keeps those of its solve */
    GivenOptions settings;
    /* Made when they are first asked for: */
    Names warning_texts, row_names, col_names;
    Sink json;
} Result;

typedef struct {
    Pool pool;
    double *x, *y;
    unsigned char *basis;
    Warnings warnings; /* from its file */
} Start;

struct perigee_solver {
    Model model; /* model.cost is NULL if there is none; names are made on demand */
    Pool pool;
    char *file;          /* that it was read from, or NULL */
    bool lacks_decimals; /* the file was read without the option exact */
    double read_seconds;
    Warnings read_warnings;

    SolveOptions options;
    uint64_t given; /* a bit for each row of solve_option_specs that is not at its default */
    Pool option_texts;
    GivenOptions settings; /* for the results */
    int sense, own_sense;  /* from the option, or 0; and the model's own */
    bool keeps_curves;     /* an nnls keeps more vectors than its coefficients */
    Start start;
    Series series;
    Spares spares;
    Sweep *sweep; /* or NULL */
    Model swept;  /* its copy of the model */

    void (*log)(const char *line, void *data);
    int (*stop)(void *data);
    void *log_data, *stop_data;

    Result result;
    Error error;
    locale_t plain_locale;
};

/* PERIGEE_OK if `done`, and otherwise the code for the error that the solver holds. */
static inline perigee_error solver_verdict(const perigee_solver *solver, bool done) {
    static const perigee_error codes[] = {[ERROR_INPUT] = PERIGEE_REFUSED,
                                          [ERROR_USAGE] = PERIGEE_BAD_ARGUMENT,
                                          [ERROR_MEMORY] = PERIGEE_NO_MEMORY};
    if (done)
        return PERIGEE_OK;
    return solver ? codes[solver->error.kind] : PERIGEE_BAD_ARGUMENT;
}

static inline bool solver_has_model(perigee_solver *solver) {
    return solver && (solver->model.cost || FAIL_USAGE(&solver->error, "there is no model yet"));
}

/* Once a model has been solved, its solves and edits take their small arrays from the solver's
 * spares. Returns what to give to pool_recycle afterwards. */
static inline Spares *solver_recycle(perigee_solver *solver) {
    return pool_recycle(solver->series.solved > 0 ? &solver->spares : NULL);
}

/* Warns of each option that was given and does not apply to the command. One solver may serve
 * several commands in turn, so that is no error. */
void solver_warn_of_idle_options(perigee_solver *solver, Command command);
/* Gives numbered names to the rows and columns that have none yet, which are always the last. */
bool solver_name_model(perigee_solver *solver);
static inline int solver_sense(const perigee_solver *solver) {
    return solver->sense ? solver->sense : solver->own_sense;
}
static inline double solver_bound(perigee_solver *solver, double number) {
    if (fabs(number) < INFINITE_BOUND || isinf(number))
        return number;
    return bound_as_meant(number, solver->options.exact, &solver->read_warnings, NULL, 0);
}
static inline void solver_drop_start(perigee_solver *solver) {
    pool_free(&solver->start.pool);
    solver->start.x = solver->start.y = NULL;
    solver->start.basis = NULL;
    solver->start.warnings.count = 0;
}
static inline void solver_end_sweep(perigee_solver *solver) {
    sweep_free(solver->sweep);
    solver->sweep = NULL;
    model_free(&solver->swept);
}
/* Another solver with the same options, and with no model. NULL when memory runs out. */
perigee_solver *solver_with_options_of(const perigee_solver *solver);
/* The symmetric part of a caller's H. */
bool take_hessian(Sparse *h, int cols, const perigee_matrix *given, Pool *pool, Warnings *warnings,
                  Error *error);

static inline void result_clear(Result *result) {
    for (int k = 0; k < result->count; k++)
        solution_free(&result->solution[k]);
    names_free(&result->warning_texts);
    names_free(&result->settings.entries);
    result->has_settings = false;
    names_free(&result->row_names);
    names_free(&result->col_names);
    pool_free(&result->json.pool);
    pool_free(&result->pool);
    result->solution = NULL;
    result->count = result->warnings.count = 0;
    result->problem = PROBLEM_LP;
    result->is_check = false;
    result->json = sink_to_memory();
}

/* Where the values of a key go. Those beyond the capacity are only counted. */
typedef struct {
    double *values;
    int64_t capacity, count;
} Gathering;

static inline void gather(Gathering *into, double value) {
    if (into->count < into->capacity)
        into->values[into->count] = value;
    into->count++;
}

static inline void gather_all(Gathering *into, int64_t count, const double *values) {
    int64_t room = into->capacity - into->count;
    if (room > 0 && count > 0)
        memcpy(into->values + into->count, values,
               (size_t)(count < room ? count : room) * sizeof *values);
    into->count += count;
}

/* For the keys that only the library has. False for any other. */
bool gather_from_model(Gathering *into, const char *key, const perigee_solver *solver);

#endif
