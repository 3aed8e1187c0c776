#include "io/reports/comparison.h"

#include "io/reports/listing.h"
#include <math.h>
#include <stdio.h>

enum { OBJECTIVE_WIDTH = 16, LEAST_CELL = 10 };

double scores_fastest(const Scores *scores) {
    double least = INFINITY;
    for (int k = 0; k < MAX_CONTENDERS; k++)
        if (score_is_solved(scores->of[k]))
            least = smaller(least, scores->of[k].seconds);
    return least;
}

double scores_optimum(const Scores *scores) {
    double sorted[MAX_CONTENDERS];
    int count = 0;
    for (const Score *it = scores->of; it < scores->of + MAX_CONTENDERS; it++) {
        if (!it->has_run || it->status != STATUS_OPTIMAL)
            continue;
        int place = count++;
        for (; place > 0 && sorted[place - 1] > it->objective; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = it->objective;
    }
    return count > 0 ? sorted[count / 2] : NAN;
}

bool comparison_add(Comparison *comparison, const Scores *scores) {
    if (!RESERVE(&comparison->pool, comparison->problem, comparison->capacity,
                 comparison->problems + 1))
        return false;
    comparison->problem[comparison->problems++] = *scores;
    return true;
}

static int cell_width(const Comparison *comparison, int k) {
    return larger_int(LEAST_CELL, (int)strlen(comparison->name[k].method));
}

static void begin_line(const ReportWriter *writer, const char *name, const char *objective) {
    listing_name(writer->sink, name, larger_int(NAME_WIDTH, writer->name_width));
    sink_format(writer->sink, "%*s", OBJECTIVE_WIDTH, objective);
}

static void write_heading(const Comparison *comparison, const ReportWriter *writer) {
    begin_line(writer, "seconds", "");
    for (int k = 0; k < comparison->contenders; k++)
        sink_format(writer->sink, "  %*s", cell_width(comparison, k), comparison->name[k].method);
    sink_char(writer->sink, '\n');
    begin_line(writer, "problem", "objective");
    for (int k = 0; k < comparison->contenders; k++)
        sink_format(writer->sink, "  %*s", cell_width(comparison, k),
                    variant_name(comparison->name[k].variant));
    sink_char(writer->sink, '\n');
}

/* The optimum, or else the status of the first that solved the problem. */
static const char *answer_of(const Scores *scores, char text[OBJECTIVE_WIDTH * 2]) {
    if (!isnan(scores_optimum(scores))) {
        snprintf(text, (size_t)OBJECTIVE_WIDTH * 2, "%.9g", scores_optimum(scores));
        return text;
    }
    for (int k = 0; k < MAX_CONTENDERS; k++)
        if (score_is_solved(scores->of[k]))
            return status_name(scores->of[k].status);
    return "-";
}

static void write_number(Sink *sink, int width, int decimals, double value) {
    if (isnan(value))
        sink_format(sink, "  %*s", width, "-");
    else
        sink_format(sink, "  %*.*f", width, decimals, value);
}

void comparison_write_line(const Comparison *comparison, const ReportWriter *writer,
                           const char *problem) {
    const Scores *scores = &comparison->problem[comparison->problems - 1];
    char text[OBJECTIVE_WIDTH * 2];
    if (comparison->problems == 1)
        write_heading(comparison, writer);
    begin_line(writer, problem, answer_of(scores, text));
    for (int k = 0; k < comparison->contenders; k++) {
        Score score = scores->of[k];
        int width = cell_width(comparison, k);
        if (score.has_run && !score_is_solved(score))
            sink_format(writer->sink, "  %*.*s", width, width, status_name(score.status));
        else
            write_number(writer->sink, width, 5, score.has_run ? score.seconds : NAN);
    }
    sink_char(writer->sink, '\n');
}

/* The means are geometric, and are over the problems that the contender solved. */
typedef struct {
    int tried, solved;
    double seconds, over_fastest;
} Totals;

static Totals totals_of(const Comparison *comparison, int k) {
    Totals totals = {0};
    for (size_t p = 0; p < comparison->problems; p++) {
        Score score = comparison->problem[p].of[k];
        totals.tried += score.has_run;
        if (!score_is_solved(score))
            continue;
        totals.solved++;
        totals.seconds += log(score.seconds);
        totals.over_fastest += log(score.seconds / scores_fastest(&comparison->problem[p]));
    }
    totals.seconds = totals.solved > 0 ? exp(totals.seconds / totals.solved) : NAN;
    totals.over_fastest = totals.solved > 0 ? exp(totals.over_fastest / totals.solved) : NAN;
    return totals;
}

void comparison_write_totals(const Comparison *comparison, const ReportWriter *writer) {
    Sink *sink = writer->sink;
    if (comparison->problems == 0)
        return;
    sink_char(sink, '\n');
    begin_line(writer, "solved", "");
    for (int k = 0; k < comparison->contenders; k++) {
        char text[32];
        Totals totals = totals_of(comparison, k);
        snprintf(text, sizeof text, "%d of %d", totals.solved, totals.tried);
        sink_format(sink, "  %*s", cell_width(comparison, k), text);
    }
    sink_char(sink, '\n');
    begin_line(writer, "mean seconds", "");
    for (int k = 0; k < comparison->contenders; k++)
        write_number(sink, cell_width(comparison, k), 5, totals_of(comparison, k).seconds);
    sink_char(sink, '\n');
    begin_line(writer, "mean over the fastest", "");
    for (int k = 0; k < comparison->contenders; k++)
        write_number(sink, cell_width(comparison, k), 2, totals_of(comparison, k).over_fastest);
    sink_text(sink, "\n\nThe means are geometric, over the problems that the method solved.\n");
}
