#include "methods/penalty/schedule.h"

/* The defaults are the paper's, which found the best rho for each power by experiment. */
Schedule paper_schedule(const Run *run, Version usual) {
    static const double best_rho[] = {0.02, 0.3, 0.4};
    int power = 2 + (int)setting(run, "power", 0);
    Version version = (Version)(1 + (int)setting(run, "version", usual - 1));
    double rho =
        setting(run, "rho", version == VERSION_STEEPEST_DESCENT ? 0.5 : best_rho[power - 2]);
    return (Schedule){power, version, setting(run, "mu", 0.01), rho,
                      setting(run, "accuracy", 1e-8)};
}
