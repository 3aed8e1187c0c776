#include "io/reports/keys.h"

#include "model/summary.h"
#include <math.h>

#define FIELD(type, record, offset) (*(type const *)((const char *)(record) + (offset)))

static Value number(double value) {
    return (Value){SHAPE_SINGLE, .own = {value}};
}

static Value text(const char *value) {
    return (Value){SHAPE_SINGLE, .text = value};
}

/* Single values. `at` is an offset in the report, or in its solution. */

static Value report_text(const Report *report, size_t at) {
    return text(FIELD(const char *, report, at));
}

static Value report_number(const Report *report, size_t at) {
    return number(FIELD(double, report, at));
}

static Value solution_text(const Report *report, size_t at) {
    return text(FIELD(const char *, report->solution, at));
}

static Value solution_number(const Report *report, size_t at) {
    return number(FIELD(double, report->solution, at));
}

static Value solution_count(const Report *report, size_t at) {
    return number((double)FIELD(long, report->solution, at));
}

static Value fit_number(const Report *report, size_t at) {
    return report->solution->is_fit ? solution_number(report, at) : (Value){0};
}

static Value status(const Report *report, size_t unused) {
    (void)unused;
    Status it = report->solution->status;
    return (Value){SHAPE_SINGLE, .own = {it}, .text = status_name(it)};
}

static Value version(const Report *report, size_t unused) {
    (void)report, (void)unused;
    return text(PACKAGE_VERSION);
}

static Value message(const Report *report, size_t unused) {
    (void)unused;
    return report->message ? text(report->message) : (Value){0};
}

static Value variant(const Report *report, size_t unused) {
    (void)unused;
    return text(report->solution->method ? variant_name(report->solution->variant) : NULL);
}

static Value bound(const Report *report, size_t unused) {
    (void)unused;
    const Solution *it = report->solution;
    return it->method && !isnan(it->bound) ? number(it->bound) : (Value){0};
}

static Value integral(const Report *report, size_t unused) {
    (void)unused;
    return report->solution->is_relaxed ? number(report->solution->is_integral) : (Value){0};
}

static Value unique(const Report *report, size_t at) {
    Uniqueness it = FIELD(Uniqueness, report->solution, at);
    if (!report->solution->basis)
        return (Value){0};
    return number(it == OPTIMUM_MAYBE_UNIQUE ? NAN : it == OPTIMUM_UNIQUE);
}

static Value sweep_number(const Report *report, size_t at) {
    return report->solution->sweep.is_given ? solution_number(report, at) : (Value){0};
}

/* The model, as read and after presolve. */

enum { ROWS, COLUMNS, ENTRIES };

static Value count_in(ModelSize size, size_t which) {
    const double counts[] = {
        [ROWS] = size.rows, [COLUMNS] = size.cols, [ENTRIES] = (double)size.entries};
    return number(counts[which]);
}

static Value model_count(const Report *report, size_t which) {
    return report->model ? count_in(model_size(report->model), which) : (Value){0};
}

static Value presolved_count(const Report *report, size_t which) {
    bool is_known = report->model && report->solution->is_presolved;
    return is_known ? count_in(report->solution->presolved, which) : (Value){0};
}

static Value size_range(const Report *report, size_t kind) {
    if (!report->model)
        return (Value){0};
    SizeRange range = model_range(report->model, (RangeKind)kind);
    if (isnan(range.least))
        return (Value){SHAPE_NULL};
    return (Value){SHAPE_LIST, 2, {range.least, range.greatest}};
}

/* Lists of texts. */

static const char *string_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return ((const char *const *)value->items)[k];
}

static const char *step_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return solution_step(value->items, k);
}

static Value steps(const Report *report, size_t unused) {
    (void)unused;
    const Solution *it = report->solution;
    return (Value){SHAPE_LIST, it->step_count, .items = it, .text_at = step_at};
}

static Value inputs(const Report *report, size_t unused) {
    (void)unused;
    int count = 0;
    while (report->inputs && report->inputs[count])
        count++;
    return (Value){count > 0 ? SHAPE_LIST : SHAPE_ABSENT, count,
                   .items = (const void *)report->inputs, .text_at = string_at};
}

static const char *setting_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return given_entry(value->items, k);
}

static Value settings(const Report *report, size_t unused) {
    (void)unused;
    const GivenOptions *it = report->settings;
    return (Value){SHAPE_LIST, it ? it->entries.count : 0, .items = it, .text_at = setting_at};
}

