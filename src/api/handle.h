/* The inside of a perigee_solver. */
#ifndef PERIGEE_API_HANDLE_H
#define PERIGEE_API_HANDLE_H

#include "api/perigee.h"
#include "io/text/sink.h"
#include "solve/series.h"
#include <locale.h>

/* One solution for a model, or one for each right-hand side of an nnls. */
typedef struct {
    Pool pool;
    Solution *solution; /* or NULL */
    int count;
    int rows, cols;
    bool is_fit, is_check;
    Findings findings;
    Warnings warnings;
    /* Made when they are first asked for: */
    Names warning_texts, fit_row_names, fit_col_names;
    Sink json;
} Result;

typedef struct {
    Pool pool;
    double *x, *y;
    unsigned char *basis;
} Start;

struct perigee_solver {
    Model
        model; /* its cost is NULL until there is one; one from arrays gets names only when asked */
    char *file; /* in the model's pool, or NULL */
    double read_seconds;
    Warnings read_warnings;

    SolveOptions options;
    int sense, own_sense; /* by the option, or 0; of the model as it came */
    bool keeps_curves;    /* an nnls keeps more vectors than its coefficients */
    Start start;
    Series series;

    void (*log)(const char *line, void *data);
    int (*stop)(void *data);
    void *log_data, *stop_data;

    Result result;
    Error error;
    locale_t plain_locale;
};

/* The code for the error that the solver holds, unless the call is `done`. */
perigee_error solver_verdict(const perigee_solver *solver, bool done);
bool solver_has_model(perigee_solver *solver);
/* Numbers the rows and columns of a model that came without names. */
bool solver_name_model(perigee_solver *solver);
void result_clear(Result *result);

#endif
