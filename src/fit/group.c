/* An nnls runs one method and, on auto, a second for the samples that the first leaves unfinished.
 * Samples are solved in blocks, which share matrix products and are the threads' tasks; the blocks
 * of a batch are handed on in order when all are done. Blocks do not depend on the number of
 * threads, so neither do the results. */
#include "fit/group.h"

#include "base/machine.h"
#include "check/referee.h"
#include "fit/as_qp.h"
#include "linalg/blas_setup.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/budget.h"
#include "solve/choice.h"
#include "transform/units.h"

enum { BLOCK_SAMPLES = 64, BLOCKS_A_THREAD = 12, BATCH_BYTES = 64 << 20 };

/* A method with the work that it shares between samples. */
typedef struct {
    const Method *method;
    const ConeSolver *solver;
    void *prepared;
} Engine;

typedef struct {
    Budget budget;
    const Method *first_method, *last_method;
    const Method *method; /* whose fit is the best */
    FitEvidence best;
} Sample;

typedef struct {
    Pool pool;
    ExtendedFit extended;
    Cone cone;
    Team team;
    FitGroup group;
    const SolveOptions *options;
    Engine first, second;
    int block_samples;
    int begin, count;  /* the batch, within the group */
    double head_start; /* seconds that count against the time limit of the first sample */
    Sample *sample;
    bool *settled;
    double *unit; /* what each b was multiplied by */
    double *samples, *x, *residual, *gradient;
    double *trial_x; /* of a second method */
    Error *errors;   /* one for each block */
} Fit;

/* One call of an engine, on samples `offset` onwards of the batch. */
typedef struct {
    Fit *fit;
    const Engine *engine;
    FitBlock block;
    int offset, timed;
    bool failed; /* for want of memory */
} Call;

/* The column of B that is sample k of the batch. */
static int column_in_b(const Fit *fit, int k) {
    return fit->group.first +
           (fit->group.member ? fit->group.member[fit->begin + k] : fit->begin + k);
}

static bool report(Run *run, const Iterate *iterate) {
    Call *call = run->dispatcher;
    Sample *sample = &call->fit->sample[call->offset + call->block.current];
    if (call->timed != call->block.current && sample->budget.iterations == 0 &&
        isfinite(call->fit->options->time_limit))
        sample->budget.started = call->timed < 0 ? sample->budget.started : machine_seconds();
    call->timed = call->block.current;
    Iterate shown = *iterate;
    shown.objective /= call->block.unit[call->block.current];
    shown.x = NULL;
    Quantity *dual = run->is_logged ? quantities_find(&shown.own, LOG_DUAL_OBJECTIVE) : NULL;
    if (dual)
        dual->value /= call->block.unit[call->block.current];
    return budget_spend(&sample->budget, call->engine->method, &shown);
}

/* Fills in the residuals and gradients of `count` samples, from `offset` in the batch. */
static void evaluate(Fit *fit, int offset, int count, const double *x) {
    int m = fit->cone.a.rows, n = fit->cone.a.cols;
    cone_evaluate(&fit->cone, count, fit->samples + dense_at(0, offset, m), x,
                  fit->residual + dense_at(0, offset, m), fit->gradient + dense_at(0, offset, n));
    for (int k = 0; k < count; k++)
        cone_remove_multiplier(&fit->cone, fit->unit[offset + k], x + dense_at(0, k, n),
                               fit->gradient + dense_at(0, offset + k, n));
}

static FitVerdict measure(const Fit *fit, int k, const double *x) {
    int m = fit->cone.a.rows, n = fit->cone.a.cols;
    return cone_check(&fit->cone, fit->samples + dense_at(0, k, m), fit->unit[k], x,
                      fit->residual + dense_at(0, k, m), fit->gradient + dense_at(0, k, n));
}