static const char *warning_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    warning_text(value->items, k, scratch);
    return scratch;
}

static Value warnings(const Report *report, size_t unused) {
    (void)unused;
    const Warnings *it = report->warnings;
    return (Value){SHAPE_LIST, it ? it->count : 0, .items = it, .text_at = warning_at};
}

static Value violations(const Report *report, size_t unused) {
    (void)unused;
    return (Value){report->violations ? SHAPE_LIST : SHAPE_ABSENT, report->violation_count};
}

/* An entry for each column or row. `which` is an offset in the ReportPart, plus OF_ROWS. */

enum { OF_ROWS = 1 << 16 };

static ReportPart part_of(const Report *report, size_t which) {
    return which & OF_ROWS ? report_rows(report) : report_columns(report);
}

/* A file that could not be read has null in place of the whole object. */
static Value no_part(const Report *report, size_t which) {
    return (Value){part_of(report, which).names ? SHAPE_ABSENT : SHAPE_NULL};
}

static const char *name_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return names_get(value->items, k);
}

static Value names(const Report *report, size_t which) {
    ReportPart part = part_of(report, which);
    return (Value){part.names ? SHAPE_LIST : SHAPE_ABSENT, part.count, .items = part.names,
                   .text_at = name_at};
}

static Value optional_vector(const Report *report, size_t which) {
    ReportPart part = part_of(report, which);
    const double *numbers = FIELD(const double *, &part, which % OF_ROWS);
    return numbers ? (Value){SHAPE_LIST, part.count, .numbers = numbers} : (Value){0};
}

static Value vector_or_null(const Report *report, size_t which) {
    Value value = optional_vector(report, which);
    if (value.shape == SHAPE_ABSENT && part_of(report, which).names)
        value.shape = SHAPE_NULL;
    return value;
}

static double basis_code_at(const Value *value, int k) {
    return ((const unsigned char *)value->items)[k];
}

static const char *basis_name_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return basis_status_name(((const unsigned char *)value->items)[k]);
}

static Value basis(const Report *report, size_t which) {
    ReportPart part = part_of(report, which);
    if (!part.basis)
        return (Value){0};
    return (Value){SHAPE_LIST, part.count, .items = part.basis, .number_at = basis_code_at,
                   .text_at = basis_name_at};
}

/* The members of a conflict or a repair. `which` is its offset in the solution, plus OF_ROWS. */

static const BoundSide *side_at(const Value *value, int k) {
    return (const BoundSide *)value->items + k;
}

/* The list is in the order of the variables, so a bisection finds where its rows begin. */
static Value members(const Report *report, size_t which) {
    BoundSides list = FIELD(BoundSides, report->solution, which % OF_ROWS);
    if (!list.side)
        return (Value){0};
    int n = report_columns(report).count, low = 0, high = list.count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (list.side[middle].variable < n)
            low = middle + 1;
        else
            high = middle;
    }
    if (which & OF_ROWS)
        return (Value){SHAPE_LIST, list.count - low, .items = list.side + low, .report = report};
    return (Value){SHAPE_LIST, low, .items = list.side, .report = report};
}

static const char *member_name_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return report_variable_name(value->report, side_at(value, k)->variable);
}

static const char *member_side_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return side_name(*side_at(value, k));
}

static double member_amount_at(const Value *value, int k) {
    return side_at(value, k)->amount;
}

static Value member_names(const Report *report, size_t which) {
    Value value = members(report, which);
    value.text_at = member_name_at;
    return value;
}

static Value member_sides(const Report *report, size_t which) {
    Value value = members(report, which);
    value.text_at = member_side_at;
    return value;
}

static Value member_amounts(const Report *report, size_t which) {
    Value value = members(report, which);
    value.number_at = member_amount_at;
    return value;
}

/* The prices. `which` is an offset in a Price. */

static const char *price_name_at(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    (void)scratch;
    return names_get(value->report->row_names, value->report->solution->prices.of[k].row);
}

static double price_at(const Value *value, int k) {
    return FIELD(double, value->items, (size_t)k * sizeof(Price));
}

static Value prices(const Report *report, size_t which) {
    Prices it = report->solution->prices;
    if (!it.of)
        return (Value){0};
    return (Value){SHAPE_LIST,
                   it.count,
                   .items = (const char *)it.of + which,
                   .report = report,
                   .number_at = price_at,
                   .text_at = price_name_at};
}

/* The proof. `which` is an offset in the solution, plus OF_ROWS. */

