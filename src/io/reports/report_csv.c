#include "io/reports/formats.h"

#include "io/text/escape.h"
#include "linalg/vector.h"
#include <errno.h>

static void csv_texts(Sink *sink, int count, const char *const *texts) {
    for (int k = 0; k < count; k++) {
        csv_text(sink, texts[k] ? texts[k] : "");
        sink_char(sink, ',');
    }
}

void report_write_csv_heading(const ReportWriter *writer, Sink *sink) {
    if (writer->summary)
        sink_format(sink,
                    "file,name,problem,status,objective,method,variant,iterations,read_seconds,"
                    "solve_seconds,primal,dual,gap,message%s%s%s,factorisations,pivots,cpu_seconds,"
                    "settings%s\n",
                    writer->with_quality ? ",rmse,r2,cosine" : "",
                    writer->with_rows_used ? ",rows" : "",
                    writer->as_matrix ? "" : ",rows,columns,entries",
                    writer->is_sweep ? ",parameter,slope" : "");
    else if (!writer->as_matrix)
        sink_format(sink, "file,status,kind,name,value,dual,ray%s%s%s%s%s%s\n",
                    writer->with_ranges ? ",basis,cost_low,cost_high,bound_low,bound_high" : "",
                    writer->with_conflict ? ",iis" : "",
                    writer->with_repair ? ",repair_lower,repair_upper" : "",
                    writer->with_prices ? ",price_below,price_above" : "",
                    writer->is_sweep ? ",parameter,slope" : "",
                    writer->compares ? ",method,variant" : "");
}

static void csv_cell(Sink *sink, const double *vector, int k) {
    sink_char(sink, ',');
    csv_number(sink, vector ? vector[k] : NAN);
}

static void write_sweep_cells(const ReportWriter *writer, const Solution *solution) {
    const SweepPlace *place = &solution->sweep;
    for (int k = 0; writer->is_sweep && k < 2; k++)
        csv_cell(writer->sink, place->is_given ? (double[]){place->parameter, place->slope} : NULL,
                 k);
}

static void write_csv_summary(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    csv_texts(sink, 4,
              (const char *[]){report->file, report->name, report->problem,
                               status_name(solution->status)});
    csv_number(sink, solution->objective);
    sink_char(sink, ',');
    csv_texts(sink, 2,
              (const char *[]){solution->method,
                               solution->method ? variant_name(solution->variant) : NULL});
    const double numbers[] = {
        (double)solution->iterations, report->read_seconds,     solution->seconds,
        solution->residuals.primal,   solution->residuals.dual, solution->residuals.gap};
    for (int k = 0; k < COUNT_OF(numbers); k++) {
        csv_number(sink, numbers[k]);
        sink_char(sink, ',');
    }
    csv_text(sink, report->message ? report->message : "");
    const double quality[] = {solution->quality.rmse, solution->quality.r_squared,
                              solution->quality.cosine, solution->quality.rows};
    for (int k = 0; writer->with_quality && k < COUNT_OF(quality) - !writer->with_rows_used; k++) {
        sink_char(sink, ',');
        csv_number(sink, solution->is_fit ? quality[k] : NAN);
    }
    if (report->model)
        sink_format(sink, ",%d,%d,%lld", report->model->rows, report->model->cols,
                    (long long)sparse_count(&report->model->a));
    else if (!writer->as_matrix)
        sink_text(sink, ",,,"); /* a file that could not be read */
    sink_format(sink, ",%ld,%ld,", solution->factorisations, solution->pivots);
    csv_number(sink, solution->cpu_seconds);
    sink_char(sink, ',');
    given_write_csv(sink, report->settings);
    write_sweep_cells(writer, solution);
    sink_char(sink, '\n');
}

/* Takes a variable's sides off the front of a list. Each is NULL if it is not there. */
static void take_sides(BoundSides *list, int v, const BoundSide *side[2]) {
    side[0] = side[1] = NULL;
    for (; list->count > 0 && list->side->variable == v; list->count--, list->side++)
        side[list->side->is_upper] = list->side;
}

typedef struct {
    const ReportWriter *writer;
    const Report *report;
    BoundSides conflict, repair; /* what is left of them */
    Prices prices;               /* likewise, while the rows are written */
} CsvLines;

