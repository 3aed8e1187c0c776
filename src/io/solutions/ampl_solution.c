#include "io/solutions/ampl_solution.h"

#include <math.h>

/* Clients take 100 to 199, "solved?", for an optimum, so an answer that failed the check is a
 * failure. */
static int result_code(Status status) {
    static const int codes[] = {
        [STATUS_OPTIMAL] = 0,           [STATUS_INFEASIBLE] = 200, [STATUS_UNBOUNDED] = 300,
        [STATUS_ITERATION_LIMIT] = 400, [STATUS_TIME_LIMIT] = 401, [STATUS_INTERRUPTED] = 402,
        [STATUS_CUTOFF] = 403,          [STATUS_INACCURATE] = 500};
    return codes[status];
}

void ampl_write_message(Sink *sink, const Solution *solution) {
    sink_format(sink, "perigee " PACKAGE_VERSION ": %s", status_name(solution->status));
    if (isfinite(solution->objective)) {
        sink_text(sink, "; objective ");
        sink_number(sink, solution->objective);
    }
    sink_char(sink, '\n');
}

static void write_numbers(Sink *sink, int count, const double *values) {
    for (int k = 0; k < count; k++) {
        sink_number(sink, values[k]);
        sink_char(sink, '\n');
    }
}

/* If the second option is 3, a tolerance follows the options in the model and the counts here. */
void ampl_write_solution(Sink *sink, const Model *model, const Solution *solution,
                         const NlOptions *options) {
    int duals = solution->y ? model->rows : 0, values = solution->x ? model->cols : 0;
    bool has_tolerance =
        options->count >= 2 && options->count < COUNT_OF(options->value) && options->value[1] == 3;
    ampl_write_message(sink, solution);
    sink_format(sink, "\nOptions\n%d\n", options->count + 2 * has_tolerance);
    write_numbers(sink, options->count, options->value);
    sink_format(sink, "%d\n%d\n%d\n%d\n", model->rows, duals, model->cols, values);
    write_numbers(sink, has_tolerance, options->value + options->count);
    write_numbers(sink, duals, solution->y);
    write_numbers(sink, values, solution->x);
    sink_format(sink, "objno 0 %d\n", result_code(solution->status));
}
