#include "io/solutions/solution_file.h"

#include "io/solutions/basis_file.h"
#include "io/solutions/solution_json.h"
#include "io/text/number.h"
#include "linalg/vector.h"
#include <math.h>

typedef struct {
    StoredSolution *stored;
    Error *error;
    Lines lines;
    bool is_highs, in_duals;
    double **vector; /* that the lines are filling, or NULL */
    const Names *names;
} Reader;

#define BAD(...) FAIL_AT(reader->error, reader->stored->file, reader->lines.number, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(reader->error, reader->stored->file, reader->lines.number)

static Span last_word(Span line) {
    int begin = line.length;
    while (begin > 0 && !is_blank(line.text[begin - 1]) && line.text[begin - 1] != '=')
        begin--;
    return (Span){line.text + begin, line.length - begin};
}

/* The value is the last word, so that a name may hold blanks. */
static bool read_pair(Reader *reader, Span line) {
    double value;
    Span number = last_word(line), name = span_trimmed(span_between(line.text, number.text));
    if (!number_parse(number, &value) || !isfinite(value) ||
        name.length == 0) { /* SCIP adds "(obj:3)" */
        name = span_next_word(&line);
        if (!number_parse(span_next_word(&line), &value) || !isfinite(value) ||
            !span_starts_with(span_trimmed(line), "("))
            return BAD("expected a name and a finite value; perigee reads its own JSON and sol, "
                       "and the solutions of HiGHS, Gurobi and MIPLIB");
    }
    int k = stored_find(reader->stored, reader->names, name);
    if (k >= 0 && *reader->vector && !isnan((*reader->vector)[k]))
        return BAD("'%.*s' has a second value; a solution file holds one solution", QUOTED(name));
    return stored_set(reader->stored, reader->vector, reader->names, k, value) || NO_MEMORY();
}

static bool read_highs_heading(Reader *reader, Span line) {
    Solution *solution = &reader->stored->solution;
    bool columns = span_starts_with(line, "# Columns"), rows = span_starts_with(line, "# Rows");
    reader->in_duals |= span_starts_with(line, "# Dual solution");
    reader->names = columns ? reader->stored->col_names : reader->stored->row_names;
    if (columns)
        reader->vector = (reader->in_duals ? &solution->z : &solution->x);
    else if (rows)
        reader->vector = (reader->in_duals ? &solution->y : &solution->activity);
    else
        reader->vector = NULL;
    if (columns && last_word(line).text[0] == '-')
        reader->stored->omits_zeros = true; /* its sparse style */
    return !reader->vector || stored_set(reader->stored, reader->vector, reader->names, -1, 0) ||
           NO_MEMORY();
}

static void claim_objective(Reader *reader, Span line) {
    double value;
    if (number_parse(last_word(line), &value))
        reader->stored->solution.objective = value;
}

static bool read_highs_line(Reader *reader, Span line) {
    if (span_starts_with(line, "# "))
        return read_highs_heading(reader, line);
    if (reader->vector && reader->stored->omits_zeros)
        line = span_trimmed(span_between(line.text, last_word(line).text)); /* less its index */
    if (reader->vector)
        return read_pair(reader, line);
    if (span_starts_with(line, "Objective"))
        claim_objective(reader, line);
    else if (reader->lines.number <= 2)
        stored_claim(reader->stored, line);
    return true;
}

static bool read_plain_line(Reader *reader, Span line) {
    StoredSolution *stored = reader->stored;
    bool miplib = span_starts_with(line, "=obj=") || span_starts_with(line, "objective value:");
    stored->omits_zeros |= miplib;
    if (miplib || span_starts_with(line, "# Objective value"))
        claim_objective(reader, line);
    else if (span_starts_with(line, "# Status"))
        stored_claim(stored, last_word(line));
    else if (span_starts_with(line, "=infeas="))
        stored->solution.status = STATUS_INFEASIBLE;
    else if (line.text[0] == '#' &&
             (line.length == 1 ||
              names_find(stored->col_names,
                         span_trimmed(span_between(line.text, last_word(line).text))) < 0))
        return true;
    else if (!span_starts_with(line, "solution status:"))
        return read_pair(reader, line);
    return !miplib || stored_set(stored, reader->vector, reader->names, -1, 0) || NO_MEMORY();
}

