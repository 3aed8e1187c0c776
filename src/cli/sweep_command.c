/* sweep: a model, and either one of its numbers with a range, or another model to go towards. */
#include "cli/commands.h"

#include "analysis/sweep.h"
#include "base/machine.h"
#include "cli/inputs.h"
#include "cli/process.h"
#include "io/reports/plot_sweep.h"
#include "io/text/number.h"
#include <stdio.h>

typedef struct {
    const Options *options;
    Output *output;
    Model near, far;
    SweepPlan plan;
    char parameter[120]; /* its name, for the plot */
    Warnings warnings;
    Error error;
    Report report;
    Curve curve;
} Job;

/* A name may have any sign in it, so the range is what follows the last =. */
static bool read_range(Job *self, Span *name) {
    const char *text = self->options->vary, *equals = strrchr(text, '='),
               *colon = equals ? strchr(equals, ':') : NULL;
    SweepPlan *plan = &self->plan;
    if (!colon || !number_parse(span_between(equals + 1, colon), &plan->from) ||
        !number_parse(span_of(colon + 1), &plan->to) ||
        !(larger(fabs(plan->from), fabs(plan->to)) < INFINITE_BOUND) ||
        isnan(plan->from + plan->to))
        return FAIL_USAGE(&self->error,
                          "--vary takes NAME=FROM:TO with two finite numbers, not '%.80s'", text);
    *name = span_between(text, equals);
    return plan->from != plan->to ||
           FAIL_USAGE(&self->error, "the range of --vary is empty: it begins and ends at %.15g",
                      plan->from);
}

/* Both sides of an equation move. Of a row with two sides, the one that is nearer to the range
 * does. */
static bool vary_side(Job *self, int i) {
    double lower = self->near.row_lower[i], upper = self->near.row_upper[i],
           middle = (self->plan.from + self->plan.to) / 2;
    const char *name = names_get(&self->near.row_names, i);
    if (isinf(lower) && isinf(upper))
        return FAIL_USAGE(&self->error, "the row '%.80s' has no side to vary", name);
    bool moves_lower = fabs(middle - lower) <= fabs(middle - upper),
         moves_upper = !moves_lower || lower == upper;
    if (lower < upper && isfinite(upper - lower))
        warn_at(
            &self->warnings, NULL, 0,
            "the row '%.80s' has two sides, and the %s one is varied; for the other, use --towards",
            name, moves_lower ? "lower" : "upper");
    model_set_bounds(&self->near, self->near.cols + i, moves_lower ? self->plan.from : lower,
                     moves_upper ? self->plan.from : upper);
    model_set_bounds(&self->far, self->near.cols + i, moves_lower ? self->plan.to : lower,
                     moves_upper ? self->plan.to : upper);
    snprintf(self->parameter, sizeof self->parameter, "side of %.100s", name);
    return true;
}

static bool plan_to_vary(Job *self) {
    Span name;
    if (!read_range(self, &name))
        return false;
    int i = names_find(&self->near.row_names, name), j = names_find(&self->near.col_names, name);
    if (i >= 0 && j >= 0)
        return FAIL_USAGE(&self->error,
                          "'%.*s' is both a row and a column; rename one of them, or use --towards",
                          QUOTED(name));
    if (i < 0 && j < 0)
        return FAIL_USAGE(&self->error,
                          "--vary names '%.*s', and the model has no such row or column",
                          QUOTED(name));
    if (!model_copy(&self->far, &self->near))
        return out_of_memory(&self->error);
    if (i >= 0)
        return vary_side(self, i);
    self->near.cost[j] = self->plan.from;
    self->far.cost[j] = self->plan.to;
    snprintf(self->parameter, sizeof self->parameter, "cost of %.*s", QUOTED(name));
    return true;
}

/* Whatever the order of the entries within a column. `dense` has a 0 for each row. */
static bool have_same_entries(const Sparse *one, const Sparse *other, double *dense) {
    bool same = true;
    for (int j = 0; j < one->cols && same; j++) {
        sparse_add_column(one, j, 1, dense);
        same = sparse_length(one, j) == sparse_length(other, j);
        for (Offset p = other->start[j]; p < other->start[j + 1]; p++)
            same &= dense[other->index[p]] == other->value[p];
        sparse_add_column(one, j, -1, dense);
    }
    return same;
}

static bool plan_towards(Job *self) {
    const Model *near = &self->near, *far = &self->far;
    const char *path = self->options->towards, *other = NULL;
    if (!input_model(self->options, path, &self->far, &self->warnings, &self->error))
        return false;
    double *dense = NEW(&self->far.pool, double, larger_int(far->rows, far->cols));
    if (!dense)
        return out_of_memory(&self->error);
    if (!names_equal(&near->row_names, &far->row_names))
        other = "other names of rows, or another order of them";
    else if (!names_equal(&near->col_names, &far->col_names))
        other = "other names of columns, or another order of them";
    else if (near->sense != far->sense)
        other = "another sense";
    else if (!have_same_entries(&near->a, &far->a, dense))
        other = "another A";
    else if (!have_same_entries(&near->h, &far->h, dense))
        other = "another H";
    snprintf(self->parameter, sizeof self->parameter, "share of the way to %.90s", text_name(path));
    return !other ||
           FAIL_AT(
               &self->error, text_name(path), 0,
               "it has %s; only the costs, the bounds and the sides may differ from those of %s",
               other, self->report.file);
}

static bool read_inputs(Job *self) {
    const Options *options = self->options;
    double started = machine_seconds();
    bool done =
        input_model(options, options->files[0], &self->near, &self->warnings, &self->error) &&
        (options->vary ? plan_to_vary(self) : plan_towards(self));
    self->report.read_seconds = machine_seconds() - started;
    self->curve = (Curve){.cols = self->near.cols, .has_breakpoints = options->points == 0};
    return done;
}

static bool report_results(Job *self, Sweep *sweep) {
    Output *output = self->output;
    SolveOptions solve = output_solve_options(output);
    bool done = true;
    while (done && sweep_has_more(sweep) && !output_is_dead(output)) {
        Solution solution;
        done = sweep_next(sweep, &solve, &solution, &self->warnings, &self->error);
        output_warnings(output, &self->warnings, 0);
        report_set_model(&self->report, sweep_model(sweep));
        self->report.solution = &solution;
        if (done)
            output_report(output, &self->report);
        if (done && self->options->plot && solution.status == STATUS_OPTIMAL)
            curve_add(&self->curve, &solution);
        output_flush(output);
        self->warnings.count = 0;
        self->report.read_seconds = 0;
        self->report.solution = NULL;
        solution_free(&solution);
    }
    if (self->options->plot)
        plot_sweep(&output->plot, &self->curve, &self->report, self->parameter);
    return done;
}

int command_sweep(const Options *options, Output *output) {
    Job self = {options, output, .plan = {&self.near, &self.far, 0, 1, options->points}};
    self.report = (Report){text_name(options->files[0]), .warnings = &self.warnings};
    output_expect(output, 2);
    output_turn_to(output, 0);
    output->subject.file = self.report.file;
    output->subject.col_names = &self.near.col_names;
    output->subject.row_names = &self.near.row_names;
    Sweep *sweep = read_inputs(&self) ? sweep_create(self.plan, &self.error) : NULL;
    process_is_solving = true;
    if (!sweep || !report_results(&self, sweep))
        output_error(output, &self.error, self.error.kind == ERROR_USAGE ? NULL : &self.report);
    int code = output_close(output, NULL);
    sweep_free(sweep);
    pool_free(&self.curve.pool);
    model_free(&self.far);
    model_free(&self.near);
    return code;
}
