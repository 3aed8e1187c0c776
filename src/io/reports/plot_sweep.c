#include "io/reports/plot_sweep.h"

#include "io/reports/svg.h"
#include "linalg/vector.h"
#include <errno.h>
#include <stdio.h>

enum { PARAMETER, OBJECTIVE, SLOPE, FIRST_COLUMN };
enum { CHIEF_COLUMNS = 6, MOST_DOTS = 100 };

void curve_add(Curve *curve, const Solution *optimum) {
    size_t stride = FIRST_COLUMN + (size_t)curve->cols, used = (size_t)curve->count * stride;
    if (!RESERVE(&curve->pool, curve->values, curve->capacity, used + stride))
        return;
    curve->values[used + PARAMETER] = optimum->sweep.parameter;
    curve->values[used + OBJECTIVE] = optimum->objective;
    curve->values[used + SLOPE] = optimum->sweep.slope;
    vector_copy(curve->cols, optimum->x, curve->values + used + FIRST_COLUMN);
    curve->count++;
}

static double value_at(const Curve *curve, int k, int field) {
    return curve->values[(size_t)k * (FIRST_COLUMN + (size_t)curve->cols) + (size_t)field];
}

static Axis axis_of(const Curve *curve, int field, Axis axis) {
    for (int k = 0; k < curve->count; k++)
        axis_include(&axis, value_at(curve, k, field));
    return axis;
}

/* The objective of a QP, or of an LP whose costs and sides both move, is a parabola between two
 * breakpoints. The slope at its start gives it. */
static void draw_objective(const Chart *chart, const Curve *curve) {
    enum { STEPS = 12 };
    for (int k = 0; k + 1 < curve->count; k++) {
        double start = value_at(curve, k, PARAMETER),
               width = value_at(curve, k + 1, PARAMETER) - start,
               first = value_at(curve, k, OBJECTIVE),
               rise = value_at(curve, k + 1, OBJECTIVE) - first;
        double slope = value_at(curve, k, SLOPE),
               linear = curve->has_breakpoints && isfinite(slope) ? slope * width : rise,
               x[STEPS + 1], y[STEPS + 1];
        int steps = curve->count > MOST_DOTS ? 1 : STEPS;
        for (int s = 0; s <= steps; s++) {
            double share = (double)s / steps;
            x[s] = start + share * width;
            y[s] = first + share * (linear + share * (rise - linear));
        }
        chart_line(chart, steps + 1, x, y, 1, BLACK);
    }
    for (int k = 0; k < curve->count && curve->count <= MOST_DOTS; k++)
        chart_dot(chart, value_at(curve, k, PARAMETER), value_at(curve, k, OBJECTIVE), 3, BLACK);
}

/* Those whose values span most, the widest first. Returns how many move at all. */
static int choose_columns(const Curve *curve, int chief[CHIEF_COLUMNS]) {
    double span[CHIEF_COLUMNS + 1] = {0};
    int count = 0, column[CHIEF_COLUMNS + 1];
    for (int j = 0; j < curve->cols; j++) {
        Axis range = axis_of(curve, FIRST_COLUMN + j, axis_empty(NULL, false));
        int place = count;
        if (!(range.high > range.low))
            continue;
        for (; place > 0 && span[place - 1] < range.high - range.low; place--) {
            span[place] = span[place - 1];
            column[place] = column[place - 1];
        }
        span[place] = range.high - range.low;
        column[place] = j;
        count = smaller_int(count + 1, CHIEF_COLUMNS);
    }
    memcpy(chief, column, (size_t)count * sizeof *chief);
    return count;
}

void plot_sweep(Sink *sink, const Curve *curve, const Report *report, const char *parameter) {
    static const Colour colours[CHIEF_COLUMNS] = {BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY};
    int chief[CHIEF_COLUMNS], count = choose_columns(curve, chief);
    char subtitle[64];
    snprintf(subtitle, sizeof subtitle, "%d optim%s", curve->count, curve->count == 1 ? "um" : "a");
    svg_begin(sink, 1 + (count > 0), report->name && report->name[0] ? report->name : report->file,
              subtitle);
    Axis x = axis_of(curve, PARAMETER, axis_empty(parameter, false)),
         y = axis_empty("value", false);
    Chart chart = chart_begin(sink, 0, "The objective", x,
                              axis_of(curve, OBJECTIVE, axis_empty("objective", false)), false);
    draw_objective(&chart, curve);
    for (int k = 0; k < count; k++)
        y = axis_of(curve, FIRST_COLUMN + chief[k], y);
    if (count > 0)
        chart = chart_begin(sink, 1, "The columns that move most", x, y, false);
    for (int k = 0; k < count; k++) {
        chart_line(&chart, curve->count, curve->values + PARAMETER,
                   curve->values + FIRST_COLUMN + chief[k], FIRST_COLUMN + curve->cols, colours[k]);
        chart_legend(&chart, colours[k], names_get(report->col_names, chief[k]));
    }
    svg_end(sink);
    if (curve->pool.failed)
        sink->failure = ENOMEM;
}
