#include "io/reports/plot.h"

#include "io/reports/region.h"
#include "io/reports/svg.h"
#include "io/text/number.h"
#include "linalg/vector.h"
#include <errno.h>
#include <stdio.h>

enum { MAX_SAMPLES = 2000, FEW_SAMPLES = 60, NAMED_BARS = 16, NAMED_CATEGORIES = 40 };

void history_add(History *history, PlotPoint sample) {
    if (!history->sample && !(history->sample = NEW_UNSET(&history->pool, PlotPoint, MAX_SAMPLES)))
        return;
    history->count -= history->has_passing;
    if (history->count == MAX_SAMPLES) {
        for (int k = 0; k < MAX_SAMPLES / 2; k++)
            history->sample[k] = history->sample[2 * (size_t)k];
        history->count = MAX_SAMPLES / 2;
        history->stride = 2 * history->stride + 1;
    }
    history->has_passing = (history->seen++ & history->stride) != 0;
    history->sample[history->count++] = sample;
}

static bool is_named(const Report *report, const char *method) {
    return report->solution->method && strcmp(report->solution->method, method) == 0;
}

static Axis iteration_axis(const History *history) {
    return (Axis){1, history->count > 1 ? history->sample[history->count - 1].iteration : 2, false,
                  true, "iteration"};
}

/* `first` is a field of the first sample. */
static void include_series(Axis *axis, const History *history, const double *first) {
    for (int k = 0; k < history->count; k++)
        axis_include(axis, first[(size_t)k * PLOT_STRIDE]);
}

static void draw_series(Chart *chart, const History *history, const double *first, Colour colour,
                        const char *name) {
    Axis own = axis_empty("", chart->y.logarithmic);
    include_series(&own, history, first);
    if (own.low > own.high)
        return;
    chart_line(chart, history->count, &history->sample->iteration, first, PLOT_STRIDE, colour);
    for (int k = 0; history->count <= FEW_SAMPLES && k < history->count; k++)
        chart_dot(chart, history->sample[k].iteration, first[(size_t)k * PLOT_STRIDE], 2.5, colour);
    chart_legend(chart, colour, name);
}

static void draw_convergence(Sink *sink, int place, const Picture *picture) {
    const History *history = picture->history;
    bool gravity = is_named(picture->report, "gravity");
    /* Not every method has a residual to show, but each has an objective that closes in on its last
     * value. */
    PlotPoint none = {0}, *sample = history->count ? history->sample : &none;
    for (int k = 0; k < history->count; k++)
        sample[k].objective = fabs(sample[k].objective - picture->report->solution->objective);
    const double *series[] = {&sample->primal, &sample->dual, &sample->gap, &sample->parameter,
                              &sample->objective};
    const char *names[] = {gravity ? "height" : "primal", gravity ? "force" : "dual", "gap",
                           gravity ? "radius" : "parameter", "objective error"};
    Axis y = axis_empty("in the method's own measures", true);
    for (int k = 0; k < COUNT_OF(series); k++)
        include_series(&y, history, series[k]);
    y.low = larger(y.low, y.high - 30);
    Chart chart = chart_begin(
        sink, place, history->count ? "Convergence" : "Convergence: no iterations were needed",
        iteration_axis(history), y, false);
    for (int k = 0; k < COUNT_OF(series); k++)
        draw_series(&chart, history, series[k], (Colour)k, names[k]);
}

/* Rows are placed at their labels if those are all numbers, in order; otherwise at 1, 2, 3 and so
 * on. */
static bool place_rows(const Names *labels, double *position) {
    bool numeric = true;
    for (int i = 0; numeric && i < labels->count; i++)
        numeric = number_parse(names_span(labels, i), &position[i]) &&
                  (i < 2 || (position[i] - position[i - 1]) * (position[1] - position[0]) > 0);
    for (int i = 0; !numeric && i < labels->count; i++)
        position[i] = i + 1;
    return numeric;
}

/* The rows of a fit, as they are drawn. Each vector has NaN for a row without weight. */
typedef struct {
    int count;
    double *position, *data, *fit, *residual;
    Axis x;
    const Names *categories; /* the labels, if they are texts; or NULL */
} Curves;