static bool passes(Run *run, const double *x) {
    Call *call = run->dispatcher;
    Fit *fit = call->fit;
    const Cone *cone = &fit->cone;
    int k = call->offset + call->block.current;
    evaluate(fit, k, 1, x);
    FitVerdict verdict = measure(fit, k, x);
    bool has_nearer = false;
    if (fit_score(verdict, fit->options->tolerance) > 1)
        return false;
    call->failed |= !cone_seek_nearer(cone, fit->samples + dense_at(0, k, cone->a.rows),
                                      fit->unit[k], x, fit->gradient + dense_at(0, k, cone->a.cols),
                                      verdict, fit->options->tolerance, &has_nearer);
    return !has_nearer;
}

/* Has the referee judge the fits in x. Each sample is left with the x, residual and gradient of its
 * best fit. */
static void judge(Fit *fit, const Engine *engine, int offset, int count, const double *x) {
    int n = fit->cone.a.cols;
    evaluate(fit, offset, count, x);
    for (int k = offset; k < offset + count; k++, x += n) {
        Sample *sample = &fit->sample[k];
        double *kept = fit->x + dense_at(0, k, n);
        if (!referee_judge_fit(&sample->best, measure(fit, k, x), fit->settled[k],
                               fit->options->tolerance)) {
            evaluate(fit, k, 1, kept);
            continue;
        }
        sample->method = engine->method;
        if (x != kept)
            vector_copy(n, x, kept);
    }
}

static bool start_engine(Engine *engine, const Method *method, Fit *fit, int samples,
                         Error *error) {
    *engine = (Engine){method, method->cone[fit->options->variant], NULL};
    Run run = run_with_options(fit->options, error);
    if (fit->cone.is_bounded && engine->solver && !engine->solver->takes_bounds)
        engine->solver = NULL;
    return !engine->solver ||
           (engine->prepared = engine->solver->prepare(&fit->cone, samples, &run)) != NULL;
}

/* Puts the start of sample k into the cone's units, and within its bounds. */
static void take_start(const Fit *fit, int k, double *x) {
    const FitTerms *terms = &fit->options->fit;
    const double *start =
        fit->options->start_x + dense_at(0, column_in_b(fit, k), terms->start_stride);
    for (int j = 0; j < fit->group.a->cols + terms->intercept; j++)
        x[j] = fit->unit[k] *
               clamp(start[j] / fit->cone.scale[j], fit->cone.lower[j], fit->cone.upper[j]);
}

static bool call_engine(Fit *fit, const Engine *engine, int offset, int count, double *x,
                        Error *error) {
    int m = fit->cone.a.rows, n = fit->cone.a.cols;
    const double *start = fit->options->start_x;
    for (int k = 0; k < count; k++) {
        fit->sample[offset + k].last_method = engine->method;
        fit->settled[offset + k] = false;
        vector_fill(n, 0, x + dense_at(0, k, n));
        if (start)
            take_start(fit, offset + k, x + dense_at(0, k, n));
    }
    Call call = {fit,
                 engine,
                 {count, fit->samples + dense_at(0, offset, m), x, fit->unit + offset,
                  start != NULL, fit->settled + offset, 0, passes},
                 offset,
                 -1};
    Run run = run_with_options(fit->options, error);
    run.report = report;
    run.note = NULL; /* it would repeat for each block */
    run.dispatcher = &call;
    if (!(engine->solver ? engine->solver->solve(engine->prepared, &call.block, &run)
                         : fit_as_qp(engine->method, &fit->cone, &call.block, &run)))
        return false;
    judge(fit, engine, offset, count, x);
    return !call.failed || out_of_memory(error);
}

static void solve_block(void *context, int block, int worker) {
    (void)worker;
    Fit *fit = context;
    int m = fit->cone.a.rows, offset = block * fit->block_samples,
        count = smaller_int(fit->block_samples, fit->count - offset);
    Budget budget = budget_start(fit->options);
    budget.started -= fit->head_start;
    for (int k = offset; k < offset + count; k++) {
        double *b = fit->samples + dense_at(0, k, m);
        extended_fit_sample(&fit->extended, fit->group.b, column_in_b(fit, k), b);
        budget.problem = fit->options->problem + column_in_b(fit, k);
        fit->sample[k] = (Sample){budget, .first_method = fit->first.method, .best = NO_FIT_YET};
        fit->unit[k] = unit_scale(vector_largest(m, b));
        vector_scale(m, fit->unit[k], b);
    }
    fit->errors[block].text[0] = '\0';
    call_engine(fit, &fit->first, offset, count, fit->x + dense_at(0, offset, fit->cone.a.cols),
                &fit->errors[block]);
}

