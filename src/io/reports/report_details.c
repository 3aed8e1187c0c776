#include "io/reports/report_details.h"

#include "io/reports/families.h"
#include "io/reports/listing.h"
#include "model/subsystem.h"
#include <errno.h>

/* The columns or the rows of a model, and those of them that are shown. */
typedef struct {
    Sink *sink;
    const Model *model;
    ReportPart part;
    bool of_rows;
    Listing listing;
    int width; /* of the names */
} Table;

static Table table_of(const ReportWriter *writer, const Report *report, bool of_rows,
                      const double *key) {
    Table table = {writer->sink, report->model,
                   of_rows ? report_rows(report) : report_columns(report), of_rows};
    table.listing = listing_choose(table.part.names->count, key, writer->is_whole);
    table.width = listing_width(0, "name");
    for (int k = 0; k < table.listing.count; k++)
        table.width = listing_width(table.width,
                                    names_get(table.part.names, listing_item(&table.listing, k)));
    return table;
}

static void begin_line(const Table *table, const char *name) {
    sink_text(table->sink, "  ");
    listing_name(table->sink, name, table->width);
}

static void write_title(const Table *table) {
    const Listing *listing = &table->listing;
    const char *title = table->of_rows ? "Rows" : "Columns",
               *key = table->of_rows ? "shadow price" : "value";
    if (listing->selection == SHOWS_ALL)
        sink_format(table->sink, "\n%s:\n", title);
    else if (listing->selection == SHOWS_LARGEST)
        sink_format(table->sink, "\n%s with the largest %ss:\n", title, key);
    else if (listing->count > 0)
        sink_format(table->sink, "\n%s whose %s is not 0 (%d of %d):\n", title, key, listing->count,
                    listing->total);
    else
        sink_format(table->sink, "\n%s: each of the %d has the %s 0.\n", title, listing->total,
                    key);
}

static void write_headings(const Table *table, int count, const char *const *headings) {
    for (int k = 0; k < count; k++)
        listing_heading(table->sink, headings[k]);
    sink_char(table->sink, '\n');
}

static void write_numbers(const Table *table, int count, const double *numbers) {
    for (int k = 0; k < count; k++)
        listing_number(table->sink, numbers[k]);
    sink_char(table->sink, '\n');
}

static double nearer_bound(const Table *table, int k) {
    int v = table->part.first + k;
    double lower = model_lower(table->model, v), upper = model_upper(table->model, v),
           value = table->part.value[k];
    if (isinf(lower) && isinf(upper))
        return NAN;
    if (value - lower <= upper - value)
        return lower;
    return upper;
}

static double slack_of(const Table *table, int k) {
    int v = table->part.first + k;
    double value = table->part.value[k];
    if (table->part.basis && table->part.basis[k] != BASIS_BASIC)
        return 0;
    return smaller(value - model_lower(table->model, v), model_upper(table->model, v) - value);
}

static void write_values(const Table *table) {
    static const char *const of_columns[] = {"value", "lower", "upper", "cost", "reduced cost"},
                             *const of_rows[] = {"activity", "lower", "upper", "slack",
                                                 "shadow price"};
    const ReportPart *part = &table->part;
    const Listing *listing = &table->listing;
    if (listing->total > 0)
        write_title(table);
    if (listing->count == 0)
        return;
    begin_line(table, "name");
    sink_text(table->sink, part->basis ? " basis" : "");
    write_headings(table, COUNT_OF(of_rows), table->of_rows ? of_rows : of_columns);
    for (int line = 0; line < listing->count; line++) {
        int k = listing_item(listing, line), v = part->first + k;
        begin_line(table, names_get(part->names, k));
        if (part->basis)
            sink_format(table->sink, " %-5s", basis_status_name(part->basis[k]));
        write_numbers(
            table, COUNT_OF(of_rows),
            (double[]){part->value[k], model_lower(table->model, v), model_upper(table->model, v),
                       table->of_rows ? slack_of(table, k) : table->model->cost[k], part->dual[k]});
    }
    if (listing->selection == SHOWS_LARGEST)
        listing_end(table->sink, listing->total - listing->count);
}