static bool make_curves(Curves *curves, const Picture *picture, Pool *pool) {
    const Report *report = picture->report;
    const Solution *solution = report->solution;
    int m = report->row_names->count;
    *curves = (Curves){m, NEW_UNSET(pool, double, m), NEW_UNSET(pool, double, m),
                       COPY(pool, solution->activity, m), COPY(pool, solution->y, m)};
    if (pool->failed)
        return false;
    const char *label = report->axis && report->axis[0] ? report->axis : "position";
    bool is_numeric = place_rows(report->row_names, curves->position);
    curves->categories = !is_numeric && picture->has_row_labels ? report->row_names : NULL;
    curves->x = axis_empty(is_numeric ? label : "row", false);
    if (curves->categories && m <= NAMED_CATEGORIES)
        curves->x = (Axis){0.7, m + 0.3};
    for (int i = 0; i < m; i++) {
        if (solution->weight && solution->weight[i] == 0)
            curves->fit[i] = curves->residual[i] = NAN;
        curves->data[i] = curves->fit[i] + curves->residual[i];
        axis_include(&curves->x, curves->position[i]);
    }
    return true;
}

static Chart begin_curves(Sink *sink, int place, const char *title, const Curves *curves, Axis y) {
    Chart chart = chart_begin(sink, place, title, curves->x, y, false);
    for (int i = 0; !curves->x.label && i < curves->count; i++)
        chart_category(&chart, curves->position[i], names_get(curves->categories, i));
    return chart;
}

/* No line joins categories, since nothing lies between them. */
static void draw_curve(const Chart *chart, const Curves *curves, const double *y, double radius,
                       Colour colour) {
    int m = curves->count, skip = m / MAX_SAMPLES + 1;
    if (radius == 0 && !curves->categories) {
        chart_line(chart, (m + skip - 1) / skip, curves->position, y, skip, colour);
        return;
    }
    for (int i = 0; i < m; i += skip)
        chart_dot(chart, curves->position[i], y[i], radius > 0 ? radius : 2.5, colour);
}

static void draw_fit(Sink *sink, int place, const Picture *picture, Pool *pool) {
    FitQuality quality = picture->report->solution->quality;
    Curves curves;
    if (!make_curves(&curves, picture, pool))
        return;
    Axis values = axis_empty("value", false), residuals = axis_empty("data less fit", false);
    axis_include(&residuals, 0);
    for (int i = 0; i < curves.count; i++) {
        axis_include(&values, curves.data[i]);
        axis_include(&values, curves.fit[i]);
        axis_include(&residuals, curves.residual[i]);
    }
    char title[96] = "Fit";
    if (!isnan(quality.r_squared))
        snprintf(title, sizeof title, "Fit: RMSE %.4g, R\xc2\xb2 %.5f", quality.rmse,
                 quality.r_squared);
    double radius = curves.count > 200 ? 1.5 : 2.8;
    Chart chart = begin_curves(sink, place, title, &curves, values);
    draw_curve(&chart, &curves, curves.data, curves.categories ? 2 * radius : radius, BLUE);
    draw_curve(&chart, &curves, curves.fit, 0, ORANGE);
    chart_legend(&chart, BLUE, "data");
    chart_legend(&chart, ORANGE, "fit");
    chart = begin_curves(sink, place + 1, "Residuals", &curves, residuals);
    chart_line(&chart, 2, (double[]){chart.x.low, chart.x.high}, (double[]){0, 0}, 1, GREY);
    draw_curve(&chart, &curves, curves.residual, radius, BLUE);
}

static Axis coefficient_axis(int n, const double *value) {
    Axis axis = {0, 0, .label = "coefficient"};
    for (int j = 0; j < n; j++)
        axis_include(&axis, value[j]);
    return axis;
}