/* On auto, a sample that the first method left unfinished goes to a second. */
static bool retry_unfinished(Fit *fit, Error *error) {
    if (fit->options->method || fit->options->variant == VARIANT_PAPER)
        return true;
    for (int k = 0; k < fit->count; k++) {
        Sample *sample = &fit->sample[k];
        if (sample->best.score <= 1 || sample->budget.limit != LIMIT_NONE)
            continue;
        if (!fit->second.method &&
            !start_engine(&fit->second, second_choice_for_cone(&fit->cone, fit->first.method), fit,
                          1, error))
            return false;
        if (!call_engine(fit, &fit->second, k, 1, fit->trial_x, error))
            return false;
    }
    return true;
}

static bool solve_batch(Fit *fit, Error *error) {
    int blocks = (fit->count + fit->block_samples - 1) / fit->block_samples;
    team_run(&fit->team, blocks, solve_block, fit);
    for (int block = 0; block < blocks; block++)
        if (fit->errors[block].text[0]) {
            *error = fit->errors[block];
            return false;
        }
    return retry_unfinished(fit, error);
}

/* Takes sample k back to the user's units, in place. */
static Solution finish_sample(Fit *fit, int k) {
    int m = fit->cone.a.rows, n = fit->cone.a.cols;
    const Sample *sample = &fit->sample[k];
    Solution solution = {.objective = sample->best.verdict.distance / fit->unit[k],
                         .bound = NAN,
                         .residuals = sample->best.verdict.residuals,
                         .x = fit->x + dense_at(0, k, n),
                         .z = fit->gradient + dense_at(0, k, n),
                         .activity = fit->samples + dense_at(0, k, m),
                         .y = fit->residual + dense_at(0, k, m),
                         .method = sample->method->name,
                         .iterations = sample->budget.iterations};
    budget_close(&sample->budget, &solution);
    solution_add_step(&solution, sample->first_method->name);
    solution_add_step(&solution, sample->last_method->name);
    vector_add(m, -1, solution.y, solution.activity);
    vector_scale(m, 1 / fit->unit[k], solution.activity);
    Units units = {{n, m, fit->cone.scale, NULL, fit->unit[k]}};
    units_back(&units, (PrimalDual){solution.x, solution.y, solution.z});
    /* A fit that passes may still be too large for a double in the user's units. */
    bool is_finite = vector_is_finite(n, solution.x);
    referee_rule((Evidence){.has_optimum = is_finite && sample->best.score <= 1}, PROBLEM_NNLS,
                 sample->budget.limit, &solution);
    extended_fit_restore(&fit->extended, fit->group.b, column_in_b(fit, k), &solution);
    return solution;
}

static bool allocate_batch(Fit *fit, int samples, int threads, int *batch) {
    Pool *pool = &fit->pool;
    int m = fit->cone.a.rows, n = fit->cone.a.cols;
    double sample_bytes = 16.0 * m + 16.0 * n + 1;
    fit->block_samples = (int)clamp(BATCH_BYTES / 8.0 / sample_bytes, 1, BLOCK_SAMPLES);
    int blocks = threads == 1 ? 1
                              : (int)clamp(BATCH_BYTES / sample_bytes / fit->block_samples, threads,
                                           threads * BLOCKS_A_THREAD);
    *batch = smaller_int(samples, blocks * fit->block_samples);
    fit->sample = NEW_UNSET(pool, Sample, *batch);
    fit->settled = NEW_UNSET(pool, bool, *batch);
    fit->unit = NEW_UNSET(pool, double, *batch);
    fit->errors = NEW_UNSET(pool, Error, blocks);
    fit->samples = NEW_UNSET(pool, double, dense_at(0, *batch, m));
    fit->residual = NEW_UNSET(pool, double, dense_at(0, *batch, m));
    fit->trial_x = NEW_UNSET(pool, double, n);
    fit->x = NEW_UNSET(pool, double, dense_at(0, *batch, n));
    fit->gradient = NEW_UNSET(pool, double, dense_at(0, *batch, n));
    return !pool->failed;
}

