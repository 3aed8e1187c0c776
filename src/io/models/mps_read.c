/* MPS and QPS. A file is read in free format, where blanks separate the fields; only if that fails
 * is it read by the fixed columns, which let names hold blanks. */
#include "io/models/builder.h"
#include "io/models/mps_keywords.h"

#include "io/models/portable.h"
#include "io/text/number.h"
#include <math.h>

enum { MAX_FIELDS = 7 };
enum { OBJECTIVE_ROW = -2, FREE_ROW = -3 };          /* from find_row, beside row numbers and -1 */
enum { HAS_COST = 1, HAS_LOWER = 2, HAS_BOUND = 4 }; /* column marks; a row's mark is its type */

/* RHS, RANGES and BOUNDS may each hold several named sets, of which the first counts. */
typedef struct {
    bool chosen;
    Span name;
    Span last_name; /* which a line without one repeats */
} Set;

typedef struct {
    Builder builder;
    Model *model;
    bool fixed;
    Section section;
    bool seen[UNSUPPORTED];
    Span field[MAX_FIELDS];
    int fields;
    Names free_rows;
    int objective; /* its number in free_rows, or -1 */
    Span wanted_objective;
    Span column_name; /* of the last line of COLUMNS */
    int column, last_row, last_bounded;
    bool in_integer_block, has_sense;
    long maximise_comment; /* its line */
    int glpk_comments;     /* how many of GLPK's two header comments were seen */
    Set rhs_set, range_set, bound_set;
    Pool pool;
    Decimal *rhs, *range, *exact_upper; /* NaN where none is given */
} Reader;

#define BAD(...) BAD_INPUT(&reader->builder, __VA_ARGS__)
#define NO_MEMORY() builder_out_of_memory(&reader->builder)

/* False if there is text between the fields, which shows that the line is not in fixed format. */
static bool split_fixed(Reader *reader, Span line) {
    static const int begin[] = {1, 4, 14, 24, 39, 49}, end[] = {3, 12, 22, 36, 47, 61};
    reader->fields = 0;
    for (int k = 0, at = 0; k < COUNT_OF(begin) && at < line.length; at = end[k++]) {
        for (; at < smaller_int(begin[k], line.length); at++)
            if (line.text[at] != ' ')
                return false;
        Span field = span_trimmed(
            span_between(line.text + at, line.text + smaller_int(end[k], line.length)));
        bool repeats_column = k == 1 && field.length == 0 && reader->section == COLUMNS;
        if (repeats_column)
            field = reader->column_name;
        if (field.length > 0)
            reader->field[reader->fields++] = field;
        if (field.length > 0 && field.text[0] == '$' && (k == 2 || k == 4))
            return true;
    }
    return line.length <= end[5] || line.text[end[5]] == ' ';
}

static bool read_number(Reader *reader, Span field, bool may_be_infinite, Decimal *number) {
    double value;
    if (!number_parse(field, &value))
        return BAD("'%.*s' is not a number%s", QUOTED(field),
                   memchr(field.text, ',', (size_t)field.length) ? "; write decimals with a point"
                                                                 : "");
    if (!may_be_infinite && isinf(value))
        return BAD("the coefficient '%.*s' is infinite", QUOTED(field));
    return builder_number(&reader->builder, field, value, number);
}

/* Files list names mostly in order, so the one after the last is tried before the hash table. */
static int find_near(const Names *names, Span name, int *last) {
    if (*last + 1 < names->count && span_equal(names_span(names, *last + 1), name))
        return ++*last;
    int found = names_find(names, name);
    if (found >= 0)
        *last = found;
    return found;
}

static int find_row(Reader *reader, Span name) {
    int i = find_near(&reader->model->row_names, name, &reader->last_row);
    if (i >= 0)
        return i;
    i = names_find(&reader->free_rows, name);
    if (i < 0)
        return -1;
    if (i == reader->objective)
        return OBJECTIVE_ROW;
    return FREE_ROW;
}