/* A faulty basis is only a warning, since the values are of use without it. */
static bool read_basis_if_sound(Reader *reader, Warnings *warnings) {
    Solution *solution = &reader->stored->solution;
    if (basis_read_highs(reader->stored, reader->lines, reader->error))
        return true;
    warn_at(warnings, NULL, 0, "%.400s; the basis is ignored", reader->error->text);
    solution->basis = NULL;
    return !solution->pool.failed;
}

bool solution_read(StoredSolution *stored, const Text *text, const Names *col_names,
                   const Names *row_names, Warnings *warnings, Error *error) {
    *stored = (StoredSolution){solution_empty(), col_names, row_names, text->name};
    const char *first = skip_blanks(text->bytes, text->bytes + text->size);
    if (first[0] == '{' && *skip_blanks(first + 1, text->bytes + text->size) == '"')
        return solution_read_json(stored, text, warnings, error);
    if (basis_is_mps(text))
        return basis_read_mps(stored, text_lines(text), error);
    if (basis_is_highs(text))
        return basis_read_highs(stored, text_lines(text), error);
    Reader reader = {stored, error, text_lines(text), strncmp(first, "Model status", 12) == 0,
                     false,  NULL,  col_names};
    if (!reader.is_highs)
        reader.vector = &stored->solution.x;
    for (Span line; lines_next(&reader.lines, &line);) {
        line = span_trimmed(line);
        if (reader.is_highs && span_starts_with(line, "# Basis"))
            return read_basis_if_sound(&reader, warnings);
        if (line.length > 0 &&
            !(reader.is_highs ? read_highs_line(&reader, line) : read_plain_line(&reader, line)))
            return false;
    }
    return true;
}

bool solution_load(StoredSolution *stored, const char *path, const Names *col_names,
                   const Names *row_names, Warnings *warnings, Error *error) {
    Text text;
    *stored = (StoredSolution){solution_empty()};
    bool done = text_load(&text, path, FILE_TEXT, warnings, error) &&
                solution_read(stored, &text, col_names, row_names, warnings, error);
    text_free(&text);
    return done;
}

static void write_highs_list(Sink *sink, const char *heading, const Names *names,
                             const double *values) {
    sink_format(sink, "# %s %d\n", heading, names->count);
    for (int k = 0; k < names->count; k++) {
        sink_text(sink, names_get(names, k));
        sink_char(sink, ' ');
        sink_number(sink, values[k]);
        sink_char(sink, '\n');
    }
}

void solution_write_highs(Sink *sink, const char *status, const Solution *solution,
                          const Names *col_names, const Names *row_names) {
    const char *quality = solution->status == STATUS_OPTIMAL ? "Feasible" : "Infeasible";
    sink_format(sink, "Model status\n%s\n\n# Primal solution values\n%s\n", status,
                solution->y ? quality : "None");
    if (solution->y) {
        sink_text(sink, "Objective ");
        sink_number(sink, solution->objective);
        sink_char(sink, '\n');
        write_highs_list(sink, "Columns", col_names, solution->x);
        write_highs_list(sink, "Rows", row_names, solution->activity);
    }
    sink_format(sink, "\n# Dual solution values\n%s\n", solution->y ? quality : "None");
    if (solution->y) {
        write_highs_list(sink, "Columns", col_names, solution->z);
        write_highs_list(sink, "Rows", row_names, solution->y);
    }
    sink_text(sink, "\n# Basis\n");
    basis_write_highs(sink, solution->basis, col_names, row_names);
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

bool start_load(const char *path, const Names *col_names, const Names *row_names,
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
