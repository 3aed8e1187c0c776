#include "solve/inner_solve.h"

#include "solve/dispatch.h"

bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Status *limit, Error *error) {
    const SolveOptions *own = outer->options;
    SolveOptions options = solve_defaults();
    options.time_limit = own->time_limit;
    options.iteration_limit = most_iterations;
    options.threads = own->threads;
    options.rivals = own->rivals;
    options.is_interrupted = own->is_interrupted;
    options.interrupter = own->interrupter;
    options.show_progress = own->show_progress;
    options.observer = own->observer;
    options.start_basis = start;
    options.is_inner = true;
    Budget budget = budget_start(&options);
    budget.started = outer->started;
    Warnings unheard = {0};
    bool done = dispatch((Problem){lp, PROBLEM_LP}, &budget, vertex, &unheard, error);
    *limit = budget.limit;
    return done;
}