static int find_column(Reader *reader, Span name) {
    int j = find_near(&reader->model->col_names, name, &reader->last_bounded);
    if (j < 0)
        (void)BAD("column '%.*s' is not in COLUMNS", QUOTED(name));
    return j;
}

/* A field that begins with $, where a name could stand but none is known, starts a comment. */
static void drop_comment(Reader *reader, int from) {
    for (int k = from; k < reader->fields; k++)
        if (reader->field[k].text[0] == '$' && find_row(reader, reader->field[k]) == -1 &&
            names_find(&reader->model->col_names, reader->field[k]) < 0)
            reader->fields = k;
}

static bool read_sense(Reader *reader, Span word) {
    bool maximise = span_starts_with(word, "max");
    if (!maximise && !span_starts_with(word, "min"))
        return BAD("the sense must be MIN or MAX, not '%.*s'", QUOTED(word));
    reader->model->sense = maximise ? MAXIMISE : MINIMISE;
    reader->has_sense = true;
    return true;
}

static bool read_row(Reader *reader) {
    drop_comment(reader, 2);
    Span type = reader->field[0], name = reader->field[1];
    char letter = (char)(type.text[0] & ~0x20);
    if (type.length != 1 || !letter || !strchr("NELG", letter))
        return BAD("a row's type is N, E, L or G, not '%.*s'", QUOTED(type));
    if (letter == 'N' && reader->fields == 6)
        return BAD(
            "multi-objective models are not supported: this row has a priority and a weight");
    if (reader->fields != 2)
        return BAD("a line of ROWS has a type and a name, and this has %d fields", reader->fields);
    Names *names = letter == 'N' ? &reader->free_rows : &reader->model->row_names;
    int before = names->count, number = names_intern(names, name);
    if (number < 0)
        return NO_MEMORY();
    if (number < before ||
        names_find(letter == 'N' ? &reader->model->row_names : &reader->free_rows, name) >= 0)
        return BAD("row '%.*s' is declared twice", QUOTED(name));
    if (letter != 'N') {
        if (builder_row(&reader->builder) < 0)
            return false;
        reader->builder.row_marks[number] = (unsigned char)letter;
    } else if (reader->objective < 0 &&
               (!reader->wanted_objective.text || span_equal(name, reader->wanted_objective))) {
        reader->objective = number;
        return builder_name(&reader->builder, &reader->model->objective_name, name);
    }
    return true;
}

static bool read_marker(Reader *reader) {
    Span kind = reader->field[reader->fields - 1];
    reader->in_integer_block = span_is(kind, "'INTORG'");
    return reader->in_integer_block || span_is(kind, "'INTEND'") ||
           BAD("the marker %.*s is not supported; only 'INTORG' and 'INTEND' are", QUOTED(kind));
}

/* Reads the row and the value in fields k and k + 1. */
static bool read_pair(Reader *reader, int k, bool may_be_infinite, int *row, Decimal *number) {
    *row = find_row(reader, reader->field[k]);
    if (*row == -1)
        return BAD("row '%.*s' is not in ROWS", QUOTED(reader->field[k]));
    if (k + 1 == reader->fields)
        return BAD("the value for row '%.*s' is missing", QUOTED(reader->field[k]));
    return read_number(reader, reader->field[k + 1], may_be_infinite, number);
}

static bool read_column(Reader *reader) {
    Builder *builder = &reader->builder;
    if (reader->fields >= 3 && reader->field[reader->fields - 2].text[0] == '\'' &&
        span_is(reader->field[reader->fields - 2], "'MARKER'"))
        return read_marker(reader);
    drop_comment(reader, 1);
    if (reader->fields > 5)
        return BAD(
            "a line of COLUMNS has a column and one or two rows with values, and this has more");
    if (!reader->column_name.text || !span_equal(reader->field[0], reader->column_name)) {
        reader->column_name = reader->field[0];
        if ((reader->column = builder_column(builder, reader->column_name)) < 0)
            return false;
        reader->model->integer[reader->column] |= reader->in_integer_block;
    }
    for (int k = 1, j = reader->column; k < reader->fields; k += 2) {
        int row;
        Decimal number;
        if (!read_pair(reader, k, false, &row, &number) ||
            (row >= 0 && !builder_add_entry(builder, row, j, number)))
            return false;
        if (row != OBJECTIVE_ROW)
            continue;
        if (builder->column_marks[j] & HAS_COST)
            WARN(builder, "column '%.*s' has two costs; they are added",
                 QUOTED(reader->column_name));
        builder->column_marks[j] |= HAS_COST;
        builder_add_cost(builder, j, number);
    }
    return true;
}

