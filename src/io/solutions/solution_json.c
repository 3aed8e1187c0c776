#include "io/solutions/solution_json.h"

#include "io/text/encoding.h"
#include "io/text/number.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_DEPTH = 64 };

typedef struct {
    Pool pool;
    StoredSolution *stored;
    Error *error;
    const Text *text;
    const char *next, *end;
    char *string; /* the last one read */
    size_t string_capacity;
    int *place; /* in the model, of each name in the part being read */
    size_t places, place_capacity;
    const char *columns, *rows, *exact; /* where these objects begin, or NULL */
} Parser;

static bool fail(Parser *parser, const char *what) {
    long line = 1;
    for (const char *p = parser->text->bytes; p < parser->next && p + 1 < parser->end; p++)
        line += *p == '\n';
    return FAIL_AT(parser->error, parser->text->name, line, "%s%s", what,
                   parser->next >= parser->end ? "; the file may have been cut short" : "");
}

static bool accept(Parser *parser, const char *token) {
    parser->next = skip_blanks(parser->next, parser->end);
    size_t length = strlen(token);
    if (strncmp(parser->next, token, length) != 0)
        return false;
    parser->next += length;
    return true;
}

static bool read_hex(Parser *parser, unsigned *code) {
    char digits[5] = {0};
    for (int k = 0; k < 4; k++)
        if (!isxdigit((unsigned char)(digits[k] = parser->next[k])))
            return fail(parser, "a \\u escape needs four hex digits");
    parser->next += 4;
    *code = (unsigned)strtoul(digits, NULL, 16);
    return true;
}

/* After the backslash. */
static bool read_escape(Parser *parser, unsigned *code) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = strchr(letters, *parser->next);
    if (!letter && *parser->next != 'u')
        return fail(parser, "unknown escape in a JSON string");
    parser->next++;
    if (letter)
        *code = (unsigned char)meanings[letter - letters];
    if (!letter && !read_hex(parser, code))
        return false;
    if (*code >> 10 != 0x36 || strncmp(parser->next, "\\u", 2) != 0)
        return true;
    unsigned low = 0;
    parser->next += 2;
    if (!read_hex(parser, &low))
        return false;
    *code = 0x10000 + ((*code & 0x3ff) << 10 | (low & 0x3ff));
    return true;
}

static bool read_string(Parser *parser, Span *string) {
    if (!accept(parser, "\""))
        return fail(parser, "expected a JSON string");
    for (int length = 0;;) {
        if (!RESERVE(&parser->pool, parser->string, parser->string_capacity, length + 4))
            return out_of_memory_at(parser->error, parser->text->name, 0);
        if (*parser->next == '\n')
            return fail(parser, "a JSON string is not closed");
        char c = *parser->next++;
        unsigned code = 0;
        *string = (Span){parser->string, length};
        if (c == '"')
            return true;
        if (c != '\\')
            parser->string[length++] = c;
        else if (read_escape(parser, &code))
            length += utf8_encode(code, parser->string + length);
        else
            return false;
    }
}

/* null is NaN. */
static bool read_number(Parser *parser, double *value) {
    *value = NAN;
    if (accept(parser, "null"))
        return true;
    const char *stop = number_scan(parser->next, parser->end, '.', false, value);
    if (!stop || isinf(*value))
        return fail(parser, "expected a finite JSON number");
    parser->next = stop;
    return true;
}

/* Reads the rest of an array or an object, with one call for each item. `key` is empty in an array,
 * and lasts until the next string is read. */
typedef bool ItemReader(Parser *parser, Span key, void *context);

static bool read_items(Parser *parser, bool is_object, ItemReader *read_item, void *context) {
    const char *close = is_object ? "}" : "]";
    if (accept(parser, "null"))
        return true;
    if (!accept(parser, is_object ? "{" : "["))
        return fail(parser, is_object ? "expected a JSON object" : "expected a JSON array");
    if (accept(parser, close))
        return true;
    do {
        Span key = span_of("");
        if (is_object && !(read_string(parser, &key) &&
                           (accept(parser, ":") || fail(parser, "expected a colon"))))
            return false;
        if (!read_item(parser, key, context))
            return false;
    } while (accept(parser, ","));
    return accept(parser, close) || fail(parser, "expected a comma or a closing bracket");
}

