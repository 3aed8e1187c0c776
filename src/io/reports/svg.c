#include "io/reports/svg.h"

#include "io/text/escape.h"
#include <math.h>
#include <stdio.h>

enum { PAGE_WIDTH = 800, HEADING = 64, LEFT = 80, WIDTH = 570, HEIGHT = 280, PITCH = 372 };

/* Okabe and Ito's colours, which stay apart for colour-blind readers. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#888888", "#e69f00", "#56b4e9", "#000000"};

static void write_label(Sink *sink, double x, double y, const char *attributes, const char *text) {
    sink_format(sink, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    xml_text(sink, text);
    sink_text(sink, "</text>\n");
}

void svg_begin(Sink *sink, int charts, const char *title, const char *subtitle) {
    int height = HEADING + charts * PITCH;
    sink_format(sink,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 "
                "0 %d %d\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
                "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
                PAGE_WIDTH, height, PAGE_WIDTH, height);
    write_label(sink, LEFT, 28, "font-size=\"17\" font-weight=\"bold\"", title);
    write_label(sink, LEFT, 48, "fill=\"#555\"", subtitle);
}

void svg_end(Sink *sink) {
    sink_text(sink, "</svg>\n");
}

Axis axis_empty(const char *label, bool logarithmic) {
    return (Axis){INFINITY, -INFINITY, logarithmic, false, label};
}

static double transformed(const Axis *axis, double value) {
    return axis->logarithmic ? log10(value) : value;
}

void axis_include(Axis *axis, double value) {
    value = transformed(axis, value);
    if (!(fabs(value) < 1e300))
        return;
    axis->low = smaller(axis->low, value);
    axis->high = larger(axis->high, value);
}

static void widen(Axis *axis, double span) {
    double middle = 0.5 * axis->low + 0.5 * axis->high;
    axis->low = middle - span / 2;
    axis->high = middle + span / 2;
}

static void add_margins(Axis *axis) {
    if (axis->low > axis->high)
        axis->low = axis->high = 0;
    double span = axis->high - axis->low, size = fabs(axis->high);
    if (span > 1e-9 * size && span > 1e-300)
        widen(axis, 1.08 * span);
    else /* a single value, as far as the labels could show */
        widen(axis, size > 1e-300 && !axis->logarithmic ? size : 2);
}

/* A coordinate far outside the frame is clamped: only its direction from the frame matters. */
static double page_x(const Chart *chart, double x) {
    return LEFT + WIDTH * clamp((x - chart->x.low) / (chart->x.high - chart->x.low), -100, 100);
}
static double page_y(const Chart *chart, double y) {
    return chart->top +
           HEIGHT * clamp((chart->y.high - y) / (chart->y.high - chart->y.low), -100, 100);
}

static double tick_step(const Axis *axis) {
    double rough = (axis->high - axis->low) / 7, decade = pow(10, floor(log10(rough)));
    static const double multiples[] = {1, 2, 5, 10};
    int k = 0;
    while (k + 1 < COUNT_OF(multiples) && rough > multiples[k] * decade)
        k++;
    double step = multiples[k] * decade;
    return axis->logarithmic || axis->whole ? larger(step, 1) : step;
}

static void draw_ticks(const Chart *chart, const Axis *axis) {
    bool vertical = axis == &chart->y;
    double step = tick_step(axis), first = ceil(axis->low / step);
    for (int k = 0; (first + k) * step <= axis->high && k < 20; k++) {
        double tick = (first + k) * step + 0.0,
               at = vertical ? page_y(chart, tick) : page_x(chart, tick);
        sink_format(chart->sink,
                    "<path d=\"M%.1f %.1f%c%d\" stroke=\"#e4e4e4\"/><text x=\"%.1f\" y=\"%.1f\" "
                    "text-anchor=\"%s\">%s%.8g</text>\n",
                    vertical ? LEFT : at, vertical ? at : chart->top, vertical ? 'h' : 'v',
                    vertical ? WIDTH : HEIGHT, vertical ? LEFT - 6 : at,
                    vertical ? at + 4 : chart->top + HEIGHT + 17, vertical ? "end" : "middle",
                    axis->logarithmic ? "1e" : "", tick);
    }
}

