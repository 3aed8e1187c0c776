#include "cli/inputs.h"

#include "io/models/model_file.h"
#include "linalg/vector.h"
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

static bool has_values(StoredSolution *stored, Warnings *warnings, Error *error) {
    const Names *col_names = stored->col_names;
    int missing = vector_zero_missing(col_names->count, stored->solution.x);
    vector_zero_missing(stored->row_names->count, stored->solution.y);
    if (!stored->solution.x || (missing == col_names->count && missing > 0 && !stored->omits_zeros))
        return FAIL_AT(error, stored->file, 0,
                       "it has no value for any column of the problem, such as '%.80s'",
                       col_names->count ? names_get(col_names, 0) : "");
    if (missing > 0 && !stored->omits_zeros)
        warn_at(warnings, stored->file, 0, "%d columns have no value here, and start at 0",
                missing);
    return true;
}

bool input_start(const char *path, const Names *col_names, const Names *row_names,
                 StoredSolution *stored, Warnings *warnings, Error *error) {
    *stored = (StoredSolution){solution_empty()};
    if (!path)
        return true;
    if (!solution_load(stored, path, col_names, row_names, warnings, error))
        return false;
    bool is_only_basis = stored->solution.basis && !stored->solution.x;
    if (is_only_basis && stored->basis_entries == 0 && stored->unknown_names > 0)
        return FAIL_AT(error, stored->file, 0,
                       "none of its columns and rows, such as '%s', is one in the problem; is it "
                       "the basis of another?",
                       stored->unknown_example);
    if (!is_only_basis && !has_values(stored, warnings, error))
        return false;
    if (stored->unknown_names > 0)
        warn_at(warnings, stored->file, 0,
                "names that are not in the problem, such as '%s', are ignored (%ld in all)",
                stored->unknown_example, stored->unknown_names);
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