/* `context` points to the depth, or is NULL at the top. */
static bool skip_value(Parser *parser, Span key, void *context) {
    int depth = context ? *(int *)context + 1 : 1;
    double number;
    if (depth > MAX_DEPTH)
        return fail(parser, "the JSON is nested too deeply");
    if (accept(parser, "true") || accept(parser, "false"))
        return true;
    char first = *parser->next;
    if (first == '{' || first == '[')
        return read_items(parser, first == '{', skip_value, &depth);
    if (first == '"')
        return read_string(parser, &key);
    return read_number(parser, &number);
}

/* "columns" or "rows". Its names are read in a first pass, and its vectors in a second. */
typedef struct {
    const Names *names;
    double **value, **dual, **ray;
    double **filling;
    size_t filled;
} Part;

static bool read_name(Parser *parser, Span name, void *context) {
    const Part *part = context;
    if (!read_string(parser, &name))
        return false;
    if (!RESERVE(&parser->pool, parser->place, parser->place_capacity, parser->places + 1))
        return out_of_memory_at(parser->error, parser->text->name, 0);
    parser->place[parser->places++] = stored_find(parser->stored, part->names, name);
    return true;
}

static bool read_names(Parser *parser, Span key, void *context) {
    return span_is(key, "name") ? read_items(parser, false, read_name, context)
                                : skip_value(parser, key, NULL);
}

static bool read_entry(Parser *parser, Span key, void *context) {
    (void)key;
    Part *part = context;
    double value;
    if (part->filled == parser->places)
        return fail(parser, "there are more values than names");
    return read_number(parser, &value) && (stored_set(parser->stored, part->filling, part->names,
                                                      parser->place[part->filled++], value) ||
                                           out_of_memory_at(parser->error, parser->text->name, 0));
}

static bool read_basis_status(Parser *parser, Span word, void *context) {
    Part *part = context;
    if (part->filled == parser->places)
        return fail(parser, "the basis has more entries than there are names");
    if (!read_string(parser, &word))
        return false;
    for (BasisStatus status = BASIS_LOWER; status < BASIS_STATUSES; status++)
        if (span_is(word, basis_status_name(status)))
            return stored_set_basis_status(parser->stored, part->names,
                                           parser->place[part->filled++], status) ||
                   out_of_memory_at(parser->error, parser->text->name, 0);
    return fail(parser, "an entry of the basis must be basic, lower, upper or zero");
}

static bool read_basis(Parser *parser, Part *part) {
    part->filled = 0;
    return accept(parser, "null") ||
           (read_items(parser, false, read_basis_status, part) &&
            (part->filled == parser->places ||
             fail(parser, "the basis has fewer entries than there are names")));
}

static bool read_vectors(Parser *parser, Span key, void *context) {
    Part *part = context;
    if (span_is(key, "basis"))
        return read_basis(parser, part);
    if (span_is(key, "value"))
        part->filling = part->value;
    else if (span_is(key, "dual"))
        part->filling = part->dual;
    else if (span_is(key, "ray"))
        part->filling = part->ray;
    else
        part->filling = NULL;
    part->filled = 0;
    if (!part->filling || accept(parser, "null"))
        return part->filling || skip_value(parser, key, NULL);
    if (!stored_set(parser->stored, part->filling, part->names, -1, 0))
        return out_of_memory_at(parser->error, parser->text->name, 0);
    return read_items(parser, false, read_entry, part) &&
           (part->filled == parser->places || fail(parser, "there are fewer values than names"));
}

static bool read_part(Parser *parser, Part part) {
    const char *start = parser->next;
    parser->places = 0;
    if (!read_items(parser, true, read_names, &part))
        return false;
    parser->next = start;
    return read_items(parser, true, read_vectors, &part);
}

static bool read_field(Parser *parser, Span key, void *context) {
    StoredSolution *stored = context;
    Solution *solution = &stored->solution;
    if (span_is(key, "columns")) {
        parser->columns = parser->next;
        return read_part(parser,
                         (Part){stored->col_names, &solution->x, &solution->z, &solution->col_ray});
    }
    if (span_is(key, "rows")) {
        parser->rows = parser->next;
        return read_part(parser, (Part){stored->row_names, &solution->activity, &solution->y,
                                        &solution->row_ray});
    }
    if (span_is(key, "exact"))
        parser->exact = parser->next;
    if (span_is(key, "objective"))
        return read_number(parser, &solution->objective);
    if (!span_is(key, "status"))
        return skip_value(parser, key, NULL);
    if (!read_string(parser, &key))
        return false;
    stored_claim(stored, key);
    return true;
}

