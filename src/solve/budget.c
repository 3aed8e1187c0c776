#include "solve/budget.h"

#include "base/machine.h"
#include <limits.h>
#include <math.h>

SolveOptions solve_defaults(void) {
    return (SolveOptions){
        .tolerance = {1e-8, 0}, .time_limit = INFINITY, .iteration_limit = LONG_MAX};
}

Budget budget_start(const SolveOptions *options) {
    return (Budget){options, options->problem, machine_seconds(), .limit = STATUS_INACCURATE};
}

bool budget_remains(Budget *budget) {
    const SolveOptions *options = budget->options;
    if (options->interrupted && *options->interrupted)
        budget->limit = STATUS_INTERRUPTED;
    else if (budget->iterations >= options->iteration_limit)
        budget->limit = STATUS_ITERATION_LIMIT;
    else if (isfinite(options->time_limit) &&
             machine_seconds() - budget->started >= options->time_limit)
        budget->limit = STATUS_TIME_LIMIT;
    return budget->limit == STATUS_INACCURATE;
}

bool budget_spend(Budget *budget, const Method *method, const Iterate *iterate) {
    const SolveOptions *options = budget->options;
    budget->iterations++;
    budget->factorisations += iterate->factored;
    if (options->observe)
        options->observe(options->observer,
                         &(LogEntry){method->name, budget->problem, budget->iterations,
                                     machine_seconds() - budget->started, *iterate});
    return budget_remains(budget);
}