/* Columns that are named by numbers, such as decay times, are a distribution over those. */
static void draw_distribution(Sink *sink, int place, int n, const double *position,
                              const double *value) {
    double low = smaller(position[0], position[n - 1]), high = larger(position[0], position[n - 1]),
           greatest = vector_largest(n, value);
    Axis x =
        axis_empty("name of the column", low > 0 && high > 100 * low && position[n / 2] < high / 4);
    axis_include(&x, low);
    axis_include(&x, high);
    Chart chart = chart_begin(sink, place, "Coefficients", x, coefficient_axis(n, value), false);
    for (int j = 0; j < n; j++)
        if (fabs(value[j]) > (n > MAX_SAMPLES ? 1e-2 * greatest : 0))
            chart_line(&chart, 2, (double[]){position[j], position[j]}, (double[]){0, value[j]}, 1,
                       BLUE);
}

/* The largest first, each with its name. */
static void draw_named_bars(Sink *sink, int place, const Names *names, const double *value,
                            Pool *pool) {
    double *left = COPY(pool, value, names->count);
    int nonzeros = 0;
    for (int j = 0; left && j < names->count; j++) {
        left[j] = fabs(value[j]);
        nonzeros += left[j] > 0;
    }
    Axis x = coefficient_axis(names->count, value);
    x.high += 0.8 * (x.high - x.low); /* for the names */
    int shown = smaller_int(nonzeros, NAMED_BARS);
    char title[96] = "Coefficients";
    if (shown < names->count)
        snprintf(title, sizeof title,
                 shown < nonzeros ? "Coefficients: the %d largest of the %d that are not 0"
                                  : "Coefficients: %d of the %d are not 0",
                 shown, shown < nonzeros ? nonzeros : names->count);
    Chart chart =
        chart_begin(sink, place, title, x, (Axis){-larger_int(shown, NAMED_BARS / 2), -0.5}, false);
    for (int rank = 1; left && rank <= shown; rank++) {
        int j = vector_argmax(names->count, left, 0);
        chart_bar(&chart, value[j], -rank, names_get(names, j), BLUE);
        left[j] = 0;
    }
}

static void draw_coefficients(Sink *sink, int place, const Report *report, Pool *pool) {
    int n = report->col_names->count;
    double *position = NEW_UNSET(pool, double, n);
    if (position && n > NAMED_BARS && place_rows(report->col_names, position))
        draw_distribution(sink, place, n, position, report->solution->x);
    else
        draw_named_bars(sink, place, report->col_names, report->solution->x, pool);
}

static Polygon feasible_part(const Model *model, Axis x, Axis y, Pool *pool) {
    return region_in_box(model, (double[]){x.low, y.low}, (double[]){x.high, y.high}, pool);
}

static Axis stretched(Axis axis, double margin) {
    return (Axis){axis.low - margin, axis.high + margin};
}

/* The view holds the path, the answer, and the corners of the region that are near them. */
static void choose_view(const Picture *picture, Axis *x, Axis *y, Pool *pool) {
    const double *points[] = {picture->report->solution->x, picture->origin};
    for (int k = 0; k < COUNT_OF(points) + picture->history->count; k++) {
        const double *point =
            k < COUNT_OF(points) ? points[k] : picture->history->sample[k - COUNT_OF(points)].x;
        if (!point)
            continue;
        axis_include(x, point[0]);
        axis_include(y, point[1]);
    }
    if (x->low > x->high || y->low > y->high)
        x->low = x->high = y->low = y->high = 0;
    double span = larger(x->high - x->low, y->high - y->low),
           margin = 3 * (span > 0 ? span : 1 + fabs(x->high) + fabs(y->high));
    Axis outer_x = stretched(*x, margin), outer_y = stretched(*y, margin);
    Polygon polygon = feasible_part(picture->region, outer_x, outer_y, pool);
    for (int k = 0; k < polygon.count; k++) {
        const double *corner = polygon.corner[k];
        if (smaller(smaller(corner[0] - outer_x.low, outer_x.high - corner[0]),
                    smaller(corner[1] - outer_y.low, outer_y.high - corner[1])) < 1e-6 * margin)
            continue;
        axis_include(x, corner[0]);
        axis_include(y, corner[1]);
    }
}

