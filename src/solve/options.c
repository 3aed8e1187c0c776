#include "solve/options.h"

#include <limits.h>

SolveOptions solve_defaults(void) {
    return (SolveOptions){.tolerance = {1e-8, 0},
                          .time_limit = INFINITY,
                          .iteration_limit = LONG_MAX,
                          .presolve = true};
}

bool solve_options_agree(const SolveOptions *options, Error *error) {
    if (options->variant == VARIANT_PAPER && !options->method)
        return FAIL_USAGE(error, "--variant paper needs --method, to say which paper");
    return !options->sensitivity || options->crossover != CROSSOVER_OFF ||
           FAIL_USAGE(error, "--sensitivity needs a basis, so it cannot go with --crossover off");
}