Chart chart_begin(Sink *sink, int place, const char *title, Axis x, Axis y, bool same_scale) {
    Chart chart = {sink, HEADING + place * PITCH + 32, x, y, 0};
    add_margins(&chart.x);
    add_margins(&chart.y);
    if (same_scale) {
        double unit =
            larger((chart.x.high - chart.x.low) / WIDTH, (chart.y.high - chart.y.low) / HEIGHT);
        widen(&chart.x, unit * WIDTH);
        widen(&chart.y, unit * HEIGHT);
    }
    write_label(sink, LEFT, chart.top - 10, "font-size=\"14\" font-weight=\"bold\"", title);
    if (x.label)
        draw_ticks(&chart, &chart.x);
    if (y.label)
        draw_ticks(&chart, &chart.y);
    write_label(sink, LEFT + WIDTH / 2.0, chart.top + HEIGHT + 38, "text-anchor=\"middle\"",
                x.label ? x.label : "");
    write_label(sink, -(chart.top + HEIGHT / 2.0), 18,
                "text-anchor=\"middle\" transform=\"rotate(-90)\"", y.label ? y.label : "");
    sink_format(
        sink,
        "<clipPath id=\"frame%d\"><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\"/></clipPath>\n"
        "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#999\"/>\n",
        chart.top, LEFT, chart.top, WIDTH, HEIGHT, LEFT, chart.top, WIDTH, HEIGHT);
    return chart;
}

void chart_category(const Chart *chart, double x, const char *name) {
    enum { LONGEST = 14 }; /* bytes */
    char attributes[96], shown[LONGEST + 4];
    int length = (int)strnlen(name, LONGEST);
    while (length > 0 && (name[length] & 0xc0) == 0x80)
        length--;
    snprintf(shown, sizeof shown, "%.*s%s", length, name, name[length] ? "..." : "");
    double across = page_x(chart, x) + 3, down = chart->top + HEIGHT + 12;
    snprintf(attributes, sizeof attributes,
             "font-size=\"11\" text-anchor=\"end\" transform=\"rotate(-35 %.1f %.1f)\"", across,
             down);
    write_label(chart->sink, across, down, attributes, shown);
}

static const char *dashes(const Chart *chart) {
    return chart->is_dashed ? " stroke-dasharray=\"5 3\"" : "";
}

void chart_legend(Chart *chart, Colour colour, const char *name) {
    int y = chart->top + 10 + 20 * chart->legend_entries++;
    sink_format(chart->sink, "<path d=\"M%d %dh16\" stroke=\"%s\" stroke-width=\"3\"%s/>",
                LEFT + WIDTH + 12, y, colours[colour], dashes(chart));
    write_label(chart->sink, LEFT + WIDTH + 34, y + 4, "", name);
}

static void end_shape(const Chart *chart) {
    sink_format(chart->sink, " clip-path=\"url(#frame%d)\"/>\n", chart->top);
}

void chart_line(const Chart *chart, int count, const double *x, const double *y, int stride,
                Colour colour) {
    char command = 'M';
    sink_text(chart->sink, "<path d=\"");
    for (int k = 0; k < count; k++, x += stride, y += stride) {
        double across = transformed(&chart->x, *x), up = transformed(&chart->y, *y);
        if (isfinite(across + up))
            sink_format(chart->sink, "%c%.1f %.1f", command, page_x(chart, across),
                        page_y(chart, up));
        command = isfinite(across + up) ? 'L' : 'M';
    }
    sink_format(chart->sink,
                "\" fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" stroke-linejoin=\"round\"%s",
                colours[colour], colour == GREY ? "1" : "1.8", dashes(chart));
    end_shape(chart);
}

void chart_polygon(const Chart *chart, int count, const double (*corner)[2], Colour colour) {
    sink_text(chart->sink, "<polygon points=\"");
    for (int k = 0; k < count; k++)
        sink_format(chart->sink, "%.1f,%.1f ", page_x(chart, corner[k][0]),
                    page_y(chart, corner[k][1]));
    sink_format(chart->sink, "\" fill=\"%s\" fill-opacity=\"0.15\" stroke=\"%s\"", colours[colour],
                colours[colour]);
    end_shape(chart);
}

void chart_dot(const Chart *chart, double x, double y, double radius, Colour colour) {
    x = transformed(&chart->x, x);
    y = transformed(&chart->y, y);
    if (!isfinite(x + y))
        return;
    sink_format(chart->sink, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\" fill=\"%s\"",
                page_x(chart, x), page_y(chart, y), radius, colours[colour]);
    end_shape(chart);
}

void chart_bar(const Chart *chart, double x, double y, const char *name, Colour colour) {
    double thickness = smaller(0.7 * HEIGHT / (chart->y.high - chart->y.low), 24),
           end = page_x(chart, x), level = page_y(chart, y);
    sink_format(chart->sink, "<path d=\"M%.1f %.1fH%.1f\" stroke=\"%s\" stroke-width=\"%.1f\"/>\n",
                page_x(chart, 0), level, end, colours[colour], thickness);
    sink_format(chart->sink, "<text x=\"%.1f\" y=\"%.1f\">", larger(end, page_x(chart, 0)) + 6,
                level + 4);
    xml_text(chart->sink, name);
    sink_format(chart->sink, "<tspan dx=\"6\" fill=\"#666\">%.4g</tspan></text>\n", x);
}
