#include "io/solutions/ampl_solution.h"

#include "linalg/vector.h"
#include <errno.h>

/* Clients take the codes 100 to 199, "solved?", for an optimum. So an answer that failed the check
 * gets 500, a failure. AMPL's codes for a limit are higher by 70 if there is no feasible point. */
static int result_code(Status status, bool is_feasible) {
    static const int codes[] = {
        [STATUS_OPTIMAL] = 0,       [STATUS_INFEASIBLE] = 200, [STATUS_UNBOUNDED] = 300,
        [STATUS_INTERRUPTED] = 401, [STATUS_TIME_LIMIT] = 402, [STATUS_ITERATION_LIMIT] = 403,
        [STATUS_CUTOFF] = 405,      [STATUS_INACCURATE] = 500};
    bool is_limit = codes[status] / 100 == 4;
    return codes[status] + (is_limit && !is_feasible ? 70 : 0);
}

static void write_numbers(Sink *sink, int count, const double *values) {
    for (int k = 0; k < count; k++) {
        sink_number(sink, values[k]);
        sink_char(sink, '\n');
    }
}

/* Suffixes. A client takes an entry that is left out for 0. */

typedef struct {
    const char *name;
    int kind;
    bool omits_zeros;
    const char *table; /* a line for each value, with its name and its meaning; or NULL */
} Suffix;

static void write_suffix(Sink *sink, Suffix suffix, int length, const double *values) {
    int count = 0, table_lines = 0;
    for (int k = 0; k < length; k++)
        count += !suffix.omits_zeros || values[k] != 0;
    for (const char *p = suffix.table; p && *p; p++)
        table_lines += *p == '\n';
    const char *table = suffix.table ? suffix.table : "";
    sink_format(sink, "suffix %d %d %zu %zu %d\n%s\n%s", suffix.kind, count,
                strlen(suffix.name) + 1, strlen(table), table_lines, suffix.name, table);
    for (int k = 0; k < length; k++) {
        if (suffix.omits_zeros && values[k] == 0)
            continue;
        sink_format(sink, "%d ", k);
        if (isinf(values[k]))
            sink_text(sink, values[k] > 0 ? "Infinity" : "-Infinity");
        else
            sink_number(sink, values[k]);
        sink_char(sink, '\n');
    }
}

/* `values` has an entry for each column and then for each row. */
static void write_for_all(Sink *sink, Suffix suffix, const Model *model, const double *values) {
    write_suffix(sink, suffix, model->cols, values);
    suffix.kind |= NL_SUFFIX_OF_ROWS;
    write_suffix(sink, suffix, model->rows, values + model->cols);
}

/* JuMP reads lower_bound_duals and upper_bound_duals, and Pyomo reads rc. */
static void write_reduced_costs(Sink *sink, const Model *model, const double *z, double *scratch) {
    static const char *const names[] = {"lower_bound_duals", "upper_bound_duals"};
    for (int is_upper = 0; is_upper < 2; is_upper++) {
        for (int j = 0; j < model->cols; j++)
            scratch[j] = (model->sense * z[j] < 0) == is_upper ? z[j] : 0;
        write_suffix(sink, (Suffix){names[is_upper], NL_SUFFIX_REAL, true}, model->cols, scratch);
    }
    write_suffix(sink, (Suffix){"rc", NL_SUFFIX_REAL}, model->cols, z);
}

static void write_ranges(Sink *sink, const Model *model, Ranges cost, Ranges bound) {
    write_suffix(sink, (Suffix){"cost_low", NL_SUFFIX_REAL}, model->cols, cost.low);
    write_suffix(sink, (Suffix){"cost_high", NL_SUFFIX_REAL}, model->cols, cost.high);
    write_for_all(sink, (Suffix){"bound_low", NL_SUFFIX_REAL}, model, bound.low);
    write_for_all(sink, (Suffix){"bound_high", NL_SUFFIX_REAL}, model, bound.high);
}

/* With the values that AMPL's other solvers give this suffix. */
static void write_conflict(Sink *sink, const Model *model, BoundSides conflict, double *scratch) {
    enum { LOWER = 1, BOTH = 2, UPPER = 3 };
    static const char table[] = "0\tnon\tnot in the conflict\n"
                                "1\tlow\tits lower bound is in the conflict\n"
                                "2\tfix\tboth its bounds are in the conflict\n"
                                "3\tupp\tits upper bound is in the conflict\n";
    vector_fill(model->cols + model->rows, 0, scratch);
    for (const BoundSide *side = conflict.side; side < conflict.side + conflict.count; side++) {
        int code = side->is_upper ? UPPER : LOWER;
        scratch[side->variable] = scratch[side->variable] == 0 ? code : BOTH;
    }
    write_for_all(sink, (Suffix){"iis", 0, true, table}, model, scratch);
}

static void write_repair(Sink *sink, const Model *model, BoundSides repair, double *scratch) {
    vector_fill(model->cols + model->rows, 0, scratch);
    for (const BoundSide *side = repair.side; side < repair.side + repair.count; side++)
        scratch[side->variable] = side->is_upper ? side->amount : -side->amount;
    write_for_all(sink, (Suffix){"repair", NL_SUFFIX_REAL, true}, model, scratch);
}

static void write_suffixes(Sink *sink, const Model *model, const Solution *solution) {
    Pool pool = {0};
    double *scratch = NEW_UNSET(&pool, double, model->cols + model->rows);
    if (!scratch) {
        sink->failure = ENOMEM;
        return;
    }
    if (solution->z)
        write_reduced_costs(sink, model, solution->z, scratch);
    if (solution->cost_range.low)
        write_ranges(sink, model, solution->cost_range, solution->bound_range);
    if (solution->repair.side)
        write_repair(sink, model, solution->repair, scratch);
    /* Last, since Pyomo reads no further if it has not asked for a suffix that has a table. */
    if (solution->conflict.side)
        write_conflict(sink, model, solution->conflict, scratch);
    pool_free(&pool);
}

/* If the second option is 3, the .nl file has a tolerance after its options, which is echoed here
 * after the counts. */
void ampl_write_solution(Sink *sink, Span message, const Model *model, const Solution *solution,
                         const NlOptions *options, double tolerance) {
    /* Pyomo cannot load a suffix of a variable that has no value. */
    bool needs_stand_in = !solution->x && (solution->conflict.side || solution->repair.side);
    int duals = solution->y ? model->rows : 0,
        values = solution->x || needs_stand_in ? model->cols : 0;
    bool has_tolerance =
        options->count >= 2 && options->count < COUNT_OF(options->value) && options->value[1] == 3;
    sink_span(sink, message);
    sink_format(sink, "\nOptions\n%d\n", options->count + 2 * has_tolerance);
    write_numbers(sink, options->count, options->value);
    sink_format(sink, "%d\n%d\n%d\n%d\n", model->rows, duals, model->cols, values);
    write_numbers(sink, has_tolerance, options->value + options->count);
    write_numbers(sink, duals, solution->y);
    for (int j = 0; j < values; j++) {
        double stand_in = clamp(0, model->lower[j], model->upper[j]);
        write_numbers(sink, 1, needs_stand_in ? &stand_in : &solution->x[j]);
    }
    sink_format(
        sink, "objno 0 %d\n",
        result_code(solution->status, solution->x && solution->residuals.primal <= tolerance));
    write_suffixes(sink, model, solution);
}
