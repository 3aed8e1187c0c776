/* The pictures that --plot draws of a comparison. */
#ifndef PERIGEE_IO_REPORTS_PLOT_COMPARISON_H
#define PERIGEE_IO_REPORTS_PLOT_COMPARISON_H

#include "io/reports/comparison.h"
#include "io/reports/plot.h"

/* Dolan and More's performance profile: for each ratio, the share of the problems that a contender
 * solves within that ratio of the fastest time. */
void plot_profile(Sink *sink, const Comparison *comparison);
/* For one problem: how the objective of each contender closes in on the optimum. `history` has an
 * entry for each. */
void plot_contenders(Sink *sink, const Comparison *comparison, const Scores *scores,
                     History *history, const char *title);

#endif
