#include "solve/budget.h"

#include "base/machine.h"
#include <limits.h>
#include <math.h>

SolveOptions solve_defaults(void) {
    return (SolveOptions){
        .tolerance = {1e-8, 0}, .time_limit = INFINITY, .iteration_limit = LONG_MAX};
}

bool solve_options_agree(const SolveOptions *options, Error *error) {
    if (options->variant == VARIANT_PAPER && !options->method)
        return FAIL_USAGE(error, "--variant paper needs --method, to say which paper");
    return !options->sensitivity || options->crossover != CROSSOVER_OFF ||
           FAIL_USAGE(error, "--sensitivity needs a basis, so it cannot go with --crossover off");
}

Budget budget_start(const SolveOptions *options) {
    return (Budget){options,    options->problem,          machine_seconds(), .phase = "starting",
                    .gap = NAN, .limit = STATUS_INACCURATE};
}

static bool is_out_of_time(void *owner) {
    Budget *budget = owner;
    const SolveOptions *options = budget->options;
    if (options->show_progress)
        options->show_progress(options->observer,
                               &(SolveProgress){budget->phase, budget->iterations, budget->gap});
    if (options->is_interrupted && options->is_interrupted(options->interrupter))
        budget->limit = STATUS_INTERRUPTED;
    else if (isfinite(options->time_limit) &&
             machine_seconds() - budget->started >= options->time_limit)
        budget->limit = STATUS_TIME_LIMIT;
    return budget->limit == STATUS_INTERRUPTED || budget->limit == STATUS_TIME_LIMIT;
}

bool budget_remains(Budget *budget) {
    if (!is_out_of_time(budget) && budget->iterations >= budget->options->iteration_limit)
        budget->limit = STATUS_ITERATION_LIMIT;
    return budget->limit == STATUS_INACCURATE;
}

TeamOptions budget_team(Budget *budget) {
    return (TeamOptions){budget->options->threads, 1 + budget->options->rivals, is_out_of_time,
                         budget};
}

bool budget_spend(Budget *budget, const Method *method, const Iterate *iterate) {
    const SolveOptions *options = budget->options;
    budget->iterations++;
    budget->factorisations += iterate->factored;
    budget->gap = iterate->gap;
    if (iterate->factoriser)
        budget->factoriser = iterate->factoriser;
    if (options->observe)
        options->observe(options->observer,
                         &(LogEntry){method->name, budget->problem, budget->iterations,
                                     machine_seconds() - budget->started, *iterate});
    return budget_remains(budget);
}