/* The cells that were asked for, and the end of the line. */
static void end_csv_line(CsvLines *lines, const ReportPart *part, int k) {
    static const char *const members[] = {"", "lower", "upper", "both"};
    const ReportWriter *writer = lines->writer;
    Sink *sink = writer->sink;
    const BoundSide *side[2];
    if (writer->with_ranges) {
        sink_format(sink, ",%s", part->basis ? basis_status_name(part->basis[k]) : "");
        const double *ends[] = {part->cost.low, part->cost.high, part->bound.low, part->bound.high};
        for (int end = 0; end < COUNT_OF(ends); end++)
            csv_cell(sink, ends[end], k);
    }
    take_sides(&lines->conflict, part->first + k, side);
    if (writer->with_conflict)
        sink_format(sink, ",%s", members[(side[0] != NULL) + 2 * (side[1] != NULL)]);
    take_sides(&lines->repair, part->first + k, side);
    for (int end = 0; writer->with_repair && end < 2; end++)
        csv_cell(sink, side[end] ? &side[end]->amount : NULL, 0);
    const Price *price =
        lines->prices.count > 0 && lines->prices.of->row == k ? lines->prices.of : NULL;
    for (int end = 0; writer->with_prices && end < 2; end++)
        csv_cell(sink, price ? (double[]){price->below, price->above} : NULL, end);
    if (price)
        lines->prices = (Prices){lines->prices.count - 1, lines->prices.of + 1};
    write_sweep_cells(writer, lines->report->solution);
    if (writer->compares)
        sink_format(sink, ",%s,%s", lines->report->requested,
                    variant_name(lines->report->solution->variant));
    sink_char(sink, '\n');
}

static void write_csv_part(CsvLines *lines, const char *kind, ReportPart part) {
    const ReportWriter *writer = lines->writer;
    const Report *report = lines->report;
    bool has_cells = part.value || part.ray || (writer->with_conflict && lines->conflict.side) ||
                     lines->repair.side;
    for (int k = 0; part.names && has_cells && k < part.names->count; k++) {
        csv_texts(writer->sink, 3,
                  (const char *[]){report->file, status_name(report->solution->status), kind});
        csv_text(writer->sink, names_get(part.names, k));
        csv_cell(writer->sink, part.value, k);
        csv_cell(writer->sink, part.dual, k);
        csv_cell(writer->sink, part.ray, k);
        end_csv_line(lines, &part, k);
    }
}

static void write_lines(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    csv_texts(
        sink, 4,
        (const char *[]){report->file, status_name(solution->status), "objective", report->name});
    csv_number(sink, solution->objective);
    sink_text(sink, ",,");
    end_csv_line(&(CsvLines){writer, report}, &(ReportPart){0}, 0);
    CsvLines lines = {writer, report, solution->conflict, solution->repair};
    write_csv_part(&lines, "column", report_columns(report));
    lines.prices = solution->prices;
    write_csv_part(&lines, "row", report_rows(report));
}

/* In a comparison, a column is headed by its problem, method and variant. */
static bool add_label(ReportWriter *writer, const Report *report) {
    if (!writer->compares)
        return names_append(&writer->labels, span_of(report->name));
    Sink label = sink_to_memory();
    sink_text(&label, report->name);
    sink_format(&label, " %s %s", report->requested, variant_name(report->solution->variant));
    bool done =
        !label.failure && names_append(&writer->labels, (Span){label.buffer, (int)label.used});
    sink_discard(&label);
    return done;
}

static void gather(ReportWriter *writer, const Report *report) {
    if (!report->col_names)
        return;
    const Solution *solution = report->solution;
    const double *vectors[] = {[GATHER_VALUES] = solution->x,
                               [GATHER_FITTED] = solution->activity,
                               [GATHER_RESIDUALS] = solution->y};
    const double *values = vectors[writer->gathered];
    int n = (writer->gathered == GATHER_VALUES ? report->col_names : report->row_names)->count;
    size_t used = (size_t)writer->labels.count * (size_t)n;
    if (!RESERVE(&writer->pool, writer->values, writer->capacity, used + (size_t)n) ||
        !add_label(writer, report))
        writer->sink->failure = ENOMEM;
    else if (values)
        vector_copy(n, values, writer->values + used);
    else
        vector_fill(n, NAN, writer->values + used);
}

void report_write_gathered(const ReportWriter *writer, const Names *names) {
    Sink *sink = writer->sink;
    csv_text(sink, writer->corner ? writer->corner : "name");
    for (int k = 0; k < writer->labels.count; k++) {
        sink_char(sink, ',');
        csv_text(sink, names_get(&writer->labels, k));
    }
    for (int j = 0; j < names->count; j++) {
        sink_char(sink, '\n');
        csv_text(sink, names_get(names, j));
        for (int k = 0; k < writer->labels.count; k++) {
            sink_char(sink, ',');
            csv_number(sink, writer->values[(size_t)k * (size_t)names->count + (size_t)j]);
        }
    }
    sink_char(sink, '\n');
}

void report_write_csv(ReportWriter *writer, const Report *report) {
    if (writer->summary)
        write_csv_summary(writer, report);
    else if (writer->as_matrix)
        gather(writer, report);
    else
        write_lines(writer, report);
}
