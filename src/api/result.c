/* A result, read by the keys of the JSON output. */
#include "api/handle.h"

#include "base/choices.h"
#include "io/reports/formats.h"
#include "io/reports/keys.h"
#include <stdio.h>

static perigee_status public_status(Status status) {
    static const perigee_status statuses[] = {[STATUS_INACCURATE] = PERIGEE_INACCURATE,
                                              [STATUS_OPTIMAL] = PERIGEE_OPTIMAL,
                                              [STATUS_INFEASIBLE] = PERIGEE_INFEASIBLE,
                                              [STATUS_UNBOUNDED] = PERIGEE_UNBOUNDED,
                                              [STATUS_TIME_LIMIT] = PERIGEE_TIME_LIMIT,
                                              [STATUS_ITERATION_LIMIT] = PERIGEE_ITERATION_LIMIT,
                                              [STATUS_INTERRUPTED] = PERIGEE_INTERRUPTED,
                                              [STATUS_FEASIBLE] = PERIGEE_FEASIBLE,
                                              [STATUS_CUTOFF] = PERIGEE_CUTOFF};
    return statuses[status];
}

perigee_status perigee_get_status(const perigee_solver *solver) {
    if (!solver || solver->result.count == 0)
        return PERIGEE_UNSOLVED;
    const Solution *solution = solver->result.solution, *last = solution + solver->result.count - 1;
    while (solution < last && solution->status == STATUS_OPTIMAL)
        solution++;
    return public_status(solution->status);
}

/* A report of the first solution, if there is one. It has no names of rows or columns, which cost
 * time to make and which the numeric keys do not need. */
static Report unnamed_report(const perigee_solver *solver) {
    static const Solution none = {0};
    const Result *result = &solver->result;
    Report report = {.solution = result->count > 0 ? result->solution : &none,
                     .settings = result->has_settings ? &result->settings : &solver->settings,
                     .warnings = &result->warnings,
                     .cols = result->cols,
                     .rows = result->rows};
    if (result->problem != PROBLEM_LP) {
        report.problem = problem_name(result->problem);
    } else if (solver->model.cost) {
        report.file = solver->file;
        report.read_seconds = solver->read_seconds;
        report_set_model(&report, &solver->model);
        report.col_names = report.row_names = NULL;
    }
    if (result->is_check)
        report_set_findings(&report, &result->findings);
    return report;
}

/* False when memory runs out. */
static bool add_names(perigee_solver *solver, Report *report) {
    Result *result = &solver->result;
    if (result->problem == PROBLEM_LP) {
        report_set_model(report, &solver->model);
        return solver_name_model(solver);
    }
    report->row_names = &result->row_names;
    report->col_names = &result->col_names;
    return names_number(&result->row_names, "r", result->rows) &&
           names_number(&result->col_names, "x", result->cols);
}

static void gather_key(Gathering *into, const ResultKey *key, const Report *report) {
    Value value = key->get(report, key->which);
    if (key->type == VALUE_CODE && !key->is_list)
        gather(into, public_status(report->solution->status));
    else if (!key->is_list)
        gather(into, value.shape == SHAPE_SINGLE ? value_number(&value, 0) : NAN);
    else if (into->count >= into->capacity)
        into->count += value.count;
    else if (value.numbers)
        gather_all(into, value.count, value.numbers);
    else
        for (int k = 0; k < value.count; k++)
            gather(into, value_number(&value, k));
}

/* Where some results have a list and others have none, NaN keeps each list in its place. */
static void gather_from_all(Gathering *into, const ResultKey *key, const Result *result,
                            Report report) {
    int length = 0;
    for (int k = 0; k < result->count && result->count > 1 && key->is_list && length == 0; k++) {
        report.solution = &result->solution[k];
        length = key->get(&report, key->which).count;
    }
    for (int k = 0; k < result->count; k++) {
        int64_t before = into->count;
        report.solution = &result->solution[k];
        gather_key(into, key, &report);
        if (into->count == before)
            for (int pad = 0; pad < length; pad++)
                gather(into, NAN);
    }
}

/* The keys that only the library has for a conflict or a repair. Each has an entry for every column
 * or row: 0 if that side is not in the list, and otherwise 1 (conflict) or the amount (repair). */
static bool gather_from_sides(Gathering *into, const char *key, const Report *report) {
    int place = choices_find("columns.iis_lower|columns.iis_upper|rows.iis_lower|rows.iis_upper|"
                             "columns.repair_lower|columns.repair_upper|rows.repair_lower|"
                             "rows.repair_upper",
                             span_of(key));
    if (place < 0)
        return false;
    bool is_upper = place % 2, of_rows = place / 2 % 2, is_repair = place / 4;
    ReportPart part = of_rows ? report_rows(report) : report_columns(report);
    BoundSides sides = is_repair ? report->solution->repair : report->solution->conflict;
    const BoundSide *side = sides.side;
    for (int v = part.first; side && v < part.first + part.count; v++) {
        double amount = 0;
        for (; side < sides.side + sides.count && side->variable <= v; side++)
            if (side->variable == v && side->is_upper == is_upper)
                amount = is_repair ? side->amount : 1;
        gather(into, amount);
    }
    return true;
}

