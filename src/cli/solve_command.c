#include "cli/commands.h"

#include "analysis/answer.h"
#include "base/machine.h"
#include "cli/batch.h"
#include "cli/inputs.h"
#include "cli/process.h"

/* A file, which is read once for all the contenders. */
typedef struct {
    Model model;
    StoredSolution start;
    Report report;
    Warnings read_warnings;
    bool is_read; /* or else `error` says why not */
    Error error;
    Solution solution; /* of the last contender */
} Input;

static void read_input(Input *input, const Options *options, const char *path) {
    double started = machine_seconds();
    Model *model = &input->model;
    if (input_model(options, path, model, &input->read_warnings, &input->error)) {
        input->report.name = model->name;
        input->report.problem = problem_name(model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP);
        input->is_read = start_load(options->start, &model->col_names, &model->row_names,
                                    &input->start, &input->read_warnings, &input->error);
    }
    input->report.read_seconds = machine_seconds() - started;
}

/* False for an error, which is reported as the result. */
static bool solve_input(Input *input, Output *output) {
    Warnings warnings = input->read_warnings;
    Error error;
    Report report = input->report;
    report.warnings = &warnings;
    SolveOptions solve = output_solve_options(output);
    input_use_start(&input->start, &solve, &warnings);
    solution_free(&input->solution);
    bool done = solve_model(&input->model, &solve, &input->solution, &warnings, &error);
    output_warnings(output, &warnings, input->read_warnings.count);
    if (done) {
        report_set_model(&report, &input->model);
        output_report(output, &report);
    } else {
        error_locate(&error, report.file, 0);
        output_error(output, &error, &report);
    }
    return done;
}

/* Returns how many results there are that are not errors, and sets *solved to how many are new. */
static int run_contenders(Input *input, const FileJob *job, int *solved) {
    Output *output = job->output;
    const Contenders *contenders = &output->options->contenders;
    ProblemClass problem =
        input->is_read && model_is_quadratic(&input->model) ? PROBLEM_QP : PROBLEM_LP;
    int kept = 0;
    for (int k = 0; k < contenders->count; k++) {
        if (!contender_enters(contenders, k, problem))
            continue;
        output_turn_to(output, k);
        if (resumption_copy(job->old, job->index, k, output))
            kept++;
        else if (input->is_read)
            *solved += solve_input(input, output);
        else
            output_failure(output, &input->error, &input->report);
        if (job->pass_on)
            job->pass_on(job);
    }
    return kept + *solved;
}

static void solve_file(const FileJob *job) {
    Output *output = job->output;
    const char *path = output->options->files[job->index];
    Pool pool = {0};
    Input input = {.solution = solution_empty()};
    input.report =
        (Report){text_name(path), .solution = &input.solution, .warnings = &input.read_warnings};
    output->subject = (LogSubject){input.report.file, .col_names = &input.model.col_names,
                                   .row_names = &input.model.row_names};
    if (output_begin_model(output, path, &pool, &input.error))
        read_input(&input, output->options, path);
    process_is_solving = true;
    output_warnings(output, &input.read_warnings, 0);
    if (!input.is_read)
        output_error(output, &input.error, NULL);

    int solved = 0, results = run_contenders(&input, job, &solved);
    if (solved > 0) {
        report_set_model(&input.report, &input.model);
        output_plot(output, (Picture){.report = &input.report,
                                      .region = input.model.cols == 2 ? &input.model : NULL});
    } else if (!output->draws_profile) {
        sink_discard(&output->plot); /* an earlier one stays */
    }
    output_end_model(output, results > 0);
    output->subject = (LogSubject){0};
    pool_free(&pool);
    solution_free(&input.solution);
    solution_free(&input.start.solution);
    model_free(&input.model);
}

int command_solve(const Options *options, Output *output) {
    output_expect(output, options->file_count);
    Resumption old;
    Error error;
    if (!resumption_read(&old, output, &error)) {
        output_error(output, &error, NULL);
    } else if (options->file_count > 1 || resumption_is_finished(&old, 0)) {
        batch_run(solve_file, &old, output);
    } else {
        solve_file(&(FileJob){output, &old});
        output_end_problem(output, text_name(options->files[0]));
    }
    resumption_free(&old);
    return output_close(output, NULL);
}
