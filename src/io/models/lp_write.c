/* CPLEX LP, in the subset that other solvers agree on; see portable.h. */
#include "io/models/formats.h"

#include "io/models/portable.h"
#include <errno.h>
#include <math.h>

/* Some readers limit the length of a line. */
enum { TERMS_IN_LINE = 4 };

typedef struct {
    Sink *sink;
    const Model *model;
    int terms; /* in this expression so far */
} Writer;

static void write_column(const Writer *writer, int j) {
    sink_char(writer->sink, ' ');
    portable_write_name(writer->sink, names_span(&writer->model->col_names, j), NAMES_FOR_LP);
}

static void write_coefficient(Writer *writer, double value) {
    if (writer->terms > 0 && writer->terms % TERMS_IN_LINE == 0)
        sink_text(writer->sink, "\n  ");
    writer->terms++;
    sink_text(writer->sink, value < 0 ? " - " : " + ");
    sink_number(writer->sink, fabs(value));
}

static void write_value(Sink *sink, const char *before, double value, const char *after) {
    sink_text(sink, before);
    sink_number(sink, isinf(value) ? copysign(1e30, value) : value);
    sink_text(sink, after);
}

static void write_quadratic(Writer *writer) {
    const Sparse *h = &writer->model->h;
    sink_text(writer->sink, "\n   + [");
    writer->terms = 0;
    for (int j = 0; j < h->cols; j++)
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++) {
            int i = h->index[p];
            if (i < j)
                continue;
            write_coefficient(writer, i == j ? h->value[p] : 2 * h->value[p]);
            write_column(writer, j);
            sink_text(writer->sink, i == j ? " ^ 2" : " *");
            if (i != j)
                write_column(writer, i);
        }
    sink_text(writer->sink, " ] / 2");
}

/* A model without columns gets CONSTANT_COLUMN too, since an expression needs a column. */
static bool has_constant_column(const Model *model) {
    return model->constant != 0 || model->cols == 0;
}

/* Every column is listed, with a zero if need be, since first mention gives the columns their
 * order. */
static void write_objective(Writer *writer) {
    const Model *model = writer->model;
    sink_text(writer->sink, model->sense == MAXIMISE ? "Maximize\n " : "Minimize\n ");
    portable_write_objective_name(writer->sink, model, NAMES_FOR_LP);
    sink_char(writer->sink, ':');
    for (int j = 0; j < model->cols; j++) {
        write_coefficient(writer, model->cost[j]);
        write_column(writer, j);
    }
    if (has_constant_column(model)) {
        write_coefficient(writer, model->constant);
        sink_text(writer->sink, " " CONSTANT_COLUMN);
    }
    if (model_is_quadratic(model))
        write_quadratic(writer);
    sink_char(writer->sink, '\n');
}

static bool is_ranged(const Model *model, int i) {
    return model->row_lower[i] != model->row_upper[i] &&
           (model->row_lower[i] > -INFINITY) == (model->row_upper[i] < INFINITY);
}

static void write_zero(const Writer *writer) {
    sink_text(writer->sink, writer->model->cols > 0 ? " 0" : " 0 " CONSTANT_COLUMN);
    if (writer->model->cols > 0)
        write_column(writer, 0);
}

static void write_row(Writer *writer, const Sparse *rows, int i) {
    const Model *model = writer->model;
    Sink *sink = writer->sink;
    double lower = model->row_lower[i], upper = model->row_upper[i];
    sink_char(sink, ' ');
    portable_write_name(sink, names_span(&model->row_names, i), NAMES_FOR_LP);
    sink_char(sink, ':');
    writer->terms = 0;
    for (Offset p = rows->start[i]; p < rows->start[i + 1]; p++) {
        write_coefficient(writer, rows->value[p]);
        write_column(writer, rows->index[p]);
    }
    if (writer->terms == 0)
        write_zero(writer);
    if (is_ranged(model, i))
        sink_format(sink, " - " RANGE_COLUMN "%d = 0\n", i + 1);
    else if (lower == upper)
        write_value(sink, " = ", lower, "\n");
    else if (lower > -INFINITY)
        write_value(sink, " >= ", lower, "\n");
    else
        write_value(sink, " <= ", upper, "\n");
}

/* For column v, or the range of row v - cols. */
static void write_bounds(const Writer *writer, int v) {
    const Model *model = writer->model;
    Sink *sink = writer->sink;
    double lower = model_lower(model, v), upper = model_upper(model, v);
    if (v < model->cols ? lower == 0 && upper == INFINITY : !is_ranged(model, v - model->cols))
        return;
    if (lower == -INFINITY && upper < INFINITY)
        sink_text(sink, " -inf <=");
    else if (lower != upper && upper < INFINITY)
        write_value(sink, " ", lower, " <=");
    if (v < model->cols)
        write_column(writer, v);
    else
        sink_format(sink, " " RANGE_COLUMN "%d", v - model->cols + 1);
    if (lower == upper)
        write_value(sink, " = ", lower, "\n");
    else if (upper < INFINITY)
        write_value(sink, " <= ", upper, "\n");
    else if (lower > -INFINITY)
        write_value(sink, " >= ", lower, "\n");
    else
        sink_text(sink, " free\n");
}

void lp_write(Sink *sink, const Model *model) {
    Writer writer = {sink, model, 0};
    sink_text(sink, "\\" PORTABLE_MARK "\n\\Problem name: ");
    portable_write_name(sink, span_of(model->name ? model->name : ""), NAMES_FOR_MPS);
    sink_char(sink, '\n');
    write_objective(&writer);

    Pool pool = {0};
    Sparse rows;
    sink_text(sink, "Subject To\n");
    if (!sparse_transpose(&rows, &model->a, &pool))
        sink->failure = ENOMEM;
    for (int i = 0; i < model->rows && !pool.failed; i++)
        write_row(&writer, &rows, i);
    pool_free(&pool);
    if (model->rows == 0) {
        sink_text(sink, " " IDLE_ROW ":");
        write_zero(&writer);
        sink_text(sink, " >= 0\n");
    }

    sink_text(sink, "Bounds\n");
    for (int v = 0; v < model->cols + model->rows; v++)
        write_bounds(&writer, v);
    if (has_constant_column(model))
        sink_text(sink, " " CONSTANT_COLUMN " = 1\n");
    const char *heading = "Generals\n";
    for (int j = 0; model->integer && j < model->cols; j++) {
        if (!model->integer[j])
            continue;
        sink_text(sink, heading);
        heading = "";
        write_column(&writer, j);
        sink_char(sink, '\n');
    }
    sink_text(sink, "End\n");
}
