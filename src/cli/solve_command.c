#include "cli/commands.h"

#include "analysis/answer.h"
#include "base/machine.h"
#include "cli/batch.h"
#include "cli/inputs.h"
#include "cli/process.h"

static void solve_file(const Options *options, const char *path, Output *output) {
    double started = machine_seconds();
    Warnings warnings;
    warnings.count = 0;
    Error error;
    Pool pool = {0};
    Model model = {0};
    StoredSolution start = {0};
    Solution solution = solution_empty();
    Report report = {text_name(path), .solution = &solution, .warnings = &warnings};
    SolveOptions solve = output_solve_options(output, report.file);
    output_watch(output, &solve);

    bool done = output_begin_model(output, path, &pool, &error) &&
                input_model(options, path, &model, &warnings, &error);
    if (done) {
        report.name = model.name;
        report.problem = problem_name(model_is_quadratic(&model) ? PROBLEM_QP : PROBLEM_LP);
        done = input_start(options->start, &model.col_names, &model.row_names, &start, &solve,
                           &warnings, &error);
    }
    process_is_solving = true;
    report.read_seconds = machine_seconds() - started;
    if (done && !solve_model(&model, &solve, &solution, &warnings, &error)) {
        error_locate(&error, report.file, 0);
        done = false;
    }

    output_warnings(output, &warnings);
    if (done) {
        report_set_model(&report, &model);
        output_report(output, &report);
        output_plot(output,
                    (Picture){.report = &report, .region = model.cols == 2 ? &model : NULL});
    } else {
        output_error(output, &error, &report);
    }
    output_end_model(output, done);
    pool_free(&pool);
    solution_free(&solution);
    solution_free(&start.solution);
    model_free(&model);
}

int command_solve(const Options *options, Output *output) {
    output_expect(output, options->file_count);
    Resumption old;
    Error error;
    if (!resumption_read(&old, output, &error))
        output_error(output, &error, NULL);
    else if (options->file_count > 1)
        batch_run(options, solve_file, &old, output);
    else if (old.model->is_finished)
        resumption_write(&old, 0, output);
    else
        solve_file(options, options->files[0], output);
    resumption_free(&old);
    return output_close(output, NULL);
}
