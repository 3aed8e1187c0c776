/* A stack of small problems in one call. The stack is cut into parts, which are the threads' tasks.
 * A part has a solver of its own, which answers each problem as a single call would, so the results
 * do not depend on the number of threads. */
#include "api/arrays.h"
#include "api/call.h"
#include "api/solving.h"
#include "base/choices.h"
#include "base/machine.h"
#include <stdio.h>

/* With more parts than threads, a slow part holds the others up less. */
enum { PARTS_A_THREAD = 8 };
enum { MOST_ARRAYS = 8 };

/* The arrays of one problem. */
typedef struct {
    int rows, cols;
    const double *array[MOST_ARRAYS]; /* in the order of the kind's names; NULL if not given */
} Layer;

typedef struct {
    ProblemClass problem;
    const char *names; /* of its arrays */
    int required;      /* how many of those, from the first */
    bool (*answer)(perigee_solver *solver, SolveOptions options, const Layer *it);
} Kind;

typedef struct {
    Pool pool; /* has the vectors of fits */
    Warnings warnings;
    bool has_failed;
    Error error;
} Part;

typedef struct {
    Call call;
    Team team;
    const Kind *kind;
    int count, rows, cols, parts;
    perigee_stacked array[MOST_ARRAYS];
    Part *part;
    atomic_int first_failure; /* the problem; `count` while there is none */
} Stack;

typedef struct {
    Stack *stack;
    int worker;
} Worker;

static perigee_matrix dense(int rows, int cols, const double *values) {
    return (perigee_matrix){rows, cols, .value = values};
}

static bool answer_qp(perigee_solver *solver, SolveOptions options, const Layer *it) {
    enum { A, H, C, LOWER, UPPER, ROW_LOWER, ROW_UPPER, START };
    const double *const *array = it->array;
    perigee_matrix a = dense(it->rows, it->cols, array[A]), h = dense(it->cols, it->cols, array[H]);
    return perigee_set_model(solver, &a, array[H] ? &h : NULL) == PERIGEE_OK &&
           perigee_set_vectors(solver, array[C], array[LOWER], array[UPPER], array[ROW_LOWER],
                               array[ROW_UPPER]) == PERIGEE_OK &&
           perigee_set_start(solver, array[START], NULL, NULL) == PERIGEE_OK &&
           answer_model(solver, options);
}

static bool answer_fit(perigee_solver *solver, SolveOptions options, const Layer *it) {
    enum { A, B, WEIGHTS, LOWER, UPPER, START };
    const double *const *array = it->array;
    perigee_matrix a = dense(it->rows, it->cols, array[A]), b = dense(it->rows, 1, array[B]),
                   weights = dense(it->rows, 1, array[WEIGHTS]),
                   start = dense(it->cols + options.fit.intercept, 1, array[START]);
    options.fit.lower = array[LOWER];
    options.fit.upper = array[UPPER];
    return values_are_bounds("lower", it->cols, array[LOWER], &solver->error) &&
           values_are_bounds("upper", it->cols, array[UPPER], &solver->error) &&
           answer_nnls(
               solver, options,
               (FitArrays){&a, &b, array[WEIGHTS] ? &weights : NULL, array[START] ? &start : NULL});
}

static bool answer_lcp(perigee_solver *solver, SolveOptions options, const Layer *it) {
    perigee_matrix m = dense(it->rows, it->cols, it->array[0]);
    return answer_nearest(solver, &options, (NearestArrays){PROBLEM_LCP, &m, it->array[1]});
}

static bool answer_ldp(perigee_solver *solver, SolveOptions options, const Layer *it) {
    perigee_matrix b = dense(it->rows, it->cols, it->array[0]);
    return answer_nearest(solver, &options,
                          (NearestArrays){PROBLEM_LDP, &b, it->array[1], it->array[2]});
}

static const char kind_names[] = "qp|nnls|lcp|ldp";
static const Kind kinds[] = {
    {PROBLEM_QP, "A|H|c|lower|upper|row_lower|row_upper|start", 1, answer_qp},
    {PROBLEM_NNLS, "A|b|weights|lower|upper|start", 2, answer_fit},
    {PROBLEM_LCP, "M|q", 2, answer_lcp},
    {PROBLEM_LDP, "B|c|point", 2, answer_ldp},
};

static bool take_arrays(Stack *stack, const char *problem, const perigee_stacked *arrays,
                        Error *error) {
    if (!problem || !arrays || stack->count < 1 || stack->rows < 0 || stack->cols < 0)
        return FAIL_USAGE(error, "a stack needs a class, arrays, a shape and at least one problem");
    int place = choices_require(kind_names, span_of(problem), "problem", error);
    if (place < 0)
        return false;
    stack->kind = &kinds[place];
    for (; arrays->name; arrays++) {
        place = choices_find(stack->kind->names, span_of(arrays->name));
        if (place < 0 || stack->array[place].name || arrays->stride < 0)
            return FAIL_USAGE(error,
                              "the array '%.80s' comes twice, has a negative stride, or is not one "
                              "of %s",
                              arrays->name, stack->kind->names);
        stack->array[place] = *arrays;
    }
    for (int k = 0; k < stack->kind->required; k++)
        if (!stack->array[k].name)
            return FAIL_USAGE(error, "this stack needs the first %d of the arrays %s",
                              stack->kind->required, stack->kind->names);
    return true;
}

