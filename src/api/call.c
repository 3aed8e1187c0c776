#include "api/call.h"

#include "api/iteration_log.h"
#include "base/machine.h"

/* A callback into an interpreter may cost more than an iteration. */
#define SECONDS_BETWEEN_POLLS 0.01

static bool is_interrupted(void *owner) {
    Call *call = owner;
    const perigee_solver *solver = call->solver;
    if (call->is_stopped || !pthread_equal(pthread_self(), call->thread) ||
        machine_seconds() < call->next_poll)
        return call->is_stopped;
    uselocale(call->host_locale);
    call->is_stopped = solver->stop(solver->stop_data) != 0;
    uselocale(solver->plain_locale);
    call->next_poll = machine_seconds() + SECONDS_BETWEEN_POLLS;
    return call->is_stopped;
}

/* Gives the caller the lines that were written, one by one. */
static void pass_lines_on(Call *call) {
    const perigee_solver *solver = call->solver;
    Sink *sink = &call->line;
    uselocale(call->host_locale);
    for (char *line = sink->buffer, *end; !sink->failure && line < sink->buffer + sink->used;
         line = end + 1) {
        end = memchr(line, '\n', (size_t)(sink->buffer + sink->used - line));
        *end = '\0';
        solver->log(line, solver->log_data);
    }
    uselocale(solver->plain_locale);
    sink->used = 0;
    call->next_poll = 0; /* what the log has shown may be a reason to stop */
}

static void observe(void *owner, const LogEntry *entry) {
    Call *call = owner;
    const Model *model = &call->solver->model;
    bool has_names = call->solver->result.problem == PROBLEM_LP &&
                     model->col_names.count == model->cols && model->row_names.count == model->rows;
    LogSubject subject = {.col_names = has_names ? &model->col_names : NULL,
                          .row_names = has_names ? &model->row_names : NULL};
    iteration_log_write(&call->line, &subject, entry);
    pass_lines_on(owner);
}

static void note(void *owner, const char *topic, const char *text) {
    iteration_log_note(&((Call *)owner)->line, topic, text);
    pass_lines_on(owner);
}

void begin_call(Call *call, perigee_solver *solver) {
    *call = (Call){solver,         solver->options,
                   blas_enter(),   uselocale(solver->plain_locale),
                   pthread_self(), .line = sink_to_memory()};
    call->options.is_interrupted = solver->stop ? is_interrupted : NULL;
    call->options.observe = solver->log ? observe : NULL;
    call->options.note = solver->log ? note : NULL;
    call->options.interrupter = call->options.observer = call;
    result_clear(&solver->result);
}

perigee_error end_call(Call *call, bool done) {
    if (!done)
        result_clear(&call->solver->result);
    sink_discard(&call->line);
    uselocale(call->host_locale);
    blas_leave(call->blas);
    return solver_verdict(call->solver, done);
}
