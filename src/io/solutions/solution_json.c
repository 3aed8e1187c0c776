#include "io/solutions/solution_json.h"

#include "io/text/number.h"
#include <jansson.h>
#include <math.h>

typedef struct {
    Pool pool;
    StoredSolution *stored;
    Error *error;
    long line; /* of the result, or 0 if it takes several; an error names the key too */
} Reader;

/* "columns" or "rows". */
typedef struct {
    const char *key;
    const Names *names;
    int *place; /* in the model, of each name that the file has */
    size_t count;
} Part;

static bool fail(const Reader *self, const char *object, const char *key, const char *what) {
    return FAIL_AT(self->error, self->stored->file, self->line, "in %s%s%s: %s", object,
                   *object ? "." : "", key, what);
}

static bool lacks_memory(const Reader *self) {
    return out_of_memory_at(self->error, self->stored->file, 0);
}

/* NULL if the member is absent or null. */
static json_t *member(const json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}

static Span span_of_string(const json_t *string) {
    return json_is_string(string) ? span_of(json_string_value(string)) : span_of("");
}

static bool has_type(const Reader *self, const json_t *value, json_type type, const char *object,
                     const char *key) {
    return !value || json_typeof(value) == type ||
           fail(self, object, key,
                type == JSON_ARRAY ? "expected a JSON array" : "expected a JSON object");
}

static bool has_entry_for_each_name(const Reader *self, const json_t *array, Part part,
                                    const char *key) {
    if (!has_type(self, array, JSON_ARRAY, part.key, key))
        return false;
    size_t count = json_array_size(array);
    return !array || count == part.count ||
           fail(self, part.key, key,
                count > part.count ? "there are more values than there are names"
                                   : "there are fewer values than there are names");
}

/* null is NaN. */
static bool read_number(const Reader *self, const json_t *number, const char *object,
                        const char *key, double *value) {
    *value = json_is_number(number) ? json_number_value(number) : NAN;
    return !number || json_is_number(number) || json_is_null(number) ||
           fail(self, object, key, "expected a finite JSON number");
}

static bool read_names(Reader *self, const json_t *array, Part *part) {
    part->count = json_array_size(array);
    if (!(part->place = NEW_UNSET(&self->pool, int, part->count)))
        return lacks_memory(self);
    for (size_t k = 0; k < part->count; k++) {
        if (!json_is_string(json_array_get(array, k)))
            return fail(self, part->key, "name", "expected a JSON string");
        part->place[k] =
            stored_find(self->stored, part->names, span_of_string(json_array_get(array, k)));
    }
    return has_type(self, array, JSON_ARRAY, part->key, "name");
}

static bool read_vector(Reader *self, const json_t *object, Part part, const char *key,
                        double **vector) {
    const json_t *array = member(object, key);
    if (!has_entry_for_each_name(self, array, part, key))
        return false;
    if (array && !stored_set(self->stored, vector, part.names, -1, 0))
        return lacks_memory(self);
    for (size_t k = 0; k < json_array_size(array); k++) {
        double value;
        if (!read_number(self, json_array_get(array, k), part.key, key, &value))
            return false;
        stored_set(self->stored, vector, part.names, part.place[k], value);
    }
    return true;
}

static bool read_basis(Reader *self, const json_t *array, Part part) {
    if (!has_entry_for_each_name(self, array, part, "basis"))
        return false;
    for (size_t k = 0; k < json_array_size(array); k++) {
        Span word = span_of_string(json_array_get(array, k));
        BasisStatus status = BASIS_LOWER;
        while (status < BASIS_STATUSES && !span_is(word, basis_status_name(status)))
            status++;
        if (status == BASIS_STATUSES)
            return fail(self, part.key, "basis", "an entry must be basic, lower, upper or zero");
        if (!stored_set_basis_status(self->stored, part.names, part.place[k], status))
            return lacks_memory(self);
    }
    return true;
}

static bool read_part(Reader *self, const json_t *result, Part *part, double **value, double **dual,
                      double **ray) {
    const json_t *object = member(result, part->key);
    return has_type(self, object, JSON_OBJECT, "", part->key) &&
           read_names(self, member(object, "name"), part) &&
           read_vector(self, object, *part, "value", value) &&
           read_vector(self, object, *part, "dual", dual) &&
           read_vector(self, object, *part, "ray", ray) &&
           read_basis(self, member(object, "basis"), *part);
}