/* The exact proof. Its vectors are in the order of the names in "columns" and "rows", so it is read
 * after those. Without such names they are in the model's order. */

typedef struct {
    const Names *names;
    const char *named_at;
    const char *key; /* of the vector that is not a ray */
    const char ***vector, ***ray;
    const char **filling;
    size_t filled;
} ExactPart;

static bool read_fraction(Parser *parser, const char **fraction) {
    Span text = {0};
    if (!read_string(parser, &text))
        return false;
    if (!(*fraction = pool_string(&parser->stored->solution.pool, text.text, (size_t)text.length)))
        return out_of_memory_at(parser->error, parser->text->name, 0);
    return (strlen(*fraction) == (size_t)text.length && number_is_fraction(*fraction)) ||
           fail(parser,
                "an exact number must be \"p\" or \"p/q\", with whole numbers and q above 0");
}

static bool read_exact_entry(Parser *parser, Span key, void *context) {
    (void)key;
    ExactPart *part = context;
    const char *fraction;
    size_t k = part->filled++;
    if (k == (parser->places > 0 ? parser->places : (size_t)part->names->count))
        return fail(parser, "the exact proof has more values than there are names");
    int place = parser->places > 0 ? parser->place[k] : (int)k;
    if (!read_fraction(parser, &fraction))
        return false;
    if (place >= 0)
        part->filling[place] = fraction;
    return true;
}

/* A vector that leaves out a name of the model is not kept. */
static bool read_exact_vector(Parser *parser, Span key, void *context) {
    ExactPart *part = context;
    if (!span_is(key, "ray") && !span_is(key, part->key))
        return skip_value(parser, key, NULL);
    const char ***vector = span_is(key, "ray") ? part->ray : part->vector;
    part->filled = 0;
    if (!(part->filling = NEW(&parser->stored->solution.pool, const char *, part->names->count)))
        return out_of_memory_at(parser->error, parser->text->name, 0);
    *vector = part->filling;
    bool done = read_items(parser, false, read_exact_entry, part);
    for (int k = 0; k < part->names->count; k++)
        if (!part->filling[k])
            *vector = NULL;
    return done;
}

static bool read_exact_part(Parser *parser, ExactPart part) {
    const char *start = parser->next;
    long unknown_names = parser->stored->unknown_names;
    parser->places = 0;
    parser->next = part.named_at;
    if (part.named_at && !read_items(parser, true, read_names, &(Part){part.names}))
        return false;
    parser->stored->unknown_names = unknown_names; /* they were counted the first time */
    parser->next = start;
    return read_items(parser, true, read_exact_vector, &part);
}

static bool read_exact_field(Parser *parser, Span key, void *context) {
    StoredSolution *stored = context;
    ExactAnswer *exact = &stored->solution.exact;
    if (span_is(key, "columns"))
        return read_exact_part(parser, (ExactPart){stored->col_names, parser->columns, "value",
                                                   &exact->x, &exact->col_ray});
    if (span_is(key, "rows"))
        return read_exact_part(parser, (ExactPart){stored->row_names, parser->rows, "dual",
                                                   &exact->y, &exact->row_ray});
    if (span_is(key, "objective"))
        return accept(parser, "null") || read_fraction(parser, &exact->objective);
    return skip_value(parser, key, NULL);
}

bool solution_read_json(StoredSolution *stored, const Text *text, Warnings *warnings,
                        Error *error) {
    Parser parser = {.stored = stored,
                     .error = error,
                     .text = text,
                     .next = text->bytes,
                     .end = text->bytes + text->size};
    bool done = read_items(&parser, true, read_field, stored);
    if (done && skip_blanks(parser.next, parser.end) < parser.end)
        warn_at(warnings, text->name, 0, "the file holds more than one result; the first is used");
    parser.next = parser.exact;
    done = done && (!parser.exact || read_items(&parser, true, read_exact_field, stored));
    pool_free(&parser.pool);
    return done;
}
