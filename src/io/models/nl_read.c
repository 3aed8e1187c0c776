/* AMPL's .nl files (Gay, "Writing .nl Files"): ten lines of counts, and then
 * segments that each begin with a letter. */
#include "io/models/nl_read.h"

#include "base/limits.h"
#include "io/models/nl_expression.h"
#include <limits.h>
#include <stdio.h>

/* Where the header has each count. The enums from SIZES to DEFINED each give a line, and then the
 * places in that line. */
enum { HEADER_LINES = 10, LONGEST_LINE = 10 };
enum { SIZES = 1, COLS = 0, ROWS = 1, OBJECTIVES = 2, LOGICAL_ROWS = 5 };
enum { NONLINEAR_COLS = 4, IN_ROWS = 0, IN_OBJECTIVES = 1, IN_BOTH = 2 };
enum { FLAGS = 5, ARITHMETIC = 2 };
enum {
    DISCRETE = 6,
    BINARY = 0,
    INTEGER = 1,
    INTEGER_IN_BOTH = 2,
    INTEGER_IN_ROWS = 3,
    INTEGER_IN_OBJECTIVES = 4
};
enum { ENTRIES = 7, OF_ROWS = 0, OF_OBJECTIVES = 1 };
enum { DEFINED = 9 };

enum { INDEX_BYTES = 4, DOUBLE_BYTES = 8 };

/* The terms that expansion may make whatever the size of the file; a larger file gets more. */
#define MOST_FREE_TERMS 1e8

typedef struct {
    NlScanner scanner;
    Expander expander;
    Model *model;
    double count[HEADER_LINES][LONGEST_LINE];
    Decimal *lower, *upper; /* the sides of each row */
    Decimal *shift;         /* the constant in each row, and at -1 in the objective */
    double entries[2];      /* that have been read, of the rows and of the objectives */
    int expressions;
    bool has_sides, has_bounds;
} Reader;

#define BAD(...) BAD_INPUT(reader->expander.builder, __VA_ARGS__)
#define NO_MEMORY() builder_out_of_memory(reader->expander.builder)

bool nl_form_is(const Text *text) {
    return text->form == FILE_BINARY_NL || ((text->bytes[0] == 'g' || text->bytes[0] == 'G') &&
                                            (is_digit(text->bytes[1]) || is_blank(text->bytes[1])));
}

/* A file whose header names no arithmetic is taken to be little-endian IEEE. */
static bool begin_binary_form(Reader *reader, char letter) {
    enum { LITTLE_ENDIAN_IEEE = 1, BIG_ENDIAN_IEEE = 2 };
    double arithmetic = reader->count[FLAGS][ARITHMETIC];
    if (letter != 'b' && letter != 'B')
        return BAD("this is the '%c' form of .nl, which is not supported; have it written in the "
                   "'g' or the 'b' form",
                   letter);
    reader->scanner.is_binary = true;
    reader->scanner.is_big_endian = arithmetic == BIG_ENDIAN_IEEE;
    return arithmetic <= BIG_ENDIAN_IEEE ||
           BAD("the file's numbers are not IEEE doubles; write it as text, with 'write gSTUB;'");
}

static bool read_header(Reader *reader, NlOptions *options) {
    static const int least[HEADER_LINES] = {0, 3, 2, 2, 2, 2, 2, 2, 2, 5};
    NlScanner *scanner = &reader->scanner;
    for (int k = 0; k < HEADER_LINES; k++) {
        if (!(k > 0 ? nl_next_record(scanner) : nl_next_letter(scanner, &(char){0})))
            return false;
        for (int place = 0; place < LONGEST_LINE && (place < least[k] || scanner->line.length > 0);
             place++) {
            double *count = &reader->count[k][place];
            if (!nl_number(scanner, 'n', count))
                return false;
            if (k > 0 && !(*count >= 0 && *count <= MAX_NONZEROS && *count == floor(*count)))
                return BAD("%g is no count", *count);
        }
    }
    options->count = (int)clamp(reader->count[0][0], 0, COUNT_OF(options->value));
    memcpy(options->value, &reader->count[0][1], sizeof options->value);
    return true;
}

static bool add_column(Builder *builder) {
    char name[16];
    return builder_column(builder, (Span){name, snprintf(name, sizeof name, "x%d",
                                                         builder->model->cols + 1)}) >= 0;
}