static bool is_first_set(Reader *reader, Set *set, Span name) {
    if (!set->chosen)
        *set = (Set){true, name, name};
    if (name.length > 0)
        set->last_name = name;
    if (span_equal(set->name, set->last_name))
        return true;
    WARN(&reader->builder, "the set '%.*s' is ignored; only the first of a section, '%.*s', counts",
         QUOTED(set->last_name), QUOTED(set->name));
    return false;
}

/* A line of RHS or RANGES. With an even number of fields it has no set name. */
static bool read_sides(Reader *reader, Set *set, Decimal *values) {
    drop_comment(reader, 2);
    if (reader->fields < 2 || reader->fields > 5)
        return BAD("expected a set name and one or two rows with values");
    double unused;
    int first = reader->fields % 2 || (!number_parse(reader->field[1], &unused) &&
                                       find_row(reader, reader->field[1]) != -1);
    bool counts = is_first_set(reader, set, first ? reader->field[0] : span_of(""));
    for (int k = first; k < reader->fields; k += 2) {
        int row;
        Decimal number;
        if (!read_pair(reader, k, true, &row, &number))
            return false;
        double value = number.value;
        if (!counts)
            continue;
        if (row == OBJECTIVE_ROW && values == reader->rhs) {
            if (isinf(value))
                return BAD("the objective's constant is infinite");
            builder_set_constant(&reader->builder, decimal_signed(-1, number));
            if (reader->glpk_comments >= 2 && value != 0)
                WARN(&reader->builder,
                     "GLPK wrote this file, and means the objective's constant to be %.15g; it is "
                     "read as %.15g, as other solvers read it, so change its sign in RHS",
                     value, -value);
        } else if (row >= 0) {
            if (!isnan(values[row].value))
                WARN(&reader->builder,
                     "row '%.*s' is given a second value, which replaces the first",
                     QUOTED(reader->field[k]));
            values[row] = builder_bound(&reader->builder, number);
        }
    }
    return true;
}

typedef enum { UP, LO, FX, LI, UI, FR, MI, PL, BV, BOUND_TYPES } BoundType;

static void apply_bound(Reader *reader, BoundType type, int j, Decimal number) {
    Builder *builder = &reader->builder;
    Decimal lower = number, upper = number;
    if (type == FR || type == MI || type == PL) {
        lower = decimal_of(-INFINITY);
        upper = decimal_of(INFINITY);
    } else if (type == BV) {
        lower = decimal_of(0);
        upper = decimal_of(1);
    }
    builder->column_marks[j] |= HAS_BOUND;
    if (type != UP && type != UI && type != PL) {
        builder_set_lower(builder, j, lower);
        builder->column_marks[j] |= HAS_LOWER;
    }
    if (type != LO && type != LI && type != MI)
        builder_set_upper(builder, j, upper);
    reader->model->integer[j] |= type == LI || type == UI || type == BV;
}

