/* Free MPS, with QUADOBJ for H, in the subset that other solvers agree on; see portable.h. */
#include "io/models/formats.h"

#include "io/models/portable.h"
#include "io/text/number.h"
#include <math.h>

static char row_type(double lower, double upper) {
    if (lower == upper)
        return 'E';
    return lower == -INFINITY ? 'L' : 'G';
}

static void write_field(Sink *sink, const Names *names, int k) {
    sink_char(sink, ' ');
    portable_write_name(sink, names_span(names, k), NAMES_FOR_MPS);
}

static void end_with_value(Sink *sink, double value) {
    sink_char(sink, ' ');
    sink_number(sink, isinf(value) ? copysign(1e30, value) : value);
    sink_char(sink, '\n');
}

static void end_with_cost(Sink *sink, const Model *model, double cost) {
    sink_char(sink, ' ');
    portable_write_objective_name(sink, model, NAMES_FOR_MPS);
    end_with_value(sink, cost);
}

static bool is_integer(const Model *model, int j) {
    return model->integer && j >= 0 && j < model->cols && model->integer[j];
}

static void write_columns(Sink *sink, const Model *model) {
    const Sparse *a = &model->a;
    sink_text(sink, "COLUMNS\n");
    for (int j = 0; j < model->cols; j++) {
        if (is_integer(model, j) && !is_integer(model, j - 1))
            sink_text(sink, " MARKER 'MARKER' 'INTORG'\n");
        if (model->cost[j] != 0 || sparse_length(a, j) == 0) {
            write_field(sink, &model->col_names, j);
            end_with_cost(sink, model, model->cost[j]);
        }
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            write_field(sink, &model->col_names, j);
            write_field(sink, &model->row_names, a->index[p]);
            end_with_value(sink, a->value[p]);
        }
        if (is_integer(model, j) && !is_integer(model, j + 1))
            sink_text(sink, " MARKER 'MARKER' 'INTEND'\n");
    }
    if (model->constant == 0)
        return;
    sink_text(sink, " " CONSTANT_COLUMN);
    end_with_cost(sink, model, model->constant);
}

/* The range is the exact difference of the decimals, so that a proof has the same row. Where the
 * sum of the doubles then misses the upper side, an EXACT_UPPER comment gives that side. */
static void write_range(Sink *sink, const Model *model, int i) {
    double lower = model->row_lower[i], upper = model->row_upper[i], range = upper - lower;
    char text[NUMBER_SUM_SIZE];
    sink_text(sink, " RANGE");
    write_field(sink, &model->row_names, i);
    if (number_format_sum(upper, -lower, text) && number_parse(span_of(text), &range))
        sink_format(sink, " %s\n", text);
    else
        end_with_value(sink, range);
    if (lower + range == upper)
        return;
    sink_text(sink, EXACT_UPPER);
    write_field(sink, &model->row_names, i);
    end_with_value(sink, upper);
}

static void write_sides(Sink *sink, const Model *model) {
    sink_text(sink, "RHS\n");
    for (int i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        double rhs = row_type(lower, upper) == 'L' ? upper : lower;
        if (rhs == 0)
            continue;
        sink_text(sink, " RHS");
        write_field(sink, &model->row_names, i);
        end_with_value(sink, rhs);
    }
    const char *heading = "RANGES\n";
    for (int i = 0; i < model->rows; i++) {
        if (row_type(model->row_lower[i], model->row_upper[i]) != 'G' ||
            model->row_upper[i] == INFINITY)
            continue;
        sink_text(sink, heading);
        heading = "";
        write_range(sink, model, i);
    }
}

/* `value` is NaN for a type that takes none. */
static void write_bound(Sink *sink, const Model *model, int j, const char *type, double value) {
    sink_format(sink, " %s BOUND", type);
    write_field(sink, &model->col_names, j);
    if (isnan(value))
        sink_char(sink, '\n');
    else
        end_with_value(sink, value);
}

static void write_bounds(Sink *sink, const Model *model) {
    sink_text(sink, "BOUNDS\n");
    for (int j = 0; j < model->cols; j++) {
        double lower = model->lower[j], upper = model->upper[j];
        if (lower == upper) {
            write_bound(sink, model, j, "FX", lower);
        } else if (lower == -INFINITY && upper == INFINITY) {
            write_bound(sink, model, j, "FR", NAN);
        } else {
            if (lower == -INFINITY)
                write_bound(sink, model, j, "MI", NAN);
            else if (lower != 0 || upper < 0)
                write_bound(sink, model, j, "LO", lower);
            if (upper < INFINITY)
                write_bound(sink, model, j, "UP", upper);
            else if (is_integer(model, j))
                write_bound(sink, model, j, "PL", NAN);
        }
    }
    if (model->constant != 0)
        sink_text(sink, " FX BOUND " CONSTANT_COLUMN " 1\n");
}

static void write_quadratic(Sink *sink, const Model *model) {
    const Sparse *h = &model->h;
    if (model_is_quadratic(model))
        sink_text(sink, "QUADOBJ\n");
    for (int j = 0; j < model->cols; j++)
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++) {
            if (h->index[p] < j)
                continue;
            write_field(sink, &model->col_names, j);
            write_field(sink, &model->col_names, h->index[p]);
            end_with_value(sink, h->value[p]);
        }
}

void mps_write(Sink *sink, const Model *model) {
    /* Clp takes a file for free format only if the line of NAME ends in this word. */
    sink_text(sink, "*" PORTABLE_MARK "\nNAME ");
    portable_write_name(sink, span_of(model->name ? model->name : ""), NAMES_FOR_MPS);
    sink_text(sink, model->name && model->name[0] ? " FREE\n" : UNNAMED_MODEL " FREE\n");
    if (model->sense == MAXIMISE)
        sink_text(sink, "OBJSENSE\n    MAX\n");
    sink_text(sink, "ROWS\n N ");
    portable_write_objective_name(sink, model, NAMES_FOR_MPS);
    sink_char(sink, '\n');
    for (int i = 0; i < model->rows; i++) {
        sink_format(sink, " %c", row_type(model->row_lower[i], model->row_upper[i]));
        write_field(sink, &model->row_names, i);
        sink_char(sink, '\n');
    }
    write_columns(sink, model);
    write_sides(sink, model);
    write_bounds(sink, model);
    write_quadratic(sink, model);
    sink_text(sink, "ENDATA\n");
}