/* The cut through each iterate is tangent there to the level set of the objective. */
static void draw_cuts(Chart *chart, const Picture *picture) {
    const Model *model = picture->region;
    for (int k = 0; k < smaller_int(picture->history->count, 8); k++) {
        const double *p = picture->history->sample[k].x;
        double gradient[2];
        for (int j = 0; j < 2; j++)
            gradient[j] = picture->origin ? p[j] - picture->origin[j]
                                          : model->cost[j] + sparse_dot(&model->h, j, p);
        double reach = (chart->x.high - chart->x.low) / 5 / hypot(gradient[0], gradient[1]);
        chart_line(chart, 2, (double[]){p[0] - reach * gradient[1], p[0] + reach * gradient[1]},
                   (double[]){p[1] + reach * gradient[0], p[1] - reach * gradient[0]}, 1, GREY);
    }
    chart_legend(chart, GREY, "cuts");
}

static void draw_plane(Sink *sink, int place, const Picture *picture, Pool *pool) {
    const Report *report = picture->report;
    const History *history = picture->history;
    Axis x = axis_empty(names_get(report->col_names, 0), false),
         y = axis_empty(names_get(report->col_names, 1), false);
    choose_view(picture, &x, &y, pool);
    double ratio = (x.high - x.low) / (y.high - y.low);
    Chart chart = chart_begin(sink, place, "Path", x, y, !(ratio > 20 || ratio < 0.1));
    Polygon polygon = feasible_part(picture->region, stretched(chart.x, chart.x.high - chart.x.low),
                                    stretched(chart.y, chart.y.high - chart.y.low), pool);
    chart_polygon(&chart, polygon.count, (const double(*)[2])polygon.corner, BLUE);
    chart_legend(&chart, BLUE,
                 report->solution->status == STATUS_INFEASIBLE ? "no feasible region"
                                                               : "feasible region");
    if (is_named(report, "ldp-cut"))
        draw_cuts(&chart, picture);
    if (history->count > 0)
        chart_line(&chart, history->count, &history->sample->x[0], &history->sample->x[1],
                   PLOT_STRIDE, ORANGE);
    for (int k = 0; k < smaller_int(history->count, 200); k++)
        chart_dot(&chart, history->sample[k].x[0], history->sample[k].x[1], 3, ORANGE);
    chart_legend(&chart, ORANGE, is_named(report, "gravity") ? "the drop's centre" : "iterates");
    const char *labels[] = {report->solution->col_ray ? "a feasible point" : "answer",
                            "given point"};
    const double *marks[] = {report->solution->x, picture->origin};
    for (int k = 0; k < COUNT_OF(marks); k++) {
        if (!marks[k])
            continue;
        chart_dot(&chart, marks[k][0], marks[k][1], 5, k == 0 ? GREEN : PURPLE);
        chart_legend(&chart, k == 0 ? GREEN : PURPLE, labels[k]);
    }
}

void plot_write(Sink *sink, const Picture *picture) {
    const Report *report = picture->report;
    const Solution *solution = report->solution;
    char subtitle[160], objective[48] = "";
    if (isfinite(solution->objective))
        snprintf(objective, sizeof objective, ", objective %.10g", solution->objective);
    snprintf(subtitle, sizeof subtitle, "%s%s; %s (%s), %ld iteration%s",
             status_name(solution->status), objective, solution->method,
             variant_name(solution->variant), solution->iterations,
             solution->iterations == 1 ? "" : "s");
    int charts = picture->region ? 2 : 1;
    svg_begin(sink, picture->is_fit ? 4 : charts,
              report->name && report->name[0] ? report->name : report->file, subtitle);
    Pool pool = {0};
    int place = 0;
    if (picture->is_fit) {
        draw_fit(sink, place, picture, &pool);
        place += 2;
        draw_coefficients(sink, place++, report, &pool);
    } else if (picture->region) {
        draw_plane(sink, place++, picture, &pool);
    }
    draw_convergence(sink, place, picture);
    svg_end(sink);
    if (pool.failed || picture->history->pool.failed)
        sink->failure = ENOMEM;
    pool_free(&pool);
}
