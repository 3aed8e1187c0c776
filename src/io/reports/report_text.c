/* The report for a person. Scripts should read json or csv: this layout may change. */
#include "io/reports/formats.h"

#include "io/reports/listing.h"
#include "io/reports/report_details.h"
#include "io/text/escape.h"

static void write_status(const ReportWriter *writer, Status status, int width) {
    const char *colour = "\033[33m"; /* yellow */
    if (status == STATUS_OPTIMAL || status == STATUS_FEASIBLE)
        colour = "\033[32m"; /* green */
    else if (status == STATUS_ERROR)
        colour = "\033[31m"; /* red */
    sink_format(writer->sink, "%s%-*s%s", writer->colour ? colour : "", width, status_name(status),
                writer->colour ? "\033[0m" : "");
}

static void write_seconds(Sink *sink, double seconds) {
    if (seconds < 1)
        sink_format(sink, "%.3g ms", 1e3 * seconds);
    else
        sink_format(sink, "%.2f s", seconds);
}

static void write_method(Sink *sink, const Report *report) {
    const Solution *solution = report->solution;
    sink_format(sink, "method     %s (%s), %ld iteration%s", solution->method,
                variant_name(solution->variant), solution->iterations,
                solution->iterations == 1 ? "" : "s");
    for (int k = 0; k < solution->step_count &&
                    (solution->step_count > 1 || solution_step(solution, 0) != solution->method);
         k++)
        sink_format(sink, "%s%s", k == 0 ? "; steps: " : ", ", solution_step(solution, k));
    if (solution->pivots > 0 && strcmp(solution->method, "simplex") != 0)
        sink_format(sink, " (%ld pivot%s)", solution->pivots, solution->pivots == 1 ? "" : "s");
    sink_text(sink, "\ntime       ");
    write_seconds(sink, solution->seconds);
    sink_text(sink, ", after ");
    write_seconds(sink, report->read_seconds);
    sink_text(sink, " of reading\n");
}

static void write_inputs(Sink *sink, const Report *report) {
    for (const char *const *input = report->inputs; input && *input; input++) {
        sink_text(sink, "read       ");
        plain_text(sink, *input);
        sink_char(sink, '\n');
    }
}

static void write_quality(Sink *sink, FitQuality quality, bool with_rows) {
    sink_format(sink, "fit        RMSE %.6g", quality.rmse);
    if (!isnan(quality.r_squared))
        sink_format(sink, ", R\xc2\xb2 %.6f", quality.r_squared);
    if (!isnan(quality.cosine))
        sink_format(sink, ", cosine %.6f", quality.cosine);
    if (with_rows)
        sink_format(sink, ", on %.0f rows", quality.rows);
    sink_char(sink, '\n');
}

static void write_exact(Sink *sink, const ExactAnswer *exact) {
    enum { LONGEST_FRACTION = 60 };
    if (!exact->objective)
        sink_text(sink, "exact      proved in rational arithmetic\n");
    else if (strlen(exact->objective) <= LONGEST_FRACTION)
        sink_format(sink, "exact      %s\n", exact->objective);
    else
        sink_format(sink, "exact      %s, rounded from a fraction of %zu characters\n",
                    exact->leading_digits, strlen(exact->objective));
}

static void write_or_dash(Sink *sink, int width, int digits, double value) {
    if (isfinite(value))
        sink_format(sink, " %*.*g", width, digits, value);
    else
        sink_format(sink, " %*s", width, "-");
}

static void write_block(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    Residuals residuals = solution->residuals;
    sink_text(sink, writer->written > 0 ? "\nproblem    " : "problem    ");
    plain_text(sink, report->file);
    if (report->name && report->name[0]) {
        sink_text(sink, ": ");
        plain_text(sink, report->name);
    }
    if (report->problem && report->col_names)
        sink_format(sink, " (%s, %d rows, %d columns)", report->problem, report->row_names->count,
                    report->col_names->count);
    sink_char(sink, '\n');
    write_inputs(sink, report);
    sink_text(sink, "status     ");
    write_status(writer, solution->status, 0);
    sink_char(sink, '\n');
    if (solution->status == STATUS_ERROR)
        return;
    if (report->message)
        sink_format(sink, "note       %s\n", report->message);
    if (solution->sweep.is_given)
        sink_format(sink, "parameter  %.10g\n", solution->sweep.parameter);
    if (solution->sweep.is_given && !isnan(solution->sweep.slope))
        sink_format(sink, "slope      %.10g\n", solution->sweep.slope);
    if (isfinite(solution->objective))
        sink_format(sink, "objective  %.10g\n", solution->objective);
    if (solution->method && !isnan(solution->bound))
        sink_format(sink, "bound      %.10g\n", solution->bound);
    if (solution->exact.is_given)
        write_exact(sink, &solution->exact);
    if (solution->is_fit)
        write_quality(sink, solution->quality, writer->with_rows_used);
    if (!isnan(residuals.dual))
        sink_format(sink, "residuals  primal %.1e, dual %.1e, gap %.1e\n", residuals.primal,
                    residuals.dual, residuals.gap);
    else if (!isnan(residuals.primal))
        sink_format(sink, "residuals  primal %.1e\n", residuals.primal);
    if (solution->method)
        write_method(sink, report);
    if (solution->basis && solution->dual_uniqueness != OPTIMUM_UNIQUE && !solution->prices.of &&
        !solution->sweep.is_given)
        sink_format(
            sink,
            "note       the shadow prices %s unique: --prices NAMES gives the slope on each side\n",
            solution->dual_uniqueness == OPTIMUM_NOT_UNIQUE ? "are not" : "may not be");
    if (solution->basis && !solution->sweep.is_given && solution->uniqueness != OPTIMUM_UNIQUE)
        sink_text(sink,
                  solution->uniqueness == OPTIMUM_NOT_UNIQUE
                      ? "note       the optimum is not unique: other points have this objective\n"
                      : "note       the optimum may not be unique: a nonbasic dual is 0\n");
    if (solution->is_relaxed)
        sink_text(
            sink,
            solution->is_integral
                ? "note       the integer columns have whole values, although they were relaxed\n"
                : "note       this is the relaxation: some integer columns have fractional "
                  "values\n");
    if (report->col_names)
        report_write_details(writer, report);
}

