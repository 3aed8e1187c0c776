#include "solve/budget.h"

#include "base/machine.h"
#include <math.h>

Budget budget_start(const SolveOptions *options) {
    return (Budget){options, options->problem, machine_seconds(), .phase = "starting", .gap = NAN};
}

static bool was_stopped_by_clock(const Budget *budget) {
    return budget->limit == LIMIT_INTERRUPT || budget->limit == LIMIT_TIME;
}

static bool is_out_of_time(void *owner) {
    Budget *budget = owner;
    const SolveOptions *options = budget->options;
    if (options->show_progress)
        options->show_progress(options->observer,
                               &(SolveProgress){budget->phase, budget->iterations, budget->gap});
    if (options->is_interrupted && options->is_interrupted(options->interrupter))
        budget->limit = LIMIT_INTERRUPT;
    else if (isfinite(options->time_limit) &&
             machine_seconds() - budget->started >= options->time_limit)
        budget->limit = LIMIT_TIME;
    return was_stopped_by_clock(budget);
}

bool budget_remains(Budget *budget) {
    if (!is_out_of_time(budget) && budget->iterations >= budget->options->iteration_limit)
        budget->limit = LIMIT_ITERATIONS;
    return budget->limit == LIMIT_NONE;
}

TeamOptions budget_team(Budget *budget) {
    return (TeamOptions){budget->options->threads, 1 + budget->options->rivals, is_out_of_time,
                         budget};
}

bool budget_spend(Budget *budget, const Method *method, const Iterate *iterate) {
    const SolveOptions *options = budget->options;
    budget->iterations++;
    budget->factorisations += iterate->factored;
    budget->pivots += iterate->exchanges;
    budget->method_work += iterate->work;
    budget->gap = iterate->gap;
    if (iterate->factoriser)
        budget->factoriser = iterate->factoriser;
    if (options->observe) {
        LogEntry entry = {method_title(method), budget->problem, budget->iterations,
                          machine_seconds() - budget->started, *iterate};
        if (budget->restate)
            budget->restate(budget->owner, &entry.iterate);
        options->observe(options->observer, &entry);
    }
    return budget_remains(budget);
}

Outcome budget_outcome(const Budget *budget, End end, Error *error) {
    if (end == END_OPTIMAL)
        return OUTCOME_ACCEPTED;
    if (end == END_FAILED)
        return was_stopped_by_clock(budget) ? OUTCOME_STOPPED : outcome_out_of_memory(error);
    return end == END_STOPPED && budget->limit != LIMIT_NONE ? OUTCOME_STOPPED : OUTCOME_STALLED;
}

void budget_close(const Budget *budget, Solution *solution) {
    solution->variant = budget->options->variant;
    solution->factorisations = budget->factorisations;
    solution->pivots = budget->pivots;
    solution->factoriser = budget->factoriser;
}
