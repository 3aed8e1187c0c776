/* A result, and the state of what writes results. docs/output.md describes the formats. */
#ifndef PERIGEE_IO_REPORTS_REPORT_H
#define PERIGEE_IO_REPORTS_REPORT_H

#include "io/reports/given.h"
#include "io/text/sink.h"
#include "model/model.h"
#include "model/solution.h"

typedef enum { FORMAT_TEXT, FORMAT_JSON, FORMAT_CSV, FORMAT_SOL, FORMAT_NPY } ReportFormat;

typedef struct {
    const char *file, *name; /* name may be NULL */
    const char *problem;     /* NULL if the file could not be read */
    const Solution *solution;
    const Names *col_names, *row_names;
    int cols, rows;     /* where there are no names to count */
    const Model *model; /* of an lp or a qp, or NULL */
    double read_seconds;
    const GivenOptions *settings; /* or NULL */
    const char *requested;        /* the method that was asked for, such as "auto"; or NULL */
    const Warnings *warnings;
    const char *message;       /* of an error, or of a check */
    const char *const *inputs; /* how each table was read; ends with NULL; or NULL */
    const char *axis;          /* the heading of the labels of its rows, or NULL */
    const Violation *violations;
    int violation_count;
} Report;

static inline void report_set_model(Report *report, const Model *model) {
    report->model = model;
    report->name = model->name;
    report->problem = problem_name(model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP);
    report->col_names = &model->col_names;
    report->row_names = &model->row_names;
}

static inline void report_set_findings(Report *report, const Findings *findings) {
    report->message = findings->message;
    report->violations = findings->violation;
    report->violation_count = findings->violations;
}

/* The columns or the rows of a report. What there is none of is NULL. */
typedef struct {
    const Names *names;
    int first, count; /* of its variables */
    const double *value, *dual, *ray;
    const unsigned char *basis;
    Ranges cost, bound;
} ReportPart;

static inline ReportPart report_columns(const Report *report) {
    const Solution *it = report->solution;
    return (ReportPart){report->col_names,
                        0,
                        report->col_names ? report->col_names->count : report->cols,
                        it->x,
                        it->z,
                        it->col_ray,
                        it->basis ? it->basis : it->active_set,
                        it->cost_range,
                        it->bound_range};
}

static inline ReportPart report_rows(const Report *report) {
    const Solution *it = report->solution;
    int n = report_columns(report).count;
    ReportPart part = {
        report->row_names, n,     report->row_names ? report->row_names->count : report->rows,
        it->activity,      it->y, it->row_ray};
    if (it->basis || it->active_set)
        part.basis = (it->basis ? it->basis : it->active_set) + n;
    if (it->bound_range.low)
        part.bound = (Ranges){it->bound_range.low + n, it->bound_range.high + n};
    return part;
}

static inline const char *report_variable_name(const Report *report, int v) {
    int n = report->col_names->count;
    return v < n ? names_get(report->col_names, v) : names_get(report->row_names, v - n);
}

typedef enum { GATHER_VALUES, GATHER_FITTED, GATHER_RESIDUALS } Gathered;

/* Writes a series of reports. `is_series` says that there will be more than one. */
typedef struct {
    Pool pool;
    Sink *sink;
    ReportFormat format;
    bool summary, colour, is_series;
    bool is_whole;                                             /* text leaves no line out */
    bool with_ranges, with_conflict, with_repair, with_prices; /* these were asked for */
    bool is_sweep;
    bool as_matrix;    /* csv gathers one vector of each, and writes them side by side at the end */
    bool with_quality; /* of a fit */
    bool with_rows_used; /* by a fit */
    bool compares;       /* each problem has a result for each of several methods */
    bool has_heading;    /* report_write_heading has been called, here or in a parent process */
    Gathered gathered;
    const char *corner; /* of that matrix; NULL for "name" */
    int name_width; /* of the first column of the text table, if more than the usual is needed */
    long written;
    Names labels;
    double *values;
    size_t capacity;
} ReportWriter;

/* Whether the results go into the table of a comparison, and are not written one by one. */
static inline bool report_is_in_table(const ReportWriter *writer) {
    return writer->compares && writer->format == FORMAT_TEXT && writer->summary &&
           writer->is_series;
}

#endif