static bool warn_of_likeness(const Fit *fit, int samples, Delivery *delivery, Error *error) {
    Likeness likeness;
    if (delivery->is_warned || !delivery->receiver->hear_of_likeness)
        return true;
    delivery->is_warned = true;
    if (!likeness_find(&fit->cone, samples, &likeness))
        return out_of_memory(error);
    int shown = fit->group.a->cols + fit->options->fit.intercept; /* without any slack column */
    if (likeness.column >= 0 && likeness.column < shown && likeness.partner < shown)
        delivery->receiver->hear_of_likeness(delivery->receiver->owner, likeness);
    return true;
}

static bool solve_batches(Fit *fit, double started, double cpu_started, Delivery *delivery,
                          Error *error) {
    const SolveOptions *options = fit->options;
    int samples = fit->group.count, batch = 0;
    /* With many samples, our threads each take blocks. With few, the threads go to BLAS. */
    double m = fit->cone.a.rows, n = fit->cone.a.cols;
    if (fit->cone.a.dense && samples <= BLOCK_SAMPLES &&
        !blas_start_for(m * n * smaller(m, n), &fit->team, error))
        return false;
    bool is_parallel = samples > BLOCK_SAMPLES && !options->observe && !options->show_progress;
    int threads = is_parallel ? team_grow(&fit->team, blas_most_callers(MAX_THREADS)) : 1;
    const Method *method = options->method ? options->method : choose_for_cone(&fit->cone, samples);
    if (!allocate_batch(fit, samples, threads, &batch))
        return out_of_memory(error);
    if (!warn_of_likeness(fit, samples, delivery, error) ||
        !start_engine(&fit->first, method, fit, samples, error))
        return false;
    double shared = fit->head_start = (machine_seconds() - started) / samples;
    double shared_cpu = (solve_cpu_seconds(options) - cpu_started) / samples;

    for (fit->begin = 0; fit->begin < samples; fit->begin += batch) {
        fit->count = smaller_int(batch, samples - fit->begin);
        started = machine_seconds();
        cpu_started = solve_cpu_seconds(options);
        if (!solve_batch(fit, error))
            return false;
        double seconds = shared + (machine_seconds() - started) / fit->count;
        double cpu_seconds = shared_cpu + (solve_cpu_seconds(options) - cpu_started) / fit->count;
        for (int k = 0; k < fit->count; k++) {
            Solution solution = finish_sample(fit, k);
            solution.seconds = seconds;
            solution.cpu_seconds = cpu_seconds;
            delivery->has_ended =
                !delivery->receive(delivery->owner, column_in_b(fit, k), &solution);
            if (delivery->has_ended)
                return true;
        }
    }
    return true;
}

bool solve_fit_group(FitGroup group, const SolveOptions *options, Delivery *delivery,
                     Error *error) {
    double started = machine_seconds(), cpu_started = solve_cpu_seconds(options);
    Fit fit = {.group = group, .options = options};
    team_start(&fit.team, (TeamOptions){options->threads, 1 + options->rivals});
    bool done = (extended_fit_create(&fit.extended, group.a, options->fit, group.weight) &&
                 extended_fit_cone(&fit.extended, &fit.cone)) ||
                out_of_memory(error);
    done = done && solve_batches(&fit, started, cpu_started, delivery, error);
    if (fit.first.prepared)
        fit.first.solver->release(fit.first.prepared);
    if (fit.second.prepared)
        fit.second.solver->release(fit.second.prepared);
    team_free(&fit.team);
    cone_free(&fit.cone);
    pool_free(&fit.extended.pool);
    pool_free(&fit.pool);
    return done;
}