static void write_ranges(const Table *table) {
    static const char *const headings[] = {"cost", "from", "to", "bound", "from", "to"};
    const ReportPart *part = &table->part;
    int skipped = table->of_rows ? 3 : 0, count = COUNT_OF(headings) - skipped;
    if (!part->bound.low || table->listing.count == 0)
        return;
    sink_format(table->sink, "\nThe %s stays optimal while one %s stays in its range:\n",
                model_is_quadratic(table->model) ? "active set" : "basis",
                table->of_rows ? "bound of these rows" : "cost or bound of these columns");
    begin_line(table, "name");
    write_headings(table, count, headings + skipped);
    for (int line = 0; line < table->listing.count; line++) {
        int k = listing_item(&table->listing, line);
        double numbers[] = {
            0, 0, 0, nearer_bound(table, k), part->bound.low[k], part->bound.high[k]};
        if (!table->of_rows) {
            numbers[0] = table->model->cost[k];
            numbers[1] = part->cost.low[k];
            numbers[2] = part->cost.high[k];
        }
        begin_line(table, names_get(part->names, k));
        write_numbers(table, count, numbers + skipped);
    }
    listing_end(table->sink, table->listing.total - table->listing.count);
}

static void write_point(const ReportWriter *writer, const Report *report) {
    Table tables[] = {table_of(writer, report, false, report->solution->x),
                      table_of(writer, report, true, report->solution->y)};
    for (int k = 0; k < COUNT_OF(tables); k++)
        write_values(&tables[k]);
    for (int k = 0; k < COUNT_OF(tables); k++)
        write_ranges(&tables[k]);
}

static void list_nonzeros(const ReportWriter *writer, const Report *report, const char *heading,
                          bool of_rows, const double *values) {
    Table table = table_of(writer, report, of_rows, values);
    const Listing *listing = &table.listing;
    if (listing->nonzeros > 0)
        sink_format(writer->sink, "\n%s%s:\n", heading,
                    listing->selection == SHOWS_LARGEST ? ", the largest first" : "");
    for (int line = 0; line < listing->count; line++) {
        int k = listing_item(listing, line);
        if (values[k] == 0)
            continue;
        begin_line(&table, names_get(table.part.names, k));
        sink_format(writer->sink, " %.10g\n", values[k]);
    }
    listing_end(writer->sink, listing->nonzeros - listing->count);
}

/* Prints the side with all its digits, since a conflict may lie in the last. */
static void write_side(Sink *sink, const Report *report, BoundSide side, int width) {
    const Model *model = report->model;
    int v = side.variable;
    double lower = model_lower(model, v), upper = model_upper(model, v),
           bound = side.is_upper ? upper : lower,
           change = side.is_upper ? side.amount : -side.amount;
    sink_text(sink, v < model->cols ? "  bound " : "  row   ");
    listing_name(sink, report_variable_name(report, v), width);
    sink_text(sink, side.is_upper ? " <= " : " >= ");
    sink_number(sink, bound);
    if (change != 0)
        sink_format(sink, " becomes %.15g (%+.10g)", bound + change, change);
    else if (lower == upper)
        sink_text(sink, v < model->cols ? " (it is fixed)" : " (it is an equation)");
    sink_char(sink, '\n');
}

/* The rows come first, as they say more. */
static void list_sides(const ReportWriter *writer, const Report *report, BoundSides sides) {
    int columns = 0, width = 0;
    int shown = writer->is_whole || sides.count <= LONGEST_LISTING ? sides.count : SHORT_LISTING;
    for (int k = 0; k < sides.count; k++)
        columns += sides.side[k].variable < report->model->cols;
    for (int k = 0; k < shown; k++)
        width = listing_width(
            width, report_variable_name(report, sides.side[(columns + k) % sides.count].variable));
    for (int k = 0; k < shown; k++)
        write_side(writer->sink, report, sides.side[(columns + k) % sides.count], width);
    listing_end(writer->sink, sides.count - shown);
}