static bool read_bound(Reader *reader) {
    static const char names[BOUND_TYPES][3] = {"UP", "LO", "FX", "LI", "UI",
                                               "FR", "MI", "PL", "BV"};
    drop_comment(reader, 3);
    const Span *field = reader->field;
    int type = field[0].length == 2 ? 0 : BOUND_TYPES;
    while (type < BOUND_TYPES && ((field[0].text[0] & ~0x20) != names[type][0] ||
                                  (field[0].text[1] & ~0x20) != names[type][1]))
        type++;
    if (type == BOUND_TYPES && (span_is(field[0], "SC") || span_is(field[0], "SI")))
        return BAD("semi-continuous columns are not supported");
    if (type == BOUND_TYPES)
        return BAD("'%.*s' is not a type of bound", QUOTED(field[0]));
    bool needs_value = type < FR;
    if (reader->fields < 2 + needs_value || reader->fields > 4)
        return BAD("expected a type, a set name, a column%s", needs_value ? " and a value" : "");
    double unused;
    Decimal number = {0};
    bool named = reader->fields == 4 ||
                 (reader->fields == 3 &&
                  !(number_parse(field[2], &unused) &&
                    (needs_value || names_find(&reader->model->col_names, field[2]) < 0)));
    int j = find_column(reader, field[1 + named]);
    if (j < 0)
        return false;
    if (needs_value && 2 + named == reader->fields)
        return BAD("the bound on column '%.*s' has no value", QUOTED(field[2]));
    if (2 + named < reader->fields && !read_number(reader, field[2 + named], true, &number))
        return false;
    if (is_first_set(reader, &reader->bound_set, named ? field[1] : span_of("")))
        apply_bound(reader, (BoundType)type, j, builder_bound(&reader->builder, number));
    return true;
}

static bool read_quadratic(Reader *reader) {
    drop_comment(reader, 3);
    if (reader->fields != 3 && reader->fields != 5)
        return BAD("expected two columns and a value");
    int j = find_column(reader, reader->field[0]);
    for (int k = 1; j >= 0 && k < reader->fields; k += 2) {
        Decimal number;
        int i = find_column(reader, reader->field[k]);
        if (i < 0 || !read_number(reader, reader->field[k + 1], false, &number) ||
            !builder_add_quadratic(&reader->builder, i, j, number))
            return false;
    }
    return j >= 0;
}

static bool read_data(Reader *reader, Span line) {
    if (reader->fixed && reader->section >= ROWS && reader->section != ENDATA &&
        !split_fixed(reader, line))
        return BAD("the line is in neither free nor fixed format");
    switch (reader->section) {
    case OBJSENSE:
        return read_sense(reader, reader->field[0]);
    case OBJNAME:
        reader->wanted_objective = span_trimmed(line);
        return true;
    case ROWS:
        return read_row(reader);
    case COLUMNS:
        return read_column(reader);
    case RHS:
        return read_sides(reader, &reader->rhs_set, reader->rhs);
    case RANGES:
        return read_sides(reader, &reader->range_set, reader->range);
    case BOUNDS:
        return read_bound(reader);
    case QUADOBJ:
    case QMATRIX:
    case QSECTION:
        return read_quadratic(reader);
    case ENDATA:
        WARN(&reader->builder, "text after ENDATA is ignored");
        return true;
    default:
        return BAD("expected a section such as ROWS, not '%.*s'", QUOTED(reader->field[0]));
    }
}

/* The rows are all known once a later section begins. */
static bool close_rows(Reader *reader) {
    if (reader->rhs)
        return true;
    int m = reader->model->rows;
    if (reader->wanted_objective.text && reader->objective < 0)
        return BAD("OBJNAME names '%.*s', which is not an N row", QUOTED(reader->wanted_objective));
    if (!(reader->rhs = NEW_UNSET(&reader->pool, Decimal, 3 * (size_t)m)))
        return NO_MEMORY();
    for (size_t k = 0; k < 3 * (size_t)m; k++)
        reader->rhs[k] = decimal_of(NAN);
    reader->range = reader->rhs + m;
    reader->exact_upper = reader->range + m;
    return true;
}

