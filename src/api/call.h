/* What encloses each call that makes a result: the caller's locale and BLAS settings are restored
 * when it ends, and the caller's log and stop function become options of the solve. */
#ifndef PERIGEE_API_CALL_H
#define PERIGEE_API_CALL_H

#include "api/handle.h"
#include "linalg/blas_setup.h"

typedef struct {
    perigee_solver *solver;
    SolveOptions options;
    BlasHost blas;
    locale_t host_locale;
    pthread_t thread;
    double next_poll;
    atomic_bool is_stopped;
    Sink line;
} Call;

/* Clears the solver's result. The call must not be moved. */
void begin_call(Call *call, perigee_solver *solver);
/* Leaves no result unless `done`. */
perigee_error end_call(Call *call, bool done);

#endif
