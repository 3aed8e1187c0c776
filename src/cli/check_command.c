/* Verifies a stored solution against its model. */
#include "cli/commands.h"

#include "analysis/audit.h"
#include "analysis/proof.h"
#include "cli/inputs.h"
#include "cli/process.h"
#include "linalg/vector.h"

static bool has_only_known_names(const StoredSolution *stored, Error *error) {
    if (stored->unknown_names > 0)
        return FAIL_AT(
            error, stored->file, 0,
            "%ld of its names, such as '%s', are not in the model; is it the solution of another?",
            stored->unknown_names, stored->unknown_example);
    return true;
}

/* Gives a value to all that the file leaves out. */
static bool complete(const Model *model, StoredSolution *stored, Warnings *warnings, Error *error) {
    Solution *solution = &stored->solution;
    /* Gurobi leaves out the fixed column that stands for the objective's constant. */
    for (int j = 0; solution->x && !stored->omits_zeros && j < model->cols; j++)
        if (isnan(solution->x[j]) && model->lower[j] == model->upper[j])
            solution->x[j] = model->lower[j];
    int missing = vector_zero_missing(model->cols, solution->x);
    if (missing > 0 && !stored->omits_zeros)
        warn_at(warnings, stored->file, 0, "%d columns have no value, and are taken to be 0",
                missing);
    double *vectors[] = {solution->z, solution->col_ray, solution->y, solution->row_ray};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        vector_zero_missing(k < 2 ? model->cols : model->rows, vectors[k]);
    return solution->x || solution->status == STATUS_INFEASIBLE ||
           FAIL_AT(error, stored->file, 0, "the file holds no values to check");
}

static bool audit(const Options *options, const Model *model, StoredSolution *stored,
                  Findings *findings, Warnings *warnings, Error *error) {
    SolveOptions solve = options->solve;
    solve.is_interrupted = process_is_interrupted;
    if (solve.exact)
        return audit_exactly(model, &solve, &stored->solution, findings, error) ||
               error_locate(error, text_name(options->files[0]), 0);
    stored->solution.exact = (ExactAnswer){0}; /* it is not shown unless it is checked */
    return complete(model, stored, warnings, error) &&
           audit_solution(model, &solve, &stored->solution, findings, warnings, error);
}

int command_check(const Options *options, Output *output) {
    Model model;
    StoredSolution stored = {0};
    Findings findings;
    Warnings warnings = {0};
    Error error;
    Report report = {text_name(options->files[0]), .warnings = &warnings};
    bool done = input_model(options, options->files[0], &model, &warnings, &error) &&
                solution_load(&stored, options->files[1], &model.col_names, &model.row_names,
                              &warnings, &error) &&
                has_only_known_names(&stored, &error) &&
                audit(options, &model, &stored, &findings, &warnings, &error);
    output_turn_to(output, 0);
    output_warnings(output, &warnings, 0);
    if (done) {
        report_set_model(&report, &model);
        report_set_findings(&report, &findings);
        report.solution = &stored.solution;
        output_report(output, &report);
    } else {
        output_error(output, &error, &report);
    }
    solution_free(&stored.solution);
    model_free(&model);
    return output_close(output, NULL);
}