static bool begin_section(Reader *reader, const MpsKeyword *keyword, Span rest) {
    Section section = keyword->section;
    bool quadratic = section == QUADOBJ || section == QMATRIX || section == QSECTION;
    if (section == UNSUPPORTED)
        return BAD("%s are not supported: perigee solves linear and convex quadratic programs",
                   keyword->content);
    if (section == QSECTION && rest.length > 0 && find_row(reader, rest) != OBJECTIVE_ROW)
        return BAD("quadratic constraints are not supported: QSECTION must name the objective");
    /* Some writers end the linear part, and give H under a second NAME. */
    if (reader->seen[ENDATA] && !quadratic && section != NAME && section != ENDATA)
        return BAD("a second model begins after ENDATA; give each its own file");
    if (section == ROWS && reader->rhs)
        return BAD("ROWS must come before the other sections");
    if (section == OBJNAME && reader->seen[ROWS])
        return BAD("OBJNAME must come before ROWS");
    if (section > ROWS && !reader->seen[ROWS])
        return BAD("%s comes before any ROWS section", keyword->word);
    if (quadratic && (section == QMATRIX ? reader->seen[QUADOBJ] || reader->seen[QSECTION]
                                         : reader->seen[QMATRIX]))
        return BAD("H is given both as a matrix and as a triangle");
    reader->section = section;
    reader->seen[section] = true;
    if (section == NAME && !reader->model->name) {
        if (reader->fields > 2 && span_equal(reader->field[reader->fields - 1], span_of("FREE")))
            rest = span_trimmed(span_between(rest.text, reader->field[reader->fields - 1].text));
        return builder_name(&reader->builder, &reader->model->name, rest);
    }
    if ((section == OBJSENSE || section == OBJNAME) && rest.length > 0) {
        reader->field[0] = reader->field[1];
        return read_data(reader, rest);
    }
    return section <= ROWS || close_rows(reader);
}

/* A section's word starts in the first column or stands alone. Free format lets data start there
 * too, and such a line has more fields than a heading. */
static const MpsKeyword *heading_keyword(const Reader *reader, Span line) {
    if (is_blank(line.text[0]) && reader->fields > 1 && reader->section > OBJNAME)
        return NULL;
    const MpsKeyword *keyword = mps_keyword(reader->field[0]);
    if (keyword && keyword->opens_file && reader->section != NONE && reader->section != ENDATA)
        return NULL;
    return keyword && reader->fields > 2 && reader->section >= ROWS && reader->section != ENDATA &&
                   reader->field[1].text[0] != '$'
               ? NULL
               : keyword;
}

static void read_comment(Reader *reader) {
    double value;
    if (span_starts_with(reader->field[0], "*SENSE:Max"))
        reader->maximise_comment = reader->builder.line;
    if (reader->section == NONE && reader->fields >= 3 &&
        (span_is(reader->field[1], "Class:") ||
         (span_is(reader->field[1], "Format:") &&
          span_is(reader->field[reader->fields - 1], "MPS"))))
        reader->glpk_comments++;
    if (reader->builder.is_portable && reader->rhs && reader->fields == 3 &&
        span_is(reader->field[0], EXACT_UPPER) && number_parse(reader->field[2], &value)) {
        int row = find_row(reader, reader->field[1]);
        if (row >= 0)
            reader->exact_upper[row] = decimal_of(value);
    }
}

static bool read_line(Reader *reader, Span line) {
    reader->fields = text_words(line, reader->field, MAX_FIELDS);
    if (reader->fields == 0)
        return true;
    if (line.text[0] == '*' || (line.text[0] == '#' && reader->section == NONE)) {
        read_comment(reader);
        return true;
    }
    const MpsKeyword *keyword = heading_keyword(reader, line);
    if (keyword)
        return begin_section(
            reader, keyword,
            span_trimmed(span_between(reader->field[0].text + reader->field[0].length,
                                      line.text + line.length)));
    if (!is_blank(line.text[0]) && reader->fields == 1 && reader->section >= ROWS &&
        reader->section != ENDATA)
        return BAD("'%.*s' is not a section of MPS", QUOTED(reader->field[0]));
    return read_data(reader, line);
}

/* The side that a range gives is the double nearest to the sum of the decimals, so that 0.1 + 0.2
 * is 0.3 when the model is written again. Files that we wrote rely on the sum of the doubles
 * instead. */