/* The three greatest values, which for a fit are the main ingredients. */
static void write_greatest(Sink *sink, const Names *names, const double *x) {
    int shown[3] = {-1, -1, -1};
    for (int rank = 0; rank < COUNT_OF(shown); rank++) {
        for (int j = 0; j < names->count; j++)
            if (x[j] != 0 && j != shown[0] && j != shown[1] &&
                (shown[rank] < 0 || fabs(x[j]) > fabs(x[shown[rank]])))
                shown[rank] = j;
        if (shown[rank] < 0)
            return;
        sink_text(sink, rank == 0 ? "  " : ", ");
        plain_text(sink, names_get(names, shown[rank]));
        sink_format(sink, " %.4g", x[shown[rank]]);
    }
}

/* A comparison has a table of its own; see comparison.h. */
static bool has_line_for_each(const ReportWriter *writer) {
    return writer->is_series && !writer->compares &&
           (writer->summary || ((writer->as_matrix || writer->is_sweep) && !writer->is_whole));
}

static bool shows_values(const ReportWriter *writer) {
    return (writer->as_matrix || writer->is_sweep) && !writer->summary;
}

void report_write_text_heading(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    if (!has_line_for_each(writer))
        return;
    if (writer->is_sweep) {
        sink_format(sink, "%17s  %-15s %17s %17s%s\n", "parameter", "status", "objective", "slope",
                    shows_values(writer) ? "  greatest values" : "");
        return;
    }
    if (report && report->inputs) {
        write_inputs(sink, report);
        sink_char(sink, '\n');
    }
    sink_format(sink, "%-*s %-15s %17s%s%s %6s %10s%s\n",
                larger_int(NAME_WIDTH, writer->name_width), "problem", "status", "objective",
                writer->with_quality ? "       RMSE        R\xc2\xb2    cosine" : "",
                writer->with_rows_used ? "   rows" : "", "iters", "seconds",
                shows_values(writer) ? "  greatest values" : "");
}

static void write_line(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    int width = larger_int(NAME_WIDTH, writer->name_width);
    listing_name(sink, writer->as_matrix && report->name ? report->name : report->file, width);
    write_status(writer, solution->status, 15);
    write_or_dash(sink, 17, 10, solution->objective);
    if (writer->with_quality) {
        write_or_dash(sink, 10, 4, solution->is_fit ? solution->quality.rmse : NAN);
        write_or_dash(sink, 9, 5, solution->is_fit ? solution->quality.r_squared : NAN);
        write_or_dash(sink, 9, 5, solution->is_fit ? solution->quality.cosine : NAN);
    }
    if (writer->with_rows_used)
        write_or_dash(sink, 6, 9, solution->is_fit ? solution->quality.rows : NAN);
    sink_format(sink, " %6ld %10.6f", solution->iterations, solution->seconds);
    if (shows_values(writer) && solution->x)
        write_greatest(sink, report->col_names, solution->x);
    sink_char(sink, '\n');
}

static void write_sweep_line(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    bool has_place = solution->sweep.is_given;
    write_or_dash(sink, 16, 10, has_place ? solution->sweep.parameter : NAN);
    sink_text(sink, "  ");
    write_status(writer, solution->status, 15);
    write_or_dash(sink, 17, 10, solution->objective);
    write_or_dash(sink, 17, 10, has_place ? solution->sweep.slope : NAN);
    if (shows_values(writer) && solution->status == STATUS_OPTIMAL)
        write_greatest(sink, report->col_names, solution->x);
    sink_char(sink, '\n');
    if (shows_values(writer) && (solution->row_ray || solution->col_ray))
        report_write_details(writer, report);
}

void report_write_text(const ReportWriter *writer, const Report *report) {
    if (report_is_in_table(writer))
        return;
    if (has_line_for_each(writer) && writer->is_sweep)
        write_sweep_line(writer, report);
    else if (has_line_for_each(writer))
        write_line(writer, report);
    else if (report->solution->status != STATUS_ERROR || writer->is_series)
        write_block(writer, report);
}
