/* The picture that --plot draws: convergence, and where they apply, a fit or a path in the plane.
 */
#ifndef PERIGEE_IO_REPORTS_PLOT_H
#define PERIGEE_IO_REPORTS_PLOT_H

#include "io/reports/report.h"

/* One iteration. All are doubles so that a chart can step through an array of them. */
typedef struct {
    double iteration, seconds, objective, primal, dual, gap, parameter;
    double x[2]; /* NaN unless the problem has two columns */
} PlotPoint;

enum { PLOT_STRIDE = sizeof(PlotPoint) / sizeof(double) };

/* A long run is thinned as it goes, so that its plot stays small. The last sample is always kept.
 */
typedef struct {
    Pool pool;
    PlotPoint *sample;
    int count;
    long seen, stride; /* kept when (seen & stride) == 0; stride is 2^k - 1 */
    bool has_passing;  /* the last sample is there only until the next comes */
} History;

void history_add(History *history, PlotPoint sample);

typedef struct {
    const History *history;
    const Report *report;
    bool is_fit, has_row_labels; /* labels from the input, not numbered by perigee */
    const Model *region;         /* of a problem in two columns, or NULL */
    const double *origin;        /* the point that an ldp in two columns projects, or NULL */
} Picture;

void plot_write(Sink *sink, const Picture *picture);

#endif