static Decimal far_side(Builder *builder, Decimal rhs, Decimal width) {
    Decimal side =
        decimal_formula(builder->decimals, FORMULA_SUM, rhs, width, rhs.value + width.value);
    char text[NUMBER_SUM_SIZE];
    if (!builder->is_portable && number_format_sum(rhs.value, width.value, text))
        number_parse(span_of(text), &side.value);
    return side;
}

static void finish_row(Reader *reader, int i) {
    int type = reader->builder.row_marks[i];
    Decimal rhs = isnan(reader->rhs[i].value) ? decimal_of(0) : reader->rhs[i];
    Decimal lower = type == 'L' ? decimal_of(-INFINITY) : rhs;
    Decimal upper = type == 'G' ? decimal_of(INFINITY) : rhs;
    double range = reader->range[i].value, exact_upper = reader->exact_upper[i].value;
    if (!isnan(range) && isfinite(rhs.value)) {
        Decimal width = decimal_signed(range, reader->range[i]);
        if (type == 'L' || (type == 'E' && range < 0))
            lower = far_side(&reader->builder, rhs, decimal_signed(-1, width));
        else
            upper = far_side(&reader->builder, rhs, width);
        /* An EXACT_UPPER comment corrects only the double. A proof adds up the decimals, as any
         * reader would. */
        if (isfinite(range) &&
            fabs(exact_upper - upper.value) <= ROUNDING * (fabs(range) + fabs(rhs.value)))
            upper.value = exact_upper;
    }
    builder_set_sides(&reader->builder, i, lower, upper);
}

static bool finish(Reader *reader) {
    Builder *builder = &reader->builder;
    Model *model = reader->model;
    if (reader->section != ENDATA)
        return BAD("the file ends without ENDATA, so it may have been cut short");
    builder->line = reader->maximise_comment;
    if (reader->maximise_comment && !reader->has_sense && !builder->reading.sense_is_overridden)
        WARN(builder, "only a comment says to maximise, so the objective is minimised; pass "
                      "--maximize if that is meant");
    builder->line = 0;
    for (int i = 0; i < model->rows; i++)
        finish_row(reader, i);
    for (int j = 0; j < model->cols; j++) {
        if (model->integer[j] && !(builder->column_marks[j] & HAS_BOUND))
            builder_set_upper(builder, j, decimal_of(1));
        if (model->upper[j] >= 0 || builder->column_marks[j] & HAS_LOWER ||
            builder->reading.keeps_zero_lower)
            continue;
        builder_set_lower(builder, j, decimal_of(-INFINITY));
        WARN(builder,
             "column '%.80s' has a negative upper bound and no lower bound, which is taken to be "
             "-infinity",
             names_get(&model->col_names, j));
    }
    return builder_finish(builder, reader->seen[QMATRIX] ? QUADRATIC_MATRIX : QUADRATIC_TRIANGLE,
                          true);
}

static bool read_in_format(Model *model, const Text *text, Reading reading, bool fixed) {
    Reader reader = {.model = model, .fixed = fixed, .objective = -1};
    Lines lines = text_lines(text);
    bool done = builder_start(&reader.builder, model, text, reading);
    for (Span line; done && lines_next(&lines, &line);) {
        reader.builder.line = lines.number;
        done = read_line(&reader, line);
    }
    done = done && finish(&reader);
    builder_free(&reader.builder);
    names_free(&reader.free_rows);
    pool_free(&reader.pool);
    return done;
}

bool mps_read(Model *model, const Text *text, Reading reading) {
    int earlier_warnings = reading.warnings->count;
    if (read_in_format(model, text, reading, false))
        return true;
    Error free_error = *reading.error;
    model_free(model);
    reading.warnings->count = earlier_warnings;
    if (free_error.line == 0 || free_error.kind == ERROR_MEMORY)
        return false;
    if (read_in_format(model, text, reading, true))
        return true;
    /* Report the error of the format, free or fixed, that got further: it is likely the one that
     * was meant. */
    if (reading.error->line > 0 && reading.error->line <= free_error.line &&
        reading.error->kind != ERROR_MEMORY)
        *reading.error = free_error;
    return false;
}