/* The header's counts are checked before anything is allocated: each column, row, objective and
 * defined variable takes at least a byte of the file. */
static bool make_model(Reader *reader, const Text *text) {
    Expander *expander = &reader->expander;
    const double *size = reader->count[SIZES];
    double definable = 0;
    for (int k = 0; k < 5; k++)
        definable += reader->count[DEFINED][k];
    expander->builder->line = SIZES + 1;
    if (size[LOGICAL_ROWS] > 0)
        return BAD("the model has logical constraints, and perigee solves continuous models only");
    if (size[COLS] + size[ROWS] + size[OBJECTIVES] + definable > (double)text->size ||
        definable > MAX_DIMENSION)
        return BAD("the file is too short for %.0f variables and %.0f constraints, so it may have "
                   "been cut",
                   size[COLS] + definable, size[ROWS]);
    while (reader->model->cols < size[COLS])
        if (!add_column(expander->builder))
            return false;
    while (reader->model->rows < size[ROWS])
        if (builder_row(expander->builder) < 0)
            return false;
    Pool *pool = &expander->stack.pool;
    expander->definable = (int)definable;
    expander->begin = NEW(pool, size_t, definable);
    expander->end = NEW(pool, size_t, definable);
    reader->lower = NEW(pool, Decimal, reader->model->rows);
    reader->upper = NEW(pool, Decimal, reader->model->rows);
    Decimal *constants = NEW(pool, Decimal, 1 + reader->model->rows);
    if (pool->failed || !names_number(&reader->model->row_names, "c", reader->model->rows))
        return NO_MEMORY();
    reader->shift = constants + 1;
    return true;
}

static void mark_integers(Model *model, double end, double count) {
    for (int j = (int)clamp(end - count, 0, model->cols); j < end && j < model->cols; j++)
        model->integer[j] = true;
}

/* The integer columns are the last of each of four groups. */
static void mark_all_integers(Reader *reader) {
    const double *group = reader->count[NONLINEAR_COLS], *discrete = reader->count[DISCRETE];
    mark_integers(reader->model, group[IN_BOTH], discrete[INTEGER_IN_BOTH]);
    mark_integers(reader->model, group[IN_ROWS], discrete[INTEGER_IN_ROWS]);
    mark_integers(reader->model, larger(group[IN_ROWS], group[IN_OBJECTIVES]),
                  discrete[INTEGER_IN_OBJECTIVES]);
    mark_integers(reader->model, reader->model->cols, discrete[BINARY] + discrete[INTEGER]);
}

/* Empties the stack into a row, or with -1 into the objective. */
static bool place_terms(Reader *reader, int row) {
    Expander *expander = &reader->expander;
    Builder *builder = expander->builder;
    Model *model = reader->model;
    for (size_t k = 0; k < expander->stack.count; k++) {
        Term term = expander->stack.entry[k];
        bool is_quadratic = term.col < model->cols, done = true;
        if (is_quadratic && row >= 0)
            return BAD("constraint %d is quadratic, and perigee takes only linear constraints",
                       row + 1);
        if (is_quadratic && term.row == term.col)
            term.number = decimal_product(builder->decimals, term.number, decimal_of(2));
        if (is_quadratic)
            done = builder_add_quadratic(builder, term.row, term.col, term.number);
        else if (term.row == model->cols)
            reader->shift[row] = decimal_sum(builder->decimals, reader->shift[row], term.number);
        else if (row < 0)
            builder_add_cost(builder, term.row, term.number);
        else
            done = builder_add_entry(builder, row, term.row, term.number);
        if (!done)
            return false;
    }
    expander->stack.count = 0;
    return true;
}

static bool push_linear_terms(Reader *reader, int count, double variables) {
    for (int k = 0, variable; k < count; k++) {
        Decimal value;
        if (!nl_next_record(&reader->scanner) ||
            !nl_index(&reader->scanner, variables, &variable) ||
            !nl_decimal(&reader->scanner, 'n', &value) ||
            !nl_push_variable(&reader->expander, variable, value))
            return false;
    }
    return true;
}