/* What explains a long conflict is most often its one member that is unlike the rest. */
static void summarise_sides(Sink *sink, const Report *report, BoundSides sides, Pool *pool) {
    SideFamily *family;
    int count = families_of_sides(report, sides, &family, pool), width = 0;
    int shown = count <= LONGEST_LISTING ? count : SHORT_LISTING;
    if (count < 0)
        sink->failure = ENOMEM;
    for (int k = 0; k < shown; k++)
        width = listing_width(width, report_variable_name(report, family[k].first.variable));
    for (int k = 0; k < shown; k++) {
        sink_format(sink, "%7d like", family[k].count);
        write_side(sink, report, family[k].first, width);
    }
    listing_end(sink, sides.count - shown);
}

static void explain_conflict(const ReportWriter *writer, const Report *report) {
    const Solution *solution = report->solution;
    BoundSides members = solution->conflict;
    Pool pool = {0};
    if (members.side)
        sink_text(writer->sink,
                  members.count > 1
                      ? "\nThese cannot all hold, and without any one of them the rest can:\n"
                      : "\nThis cannot hold:\n");
    else if (subsystem_of_ray(report->model, solution->row_ray, &members, &pool))
        sink_text(writer->sink,
                  solution->sweep.is_given
                      ? "\nFrom there on, these cannot all hold:\n"
                      : "\nThese cannot all hold (--iis looks for a smaller conflict):\n");
    else
        writer->sink->failure = ENOMEM;
    if (writer->is_whole || members.count <= LONGEST_LISTING)
        list_sides(writer, report, members);
    else
        summarise_sides(writer->sink, report, members, &pool);
    pool_free(&pool);
}

static void explain_repair(const ReportWriter *writer, const Report *report) {
    BoundSides repair = report->solution->repair;
    double total = 0;
    for (int k = 0; k < repair.count; k++)
        total += repair.side[k].amount;
    sink_format(writer->sink, "\nThe least change that admits a point, %.10g in all:\n", total);
    list_sides(writer, report, repair);
}

static void list_prices(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    Prices prices = report->solution->prices;
    int shown = writer->is_whole || prices.count <= LONGEST_LISTING ? prices.count : SHORT_LISTING;
    int width = listing_width(0, "name");
    for (int k = 0; k < shown; k++)
        width = listing_width(width, names_get(report->row_names, prices.of[k].row));
    sink_text(sink, "\nThe slope of the objective as a side falls or rises, where it can:\n  ");
    listing_name(sink, "name", width);
    listing_heading(sink, "below");
    listing_heading(sink, "above");
    for (const Price *it = prices.of; it < prices.of + shown; it++) {
        sink_text(sink, "\n  ");
        listing_name(sink, names_get(report->row_names, it->row), width);
        listing_number(sink, it->below);
        listing_number(sink, it->above);
    }
    sink_char(sink, '\n');
    listing_end(sink, prices.count - shown);
}

static void list_violations(Sink *sink, const Report *report) {
    if (report->violation_count > 0)
        sink_text(sink, "\nWorst violations, each relative to its largest term:\n");
    for (int k = 0; k < report->violation_count; k++) {
        Violation violation = report->violations[k];
        sink_text(sink, violation.variable < report->col_names->count ? "  column " : "  row    ");
        listing_name(sink, report_variable_name(report, violation.variable), NAME_WIDTH);
        sink_format(sink, "%-6s %.2e\n", violation.kind, violation.amount);
    }
}

void report_write_details(const ReportWriter *writer, const Report *report) {
    const Solution *solution = report->solution;
    if (writer->summary) {
        if (writer->with_conflict && solution->row_ray)
            explain_conflict(writer, report);
    } else if (report->violations)
        list_violations(writer->sink, report);
    else if (solution->row_ray && report->model)
        explain_conflict(writer, report);
    else if (solution->row_ray)
        list_nonzeros(
            writer, report,
            "These rows cannot all hold; with these weights they add up to a contradiction", true,
            solution->row_ray);
    else if (solution->col_ray)
        list_nonzeros(writer, report,
                      "These columns can run away, at these rates, and the objective with them",
                      false, solution->col_ray);
    else if (solution->x && report->model)
        write_point(writer, report);
    else if (solution->x)
        list_nonzeros(writer, report, "Nonzero values", false, solution->x);
    if (solution->prices.of)
        list_prices(writer, report);
    if (solution->repair.side)
        explain_repair(writer, report);
}