static bool read_fraction(Reader *self, const json_t *string, const char *key,
                          const char **fraction) {
    Span text = span_of_string(string);
    if (!(*fraction = pool_string(&self->stored->solution.pool, text.text, (size_t)text.length)))
        return lacks_memory(self);
    return number_is_fraction(*fraction) || fail(self, "exact", key,
                                                 "an exact number must be a string \"p\" or "
                                                 "\"p/q\", with whole numbers and q above 0");
}

/* The vector is in the order of the part's names, or if the file has none, of the model's. A vector
 * that leaves out a name of the model is not kept. */
static bool read_exact_vector(Reader *self, const json_t *exact, Part part, const char *key,
                              const char ***vector) {
    const json_t *object = member(exact, part.key), *array = member(object, key);
    if (!has_type(self, object, JSON_OBJECT, "exact", part.key) ||
        !has_type(self, array, JSON_ARRAY, "exact", part.key))
        return false;
    if (!array)
        return true;
    if (json_array_size(array) > (part.count > 0 ? part.count : (size_t)part.names->count))
        return fail(self, "exact", part.key, "there are more values than there are names");
    const char **fractions = NEW(&self->stored->solution.pool, const char *, part.names->count),
               *unused;
    if (!fractions)
        return lacks_memory(self);
    for (size_t k = 0; k < json_array_size(array); k++) {
        int place = part.count > 0 ? part.place[k] : (int)k;
        if (!read_fraction(self, json_array_get(array, k), part.key,
                           place >= 0 ? &fractions[place] : &unused))
            return false;
    }
    *vector = fractions;
    for (int k = 0; k < part.names->count; k++)
        if (!fractions[k])
            *vector = NULL;
    return true;
}

static bool read_result(Reader *self, const json_t *result) {
    Solution *solution = &self->stored->solution;
    ExactAnswer *proof = &solution->exact;
    Part columns = {"columns", self->stored->col_names}, rows = {"rows", self->stored->row_names};
    const json_t *status = member(result, "status"), *exact = member(result, "exact"),
                 *objective = member(exact, "objective");
    if (status && !json_is_string(status))
        return fail(self, "", "status", "expected a JSON string");
    stored_claim(self->stored, span_of_string(status));
    return read_number(self, member(result, "objective"), "", "objective", &solution->objective) &&
           read_part(self, result, &columns, &solution->x, &solution->z, &solution->col_ray) &&
           read_part(self, result, &rows, &solution->activity, &solution->y, &solution->row_ray) &&
           has_type(self, exact, JSON_OBJECT, "", "exact") &&
           (!objective || read_fraction(self, objective, "objective", &proof->objective)) &&
           read_exact_vector(self, exact, columns, "value", &proof->x) &&
           read_exact_vector(self, exact, columns, "ray", &proof->col_ray) &&
           read_exact_vector(self, exact, rows, "dual", &proof->y) &&
           read_exact_vector(self, exact, rows, "ray", &proof->row_ray);
}

bool solution_read_json(StoredSolution *stored, const Text *text, Warnings *warnings,
                        Error *error) {
    Reader self = {.stored = stored, .error = error};
    json_error_t fault;
    const char *end = text->bytes + text->size;
    json_t *result = json_loadb(text->bytes, text->size,
                                JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &fault);
    /* Jansson leaves the text empty for most allocations that fail. */
    if (!result && (!fault.text[0] || json_error_code(&fault) == json_error_out_of_memory))
        return lacks_memory(&self);
    bool is_at_end = fault.position < 0 || skip_blanks(text->bytes + fault.position, end) >= end;
    if (!result)
        return FAIL_AT(error, text->name, fault.line, "this is not JSON: %s%s", fault.text,
                       is_at_end ? "; the file may have been cut short" : "");
    if (!is_at_end)
        warn_at(warnings, text->name, 0, "the file holds more than one result; the first is used");
    self.line = fault.position > 0 && !memchr(text->bytes, '\n', (size_t)fault.position);
    bool done = read_result(&self, result);
    json_decref(result);
    pool_free(&self.pool);
    return done;
}