/* The nonlinear part (C, O) or the linear part (J, G) of a row or an objective. */
static bool read_function(Reader *reader, char letter) {
    Expander *expander = &reader->expander;
    bool is_row = letter == 'C' || letter == 'J', is_linear = letter == 'J' || letter == 'G';
    int index, more = 0; /* the number of terms, or the sense */
    if (!nl_index(&reader->scanner, reader->count[SIZES][is_row ? ROWS : OBJECTIVES], &index) ||
        (letter != 'C' &&
         !nl_index(&reader->scanner, is_linear ? reader->model->cols + 1 : 2, &more)) ||
        !(is_linear ? push_linear_terms(reader, more, reader->model->cols)
                    : nl_push_expression(expander) && nl_collect(expander, 0)))
        return false;
    reader->entries[is_row ? OF_ROWS : OF_OBJECTIVES] += is_linear ? more : 0;
    reader->expressions += !is_linear;
    if (letter == 'O' && index == 0)
        reader->model->sense = more ? MAXIMISE : MINIMISE;
    if (is_row || index == 0)
        return place_terms(reader, is_row ? index : -1);
    expander->stack.count = 0;
    return true;
}

static bool read_definition(Reader *reader) {
    Expander *expander = &reader->expander;
    int variables = reader->model->cols + expander->definable, variable, terms, first_use;
    NlScanner *scanner = &reader->scanner;
    return nl_index(scanner, variables, &variable) && nl_index(scanner, variables + 1, &terms) &&
           (!scanner->is_binary || nl_index(scanner, INT32_MAX, &first_use)) &&
           (variable >= reader->model->cols || BAD("variable %d is no defined one", variable)) &&
           push_linear_terms(reader, terms, variables) && nl_push_expression(expander) &&
           nl_define(expander, variable);
}

static bool read_bounds(Reader *reader, int first, int count) {
    enum { BOTH, UPPER, LOWER, NONE, FIXED, COMPLEMENTARY, KINDS };
    Expander *expander = &reader->expander;
    for (int v = first, kind; v < first + count; v++) {
        Decimal lower = decimal_of(-INFINITY), upper = decimal_of(INFINITY);
        if (!nl_next_record(&reader->scanner) || !nl_digit(&reader->scanner, KINDS, &kind))
            return false;
        if (kind == COMPLEMENTARY)
            return BAD(
                "the model has complementarity conditions; for a symmetric LCP see perigee lcp");
        if ((kind != UPPER && kind != NONE && !nl_decimal(&reader->scanner, 'n', &lower)) ||
            (kind <= UPPER && !nl_decimal(&reader->scanner, 'n', &upper)))
            return false;
        lower = builder_bound(expander->builder, lower);
        upper = kind == FIXED ? lower : builder_bound(expander->builder, upper);
        if (v < reader->model->cols) {
            builder_set_lower(expander->builder, v, lower);
            builder_set_upper(expander->builder, v, upper);
        } else {
            reader->lower[v - reader->model->cols] = lower;
            reader->upper[v - reader->model->cols] = upper;
        }
    }
    return true;
}

static bool skip_list(NlScanner *scanner, int bytes) {
    int count;
    return nl_index(scanner, INT32_MAX, &count) && nl_skip_records(scanner, count, bytes);
}

/* Suffixes are hints, and are skipped. Those that declare special ordered sets are refused. */
static bool read_suffix(Reader *reader) {
    NlScanner *scanner = &reader->scanner;
    int kind, count;
    Span name;
    if (!nl_index(scanner, INT32_MAX, &kind) || !nl_index(scanner, INT32_MAX, &count) ||
        !nl_name(scanner, &name))
        return false;
    if (span_is(name, "sosno") || span_is(name, "sos"))
        return BAD("the model has special ordered sets, and perigee solves continuous models only");
    return nl_skip_records(scanner, count,
                           INDEX_BYTES + (kind & NL_SUFFIX_REAL ? DOUBLE_BYTES : INDEX_BYTES));
}

static bool read_segment(Reader *reader, char letter) {
    const Model *model = reader->model;
    switch (letter) {
    case 'C':
    case 'O':
    case 'J':
    case 'G':
        return read_function(reader, letter);
    case 'V':
        return read_definition(reader);
    case 'r':
        return reader->has_sides = read_bounds(reader, model->cols, model->rows);
    case 'b':
        return reader->has_bounds = read_bounds(reader, 0, model->cols);
    case 'x': /* guesses */
    case 'd':
        return skip_list(&reader->scanner, INDEX_BYTES + DOUBLE_BYTES);
    case 'k': /* the lengths of the columns */
    case 'K':
        return skip_list(&reader->scanner, INDEX_BYTES);
    case 'S':
        return read_suffix(reader);
    case 'F':
        return BAD(
            "the model calls an imported function, and perigee takes only polynomials of degree 2");
    default:
        return nl_refuse_record(&reader->scanner, letter, "a segment");
    }
}

