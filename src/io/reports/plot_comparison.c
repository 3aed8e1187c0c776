#include "io/reports/plot_comparison.h"

#include "base/precision.h"
#include "io/reports/svg.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static bool has_both_variants(const Comparison *comparison) {
    for (int k = 1; k < comparison->contenders; k++)
        if (comparison->name[k].variant != comparison->name[0].variant)
            return true;
    return false;
}

/* A method has one colour, and where both variants are shown the paper's is dashed. */
static Colour take_pen(Chart *chart, const Comparison *comparison, int k) {
    static const Colour colours[] = {BLACK, BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY};
    chart->is_dashed =
        comparison->name[k].variant == VARIANT_PAPER && has_both_variants(comparison);
    return colours[(unsigned)comparison->name[k].rank % COUNT_OF(colours)];
}

static bool has_run(const Scores *scores, size_t problems, int k) {
    for (size_t p = 0; p < problems; p++)
        if (scores[p].of[k].has_run)
            return true;
    return false;
}

static void draw_legend(Chart *chart, const Comparison *comparison, const Scores *scores,
                        size_t problems) {
    for (int k = 0, last_rank = -1; k < comparison->contenders; k++) {
        if (comparison->name[k].rank == last_rank || !has_run(scores, problems, k))
            continue;
        last_rank = comparison->name[k].rank;
        Colour colour = take_pen(chart, comparison, k);
        chart->is_dashed = false;
        chart_legend(chart, colour, comparison->name[k].method);
    }
    chart->legend_entries++;
    for (Variant variant = VARIANT_TUNED; has_both_variants(comparison) && variant <= VARIANT_PAPER;
         variant++) {
        chart->is_dashed = variant == VARIANT_PAPER;
        chart_legend(chart, GREY, variant_name(variant));
    }
}

static int by_size(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Returns how many problems contender k solved, and leaves their ratios in order. */
static size_t sorted_ratios(const Comparison *comparison, int k, double *ratio) {
    size_t count = 0;
    for (const Scores *it = comparison->problem; it < comparison->problem + comparison->problems;
         it++)
        if (score_is_solved(it->of[k]))
            ratio[count++] = it->of[k].seconds / scores_fastest(it);
    qsort(ratio, count, sizeof *ratio, by_size);
    return count;
}

/* A staircase from the ratio 1 to the right edge. `corner` has room for two points for each
 * problem, and two more. */
static void draw_steps(Chart *chart, const Comparison *comparison, int k, double *ratio,
                       double (*corner)[2]) {
    size_t count = sorted_ratios(comparison, k, ratio), first = 0;
    int corners = 0;
    while (first < count && ratio[first] <= 1)
        first++;
    for (size_t p = first; p <= count; p++)
        for (int end = 0; end < 2; end++, corners++) {
            if (end == 0)
                corner[corners][0] = p == first ? 1 : ratio[p - 1];
            else
                corner[corners][0] = p == count ? pow(10, chart->x.high) : ratio[p];
            corner[corners][1] = 100.0 * (double)p / (double)comparison->problems;
        }
    chart_line(chart, corners, &corner[0][0], &corner[0][1], 2, take_pen(chart, comparison, k));
}

void plot_profile(Sink *sink, const Comparison *comparison) {
    Pool pool = {0};
    double *ratio = NEW_UNSET(&pool, double, comparison->problems);
    double(*corner)[2] = pool_unset(&pool, 2 * comparison->problems + 2, sizeof *corner);
    if (pool.failed) {
        sink->failure = ENOMEM;
        pool_free(&pool);
        return;
    }
    Axis x = {0, 1, .logarithmic = true, .label = "time over that of the fastest method"};
    for (int k = 0; k < comparison->contenders; k++) {
        size_t count = sorted_ratios(comparison, k, ratio);
        axis_include(&x, count > 0 ? ratio[count - 1] : 1);
    }
    char subtitle[96];
    snprintf(subtitle, sizeof subtitle, "%zu problems; higher and further left is better",
             comparison->problems);
    svg_begin(sink, 1, "Performance profile", subtitle);
    Chart chart = chart_begin(sink, 0, "Problems solved within a ratio of the best time", x,
                              (Axis){0, 100, .label = "per cent of the problems"}, false);
    for (int k = 0; k < comparison->contenders; k++)
        if (has_run(comparison->problem, comparison->problems, k))
            draw_steps(&chart, comparison, k, ratio, corner);
    draw_legend(&chart, comparison, comparison->problem, comparison->problems);
    svg_end(sink);
    pool_free(&pool);
}

/* Replaces each objective by its relative error, against the last one if there is no optimum. */
static void take_errors(History *history, double optimum) {
    if (isnan(optimum) && history->count > 0)
        optimum = history->sample[history->count - 1].objective;
    for (PlotPoint *it = history->sample; it && it < history->sample + history->count; it++) {
        it->objective = fabs(it->objective - optimum) / (1 + fabs(optimum));
        if (it->objective < LAST_DIGIT)
            it->objective = LAST_DIGIT;
    }
}

static const double *abscissa(const PlotPoint *sample, bool is_by_time) {
    return is_by_time ? &sample->seconds : &sample->iteration;
}

static void draw_errors(Sink *sink, const Comparison *comparison, const Scores *scores,
                        const History *history, bool is_by_time) {
    Axis x = axis_empty(is_by_time ? "seconds" : "iteration", true),
         y = axis_empty("relative error of the objective", true);
    for (int k = 0; k < comparison->contenders; k++)
        for (int i = 0; i < history[k].count; i++) {
            axis_include(&x, *abscissa(&history[k].sample[i], is_by_time));
            axis_include(&y, history[k].sample[i].objective);
        }
    y.high = smaller(y.high, 10); /* a drop starts far above that */
    Chart chart =
        chart_begin(sink, is_by_time, is_by_time ? "By time" : "By iteration", x, y, false);
    for (int k = 0; k < comparison->contenders; k++) {
        if (history[k].count == 0)
            continue;
        const PlotPoint *first = history[k].sample, *last = first + history[k].count - 1;
        Colour colour = take_pen(&chart, comparison, k);
        chart_line(&chart, history[k].count, abscissa(first, is_by_time), &first->objective,
                   PLOT_STRIDE, colour);
        if (score_is_solved(scores->of[k]))
            chart_dot(&chart, *abscissa(last, is_by_time), last->objective, 4, colour);
    }
    draw_legend(&chart, comparison, scores, 1);
}

void plot_contenders(Sink *sink, const Comparison *comparison, const Scores *scores,
                     History *history, const char *title) {
    double optimum = scores_optimum(scores);
    char subtitle[160] =
        "no method found an optimum, so each is measured against its last objective";
    if (!isnan(optimum))
        snprintf(subtitle, sizeof subtitle,
                 "optimum %.10g; a dot is the last iterate of a method that reached it", optimum);
    for (int k = 0; k < comparison->contenders; k++) {
        take_errors(&history[k], optimum);
        if (history[k].pool.failed)
            sink->failure = ENOMEM;
    }
    svg_begin(sink, 2, title, subtitle);
    draw_errors(sink, comparison, scores, history, false);
    draw_errors(sink, comparison, scores, history, true);
    svg_end(sink);
}
