#include "cli/inputs.h"

#include "io/models/model_file.h"
#include "solve/catalogue.h"

bool input_model(const Options *options, const char *path, Model *model, Warnings *warnings,
                 Error *error) {
    if (!model_load(model, path,
                    (Reading){warnings, error, options->sense != 0, options->reads_as_highs,
                              options->solve.exact}))
        return false;
    if (options->sense)
        model->sense = options->sense;
    /* A solve keeps the integer marks, to say whether its answer is integral anyway. */
    for (int j = 0; options->solve.relax && options->command != COMMAND_SOLVE && j < model->cols;
         j++)
        model->integer[j] = false;
    return true;
}

void input_use_start(const StoredSolution *stored, SolveOptions *solve, Warnings *warnings) {
    solve->start_x = stored->solution.x;
    solve->start_y = stored->solution.y;
    solve->start_basis = stored->solution.basis;
    if (solve->method && !method_uses_start(solve->method, solve) && solve->start_x)
        warn_at(warnings, NULL, 0, "%s finds its own starting point, so --start has no effect",
                solve->method->name);
}
