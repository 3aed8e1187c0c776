/* Several methods on the same problems: the table of their times, and its statistics. */
#ifndef PERIGEE_IO_REPORTS_COMPARISON_H
#define PERIGEE_IO_REPORTS_COMPARISON_H

#include "io/reports/report.h"

/* auto and the six methods, in two variants. */
enum { MAX_CONTENDERS = 14 };

/* A method in one variant. */
typedef struct {
    const char *method;
    Variant variant;
    int rank; /* of the method among all, so that it has one colour in every plot */
} ContenderName;

/* How a contender did on a problem. A zeroed Score says that it did not run. */
typedef struct {
    bool has_run;
    Status status;
    double seconds, objective;
} Score;

typedef struct {
    Score of[MAX_CONTENDERS];
} Scores;

typedef struct {
    Pool pool;
    int contenders;
    ContenderName name[MAX_CONTENDERS];
    Scores *problem;
    size_t problems, capacity;
} Comparison;

/* A verified ray solves a problem, as an optimum does. */
static inline bool score_is_solved(Score score) {
    return score.has_run && (score.status == STATUS_OPTIMAL || score.status == STATUS_INFEASIBLE ||
                             score.status == STATUS_UNBOUNDED);
}

/* The least time of those that solved the problem, or infinity. */
double scores_fastest(const Scores *scores);
/* The median of the optimal objectives, which differ within the tolerance; or NaN. */
double scores_optimum(const Scores *scores);

/* False when memory runs out. */
bool comparison_add(Comparison *comparison, const Scores *scores);
/* The line of the table for the problem last added, with the heading if that is the first. */
void comparison_write_line(const Comparison *comparison, const ReportWriter *writer,
                           const char *problem);
void comparison_write_totals(const Comparison *comparison, const ReportWriter *writer);

#endif
