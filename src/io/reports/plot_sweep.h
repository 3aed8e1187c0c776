/* The picture of a sweep: the objective, and the columns that move most. */
#ifndef PERIGEE_IO_REPORTS_PLOT_SWEEP_H
#define PERIGEE_IO_REPORTS_PLOT_SWEEP_H

#include "io/reports/report.h"

/* The optima so far. Each is a parameter, an objective, a slope and the columns' values. */
typedef struct {
    Pool pool;
    int count, cols;
    bool has_breakpoints; /* and not merely evenly spaced points */
    double *values;
    size_t capacity;
} Curve;

/* A failure shows in the pool. */
void curve_add(Curve *curve, const Solution *optimum);
/* `parameter` names the horizontal axis. */
void plot_sweep(Sink *sink, const Curve *curve, const Report *report, const char *parameter);

#endif
