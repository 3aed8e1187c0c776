#include "solve/options.h"

#include "base/machine.h"
#include <limits.h>
#include <math.h>

SolveOptions solve_defaults(void) {
    return (SolveOptions){.tolerance = {DEFAULT_TOLERANCE, 0},
                          .time_limit = INFINITY,
                          .iteration_limit = LONG_MAX,
                          .cutoff = NAN,
                          .presolve = true,
                          .exact_vectors = true};
}

bool solve_options_agree(const SolveOptions *options, Error *error) {
    if (options->variant == VARIANT_PAPER && !options->method)
        return FAIL_USAGE(error, "--variant paper needs --method, to say which paper");
    if ((options->sensitivity || options->exact) && options->crossover == CROSSOVER_OFF)
        return FAIL_USAGE(error, "--%s needs a basis, so it cannot go with --crossover off",
                          options->exact ? "exact" : "sensitivity");
    if (options->fit.sum.is_given && options->fit.sum_at_most.is_given)
        return FAIL_USAGE(error, "--sum and --sum-at-most cannot go together");
    return true;
}

double solve_cpu_seconds(const SolveOptions *options) {
    return options->skips_cpu_clock ? NAN : machine_cpu_seconds();
}