static Value exact_objective(const Report *report, size_t unused) {
    (void)unused;
    const ExactAnswer *exact = &report->solution->exact;
    return exact->is_given ? text(exact->objective) : (Value){0};
}

static Value exact_vector(const Report *report, size_t which) {
    const char **texts = FIELD(const char **, report->solution, which % OF_ROWS);
    if (!texts)
        return (Value){0};
    return (Value){SHAPE_LIST, part_of(report, which).count, .items = (const void *)texts,
                   .text_at = string_at};
}

#define IN_REPORT(field) offsetof(Report, field)
#define IN_SOLUTION(field) offsetof(Solution, field)
#define LIST(which) which, .is_list = true

/* The keys of the columns, with 0, or of the rows, with OF_ROWS. Rows have no ranges of costs. */
#define PART_KEYS(name, of_rows)                                                                   \
    {name, VALUE_TEXT, no_part, of_rows}, {name ".name", VALUE_TEXT, names, LIST(of_rows)},        \
        {name ".value", VALUE_NUMBER, vector_or_null,                                              \
         LIST((of_rows) + offsetof(ReportPart, value))},                                           \
        {name ".dual", VALUE_NUMBER, vector_or_null,                                               \
         LIST((of_rows) + offsetof(ReportPart, dual))},                                            \
        {name ".ray", VALUE_NUMBER, optional_vector, LIST((of_rows) + offsetof(ReportPart, ray))}, \
        {name ".basis", VALUE_CODE, basis, LIST(of_rows)},                                         \
        {name ".cost_low", VALUE_NUMBER, optional_vector,                                          \
         LIST((of_rows) + offsetof(ReportPart, cost.low))},                                        \
        {name ".cost_high", VALUE_NUMBER, optional_vector,                                         \
         LIST((of_rows) + offsetof(ReportPart, cost.high))},                                       \
        {name ".bound_low", VALUE_NUMBER, optional_vector,                                         \
         LIST((of_rows) + offsetof(ReportPart, bound.low))},                                       \
    {                                                                                              \
        name ".bound_high", VALUE_NUMBER, optional_vector,                                         \
            LIST((of_rows) + offsetof(ReportPart, bound.high))                                     \
    }