static Layer layer_of(const Stack *stack, int k) {
    Layer layer = {stack->rows, stack->cols};
    for (int a = 0; a < MOST_ARRAYS; a++)
        if (stack->array[a].values)
            layer.array[a] = stack->array[a].values + k * stack->array[a].stride;
    return layer;
}

static bool stack_is_interrupted(void *owner) {
    const SolveOptions *options = &((Stack *)owner)->call.options;
    return options->is_interrupted && options->is_interrupted(options->interrupter);
}

static bool worker_is_interrupted(void *owner) {
    const Worker *self = owner;
    return team_must_stop(&self->stack->team, self->worker);
}

/* Moves the answer to problem k from the part's solver to the caller's. */
static bool collect(Stack *stack, int k, Result *own, bool is_answered, Part *part) {
    char place[32] = "";
    if (!is_answered || own->warnings.count > 0)
        snprintf(place, sizeof place, "problem %d, from 0", k);
    if (!is_answered)
        return error_locate(&part->error, place, 0);
    warnings_merge(&part->warnings, &own->warnings, place);
    stack->call.solver->result.solution[k] = own->solution[0];
    own->count = 0;
    pool_release(&own->pool, own->solution);
    pool_absorb(&part->pool, &own->pool);
    return true;
}

static void note_failure(Stack *stack, int k) {
    int first = stack->first_failure;
    while (k < first && !atomic_compare_exchange_weak(&stack->first_failure, &first, k))
        continue;
}

static void answer_part(void *context, int task, int worker) {
    Stack *stack = context;
    Part *part = &stack->part[task];
    int begin = (int)((long)stack->count * task / stack->parts),
        end = (int)((long)stack->count * (task + 1) / stack->parts);
    perigee_solver *solver = solver_with_options_of(stack->call.solver);
    part->has_failed = !solver && !out_of_memory(&part->error);
    if (!solver)
        return;
    locale_t outer_locale = uselocale(solver->plain_locale);
    Spares *outer = pool_recycle(&solver->spares);
    SolveOptions options = stack->call.options;
    options.threads = 1;
    options.skips_cpu_clock = true;
    options.is_interrupted = worker_is_interrupted;
    options.interrupter = &(Worker){stack, worker};
    for (int k = begin; k < end && k < stack->first_failure; k++) {
        Layer layer = layer_of(stack, k);
        options.problem = k;
        bool is_answered = stack->kind->answer(solver, options, &layer);
        if (!is_answered) {
            part->error = solver->error;
            note_failure(stack, k);
        }
        part->has_failed = !collect(stack, k, &solver->result, is_answered, part);
        result_clear(&solver->result);
    }
    pool_recycle(outer);
    uselocale(outer_locale);
    perigee_free(solver);
}

/* The first part that failed has the error, so that it is the same in every run. */
static bool gather_parts(Stack *stack) {
    perigee_solver *solver = stack->call.solver;
    bool done = true;
    for (Part *part = stack->part; part < stack->part + stack->parts; part++) {
        pool_absorb(&solver->result.pool, &part->pool);
        warnings_merge(&solver->result.warnings, &part->warnings, NULL);
        if (done && part->has_failed)
            solver->error = part->error;
        done = done && !part->has_failed;
    }
    return done;
}

static bool answer_stack(Stack *stack, Pool *pool) {
    const SolveOptions *options = &stack->call.options;
    Result *result = &stack->call.solver->result;
    Error *error = &stack->call.solver->error;
    double cpu_started = machine_cpu_seconds();
    bool has_intercept = stack->kind->problem == PROBLEM_NNLS && options->fit.intercept;
    int wanted = options->observe ? 1 : smaller_int(stack->count, MAX_THREADS);
    stack->parts = smaller_int(stack->count,
                               PARTS_A_THREAD * team_grow(&stack->team, blas_most_callers(wanted)));
    if (!(stack->part = NEW(pool, Part, stack->parts)))
        return out_of_memory(error);
    if (!begin_result(result, stack->count, stack->rows, stack->cols + has_intercept, error))
        return false;
    result->problem = stack->kind->problem;
    team_run(&stack->team, stack->parts, answer_part, stack);
    double cpu_seconds = (machine_cpu_seconds() - cpu_started) / stack->count;
    for (int k = 0; k < stack->count; k++)
        result->solution[k].cpu_seconds = cpu_seconds;
    return gather_parts(stack);
}

perigee_error perigee_solve_stack(perigee_solver *solver, const char *problem, int32_t count,
                                  int32_t rows, int32_t cols, const perigee_stacked *arrays) {
    if (!solver)
        return PERIGEE_BAD_ARGUMENT;
    Pool pool = {0};
    Stack stack = {.count = count, rows, cols, .first_failure = count};
    begin_call(&stack.call, solver);
    team_start(&stack.team,
               (TeamOptions){solver->options.threads, 1, stack_is_interrupted, &stack});
    bool done = take_arrays(&stack, problem, arrays, &solver->error) && answer_stack(&stack, &pool);
    team_free(&stack.team);
    pool_free(&pool);
    return end_call(&stack.call, done);
}