/* There is no mark at the end of the file, so the counts are all that shows it to be whole. */
static bool finish(Reader *reader) {
    Model *model = reader->model;
    Builder *builder = reader->expander.builder;
    double objectives = reader->count[SIZES][OBJECTIVES];
    if ((model->rows > 0 && !reader->has_sides) || (model->cols > 0 && !reader->has_bounds) ||
        reader->expressions != model->rows + objectives ||
        reader->entries[OF_ROWS] != reader->count[ENTRIES][OF_ROWS] ||
        reader->entries[OF_OBJECTIVES] != reader->count[ENTRIES][OF_OBJECTIVES])
        return BAD("the segments do not agree with the counts in the header; the file may have "
                   "been cut short");
    for (int i = 0; i < model->rows; i++) {
        if (!isfinite(reader->shift[i].value))
            return BAD("the constant in constraint %d is not finite", i + 1);
        Decimal lower = decimal_difference(builder->decimals, reader->lower[i], reader->shift[i]);
        Decimal upper = decimal_difference(builder->decimals, reader->upper[i], reader->shift[i]);
        builder_set_sides(builder, i, builder_bound(builder, lower), builder_bound(builder, upper));
    }
    builder_set_constant(builder, reader->shift[-1]);
    builder->line = 0;
    if (objectives > 1)
        WARN(builder, "the model has %.0f objectives; the first is used", objectives);
    mark_all_integers(reader);
    return builder_finish(builder, QUADRATIC_TRIANGLE, false);
}

bool nl_read_with_options(Model *model, const Text *text, Reading reading, NlOptions *options) {
    Builder builder;
    Reader reader = {{&builder, text_lines(text)},
                     {&builder, &reader.scanner,
                      .terms_left = MOST_FREE_TERMS + MAX_EXPANSION_RATIO * (double)text->size},
                     model};
    bool done = builder_start(&builder, model, text, reading) && read_header(&reader, options) &&
                (text->form != FILE_BINARY_NL || begin_binary_form(&reader, text->bytes[0])) &&
                make_model(&reader, text);
    for (char letter; done && nl_has_more(&reader.scanner);)
        done = nl_next_letter(&reader.scanner, &letter) &&
               (letter == 0 || read_segment(&reader, letter));
    done = done && finish(&reader);
    builder_free(&builder);
    pool_free(&reader.expander.stack.pool);
    pool_free(&reader.expander.defined.pool);
    return done;
}

bool nl_read(Model *model, const Text *text, Reading reading) {
    return nl_read_with_options(model, text, reading, &(NlOptions){0});
}

/* Takes the names in a file, which may have `spare` extra lines. If their number is wrong, they are
 * left over from another model, and are not used. */
static bool take_names(Names *names, const char *stub, const char *extension, int spare,
                       Reading reading) {
    char path[PATH_MAX];
    Text text = {0};
    Names found = {0};
    Error unread = {0};
    bool done = true, is_read = snprintf(path, sizeof path, "%s%s", stub, extension) < PATH_MAX &&
                                text_load(&text, path, FILE_TEXT, &(Warnings){0}, &unread);
    Lines lines = is_read ? text_lines(&text) : (Lines){0};
    for (Span line; done && lines_next(&lines, &line);)
        done = lines.number > names->count || line.length == 0 || names_intern(&found, line) >= 0;
    if (done && found.count == names->count && lines.number <= names->count + spare) {
        Names numbered = *names;
        *names = found;
        found = numbered;
    }
    names_free(&found);
    text_free(&text);
    return (done && unread.kind != ERROR_MEMORY) || out_of_memory(reading.error);
}

bool nl_take_names(Model *model, const char *path, Reading reading) {
    char stub[PATH_MAX];
    const char *extension = strstr(path + larger_int((int)strlen(path) - 7, 0), ".nl");
    if (!extension)
        return true;
    snprintf(stub, sizeof stub, "%.*s", (int)(extension - path), path);
    return take_names(&model->col_names, stub, ".col", 0, reading) &&
           take_names(&model->row_names, stub, ".row", 1, reading);
}