static void gather_or_pad(Gathering *into, int count, const double *values) {
    gather_all(into, values ? count : 0, values);
    for (int k = 0; !values && k < count; k++)
        gather(into, NAN);
}

/* The key "answer" has all that a loop reads after a solve, for a caller to whom each call is dear.
 */
static void gather_answer(Gathering *into, const Result *result, const Solution *it) {
    const unsigned char *basis = it->basis ? it->basis : it->active_set;
    double head[] = {public_status(it->status),
                     it->objective,
                     (double)it->iterations,
                     it->seconds,
                     result->warnings.count,
                     it->x != NULL,
                     it->activity != NULL,
                     it->z != NULL,
                     it->y != NULL,
                     basis != NULL};
    gather_all(into, COUNT_OF(head), head);
    gather_or_pad(into, result->cols, it->x);
    gather_or_pad(into, result->rows, it->activity);
    gather_or_pad(into, result->cols, it->z);
    gather_or_pad(into, result->rows, it->y);
    for (int v = 0; v < result->cols + result->rows; v++)
        gather(into, basis ? basis[v] : NAN);
}

int64_t perigee_get_values(const perigee_solver *solver, const char *key, double *values,
                           int64_t capacity) {
    if (!solver || !key)
        return -1;
    Gathering into = {values, values ? capacity : 0};
    if (strcmp(key, "answer") == 0) {
        for (int k = 0; k < solver->result.count; k++)
            gather_answer(&into, &solver->result, &solver->result.solution[k]);
        return into.count;
    }
    Report report = unnamed_report(solver);
    const ResultKey *found = result_key_find(key);
    if (!found) {
        bool is_own =
            gather_from_model(&into, key, solver) || gather_from_sides(&into, key, &report);
        return is_own ? into.count : -1;
    }
    if (found->type == VALUE_TEXT || found->type == VALUE_SETTINGS ||
        found->type == VALUE_VIOLATIONS)
        return -1;
    if (solver->result.count == 0 && report.model && strncmp(key, "model.", 6) == 0)
        gather_key(&into, found, &report); /* these need no result */
    gather_from_all(&into, found, &solver->result, report);
    return into.count;
}

double perigee_get_number(const perigee_solver *solver, const char *key) {
    double value = NAN;
    perigee_get_values(solver, key, &value, 1);
    return value;
}

/* A text that is made on request must outlive the call, so it is stored in the result. Only
 * warnings are made on request. */
static const char *kept_warning(Result *result, const Value *warnings, int k) {
    char scratch[ERROR_TEXT_SIZE];
    Names *kept = &result->warning_texts;
    while (kept->count < warnings->count)
        if (!names_append(kept, span_of(value_text(warnings, kept->count, scratch))))
            return NULL;
    return names_get(kept, k);
}

/* k counts the entries of a list, and otherwise the solutions. */
const char *perigee_get_text(perigee_solver *solver, const char *key, int64_t k) {
    const ResultKey *found = solver && key && k >= 0 ? result_key_find(key) : NULL;
    if (!found ||
        (found->type != VALUE_TEXT && found->type != VALUE_CODE && found->type != VALUE_SETTINGS))
        return NULL;
    Result *result = &solver->result;
    Report report = unnamed_report(solver);
    bool needs_names = found->is_list && strstr(key, ".name");
    if (!report.problem || (needs_names && !add_names(solver, &report)))
        return NULL;
    if (!found->is_list && k < result->count)
        report.solution = &result->solution[k];
    else if (!found->is_list && (k > 0 || found->type == VALUE_CODE))
        return NULL;
    Value value = found->get(&report, found->which);
    if (!found->is_list)
        return value.text;
    if (k >= value.count)
        return NULL;
    char scratch[ERROR_TEXT_SIZE];
    const char *text = value_text(&value, (int)k, scratch);
    return text == scratch ? kept_warning(result, &value, (int)k) : text;
}

const char *perigee_get_json(perigee_solver *solver) {
    if (!solver || solver->result.count == 0)
        return NULL;
    Report report = unnamed_report(solver);
    if (!add_names(solver, &report))
        return NULL;
    Result *result = &solver->result;
    if (result->json.used > 0)
        return result->json.failure ? NULL : result->json.buffer;
    ReportWriter writer = {.sink = &result->json, .with_conflict = true};
    locale_t host_locale = uselocale(solver->plain_locale);
    for (int k = 0; k < result->count; k++) {
        char name[16];
        snprintf(name, sizeof name, "b%d", k + 1);
        report.name = result->problem == PROBLEM_NNLS ? name : report.name;
        report.solution = &result->solution[k];
        report_write_json(&writer, &report);
    }
    uselocale(host_locale);
    sink_char(&result->json, '\0');
    return result->json.failure ? NULL : result->json.buffer;
}
