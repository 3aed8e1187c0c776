/* Charts in SVG: panels in a column, each with axes, lines and a legend. */
#ifndef PERIGEE_IO_REPORTS_SVG_H
#define PERIGEE_IO_REPORTS_SVG_H

#include "io/text/sink.h"

typedef struct {
    double low, high;
    bool logarithmic;  /* low and high are then exponents */
    bool whole;        /* ticks fall on integers */
    const char *label; /* NULL for an axis without ticks */
} Axis;

typedef struct {
    Sink *sink;
    int top; /* of the plot area */
    Axis x, y;
    int legend_entries;
    bool is_dashed; /* the lines that are drawn next */
} Chart;

typedef enum { BLUE, ORANGE, GREEN, PURPLE, GREY, YELLOW, SKY, BLACK } Colour;

void svg_begin(Sink *sink, int charts, const char *title, const char *subtitle);
void svg_end(Sink *sink);

/* axis_empty holds no values yet; axis_include widens an axis to hold a value. */
Axis axis_empty(const char *label, bool logarithmic);
void axis_include(Axis *axis, double value);

/* Draws the frame of chart number `place`. With `same_scale`, a circle looks like one. */
Chart chart_begin(Sink *sink, int place, const char *title, Axis x, Axis y, bool same_scale);
/* A name under an axis that has no ticks. */
void chart_category(const Chart *chart, double x, const char *name);
void chart_legend(Chart *chart, Colour colour, const char *name);
/* A line through points `stride` doubles apart, broken where a value cannot be shown. */
void chart_line(const Chart *chart, int count, const double *x, const double *y, int stride,
                Colour colour);
void chart_polygon(const Chart *chart, int count, const double (*corner)[2], Colour colour);
void chart_dot(const Chart *chart, double x, double y, double radius, Colour colour);
/* A level bar from 0 to x, followed by its name and its value. */
void chart_bar(const Chart *chart, double x, double y, const char *name, Colour colour);

#endif