const ResultKey result_keys[] = {
    {"file", VALUE_TEXT, report_text, IN_REPORT(file)},
    {"name", VALUE_TEXT, report_text, IN_REPORT(name)},
    {"problem", VALUE_TEXT, report_text, IN_REPORT(problem)},
    {"status", VALUE_CODE, status},
    {"message", VALUE_TEXT, message},
    {"objective", VALUE_NUMBER, solution_number, IN_SOLUTION(objective)},
    {"parameter", VALUE_NUMBER, sweep_number, IN_SOLUTION(sweep.parameter)},
    {"slope", VALUE_NUMBER, sweep_number, IN_SOLUTION(sweep.slope)},
    {"bound", VALUE_NUMBER, bound},
    {"method", VALUE_TEXT, solution_text, IN_SOLUTION(method)},
    {"variant", VALUE_TEXT, variant},
    {"steps", VALUE_TEXT, steps, LIST(0)},
    {"iterations", VALUE_NUMBER, solution_count, IN_SOLUTION(iterations)},
    {"factorisations", VALUE_NUMBER, solution_count, IN_SOLUTION(factorisations)},
    {"pivots", VALUE_NUMBER, solution_count, IN_SOLUTION(pivots)},
    {"factor", VALUE_TEXT, solution_text, IN_SOLUTION(factoriser)},
    {"seconds.read", VALUE_NUMBER, report_number, IN_REPORT(read_seconds)},
    {"seconds.solve", VALUE_NUMBER, solution_number, IN_SOLUTION(seconds)},
    {"seconds.cpu", VALUE_NUMBER, solution_number, IN_SOLUTION(cpu_seconds)},
    {"residuals.primal", VALUE_NUMBER, solution_number, IN_SOLUTION(residuals.primal)},
    {"residuals.dual", VALUE_NUMBER, solution_number, IN_SOLUTION(residuals.dual)},
    {"residuals.gap", VALUE_NUMBER, solution_number, IN_SOLUTION(residuals.gap)},
    {"fit.rmse", VALUE_NUMBER, fit_number, IN_SOLUTION(quality.rmse)},
    {"fit.r2", VALUE_NUMBER, fit_number, IN_SOLUTION(quality.r_squared)},
    {"fit.cosine", VALUE_NUMBER, fit_number, IN_SOLUTION(quality.cosine)},
    {"fit.rows", VALUE_NUMBER, fit_number, IN_SOLUTION(quality.rows)},
    {"unique", VALUE_TRUTH, unique, IN_SOLUTION(uniqueness)},
    {"unique_duals", VALUE_TRUTH, unique, IN_SOLUTION(dual_uniqueness)},
    {"integral", VALUE_TRUTH, integral},
    {"violations", VALUE_VIOLATIONS, violations, LIST(0)},
    PART_KEYS("columns", 0),
    PART_KEYS("rows", OF_ROWS),
    {"exact.objective", VALUE_TEXT, exact_objective},
    {"exact.columns.value", VALUE_TEXT, exact_vector, LIST(IN_SOLUTION(exact.x))},
    {"exact.columns.ray", VALUE_TEXT, exact_vector, LIST(IN_SOLUTION(exact.col_ray))},
    {"exact.rows.dual", VALUE_TEXT, exact_vector, LIST(OF_ROWS + IN_SOLUTION(exact.y))},
    {"exact.rows.ray", VALUE_TEXT, exact_vector, LIST(OF_ROWS + IN_SOLUTION(exact.row_ray))},
    {"prices.name", VALUE_TEXT, prices, LIST(offsetof(Price, row))},
    {"prices.below", VALUE_NUMBER, prices, LIST(offsetof(Price, below))},
    {"prices.above", VALUE_NUMBER, prices, LIST(offsetof(Price, above))},
    {"iis.rows.name", VALUE_TEXT, member_names, LIST(OF_ROWS + IN_SOLUTION(conflict))},
    {"iis.rows.side", VALUE_TEXT, member_sides, LIST(OF_ROWS + IN_SOLUTION(conflict))},
    {"iis.columns.name", VALUE_TEXT, member_names, LIST(IN_SOLUTION(conflict))},
    {"iis.columns.side", VALUE_TEXT, member_sides, LIST(IN_SOLUTION(conflict))},
    {"repair.rows.name", VALUE_TEXT, member_names, LIST(OF_ROWS + IN_SOLUTION(repair))},
    {"repair.rows.side", VALUE_TEXT, member_sides, LIST(OF_ROWS + IN_SOLUTION(repair))},
    {"repair.rows.amount", VALUE_NUMBER, member_amounts, LIST(OF_ROWS + IN_SOLUTION(repair))},
    {"repair.columns.name", VALUE_TEXT, member_names, LIST(IN_SOLUTION(repair))},
    {"repair.columns.side", VALUE_TEXT, member_sides, LIST(IN_SOLUTION(repair))},
    {"repair.columns.amount", VALUE_NUMBER, member_amounts, LIST(IN_SOLUTION(repair))},
    {"model.rows", VALUE_NUMBER, model_count, ROWS},
    {"model.columns", VALUE_NUMBER, model_count, COLUMNS},
    {"model.entries", VALUE_NUMBER, model_count, ENTRIES},
    {"model.ranges.matrix", VALUE_NUMBER, size_range, LIST(RANGE_MATRIX)},
    {"model.ranges.costs", VALUE_NUMBER, size_range, LIST(RANGE_COSTS)},
    {"model.ranges.bounds", VALUE_NUMBER, size_range, LIST(RANGE_BOUNDS)},
    {"model.ranges.sides", VALUE_NUMBER, size_range, LIST(RANGE_SIDES)},
    {"presolved.rows", VALUE_NUMBER, presolved_count, ROWS},
    {"presolved.columns", VALUE_NUMBER, presolved_count, COLUMNS},
    {"presolved.entries", VALUE_NUMBER, presolved_count, ENTRIES},
    {"inputs", VALUE_TEXT, inputs, LIST(0)},
    {"version", VALUE_TEXT, version},
    {"settings", VALUE_SETTINGS, settings, LIST(0)},
    {"warnings", VALUE_TEXT, warnings, LIST(0)},
    {0},
};

const ResultKey *result_key_find(const char *path) {
    for (const ResultKey *key = result_keys; key->path; key++)
        if (key->path[0] == path[0] && strcmp(key->path, path) == 0)
            return key;
    return NULL;
}

double value_number(const Value *value, int k) {
    if (value->number_at)
        return value->number_at(value, k);
    return value->numbers ? value->numbers[k] : value->own[k];
}

const char *value_text(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]) {
    return value->text_at ? value->text_at(value, k, scratch) : value->text;
}
