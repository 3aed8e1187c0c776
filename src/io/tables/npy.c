/* NumPy's .npy: a Python dictionary that gives the type, the order and the shape, and then the
 * values. */
#include "io/tables/npy.h"

#include "base/limits.h"
#include "base/machine.h"
#include "linalg/dense.h"
#include <stdio.h>
#include <stdlib.h>

enum { VERSION_PLACE = 6, LENGTH_PLACE = 8, LONGEST_HEADER = 4096 };

typedef struct {
    char kind; /* f, i, u or b */
    int width;
    bool is_big_endian, is_by_columns;
    int dimensions;
    double size[2];
} Array;

#define BAD(...) FAIL_AT(error, table->file, 0, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(error, table->file, 0)

/* What follows this key and its colon, or NULL. */
static const char *value_of(const char *header, const char *key) {
    const char *p = strstr(header, key);
    p = p ? strchr(p, ':') : NULL;
    return p ? p + 1 + strspn(p + 1, " ") : NULL;
}

static bool read_type(const char *type, Array *array) {
    if (!type[0] || !type[1] || !type[2] || !strchr("'\"", type[0]) || !strchr("<>|", type[1]) ||
        !strchr("fiub", type[2]) || !type[3] || !strchr("1248", type[3]) || type[4] != type[0])
        return false;
    *array = (Array){type[2], type[3] - '0', type[1] == '>', .size = {1, 1}};
    return array->kind != 'f' || array->width > 1;
}

static bool read_header(const Table *table, const char *header, Array *array, Error *error) {
    const char *type = value_of(header, "descr"), *order = value_of(header, "fortran_order"),
               *shape = value_of(header, "shape");
    if (!type || !order || !shape || shape[0] != '(')
        return BAD("the header of the NumPy array is damaged");
    if (!read_type(type, array))
        return BAD(
            "the NumPy array has the type %.*s, and only plain real numbers are read; save it "
            "with .astype(float)",
            smaller_int((int)strcspn(type, ","), 40), type);
    array->is_by_columns = order[0] == 'T';
    for (char *next; is_digit(*(shape += strspn(shape, "(, L"))); shape = next) {
        double size = (double)strtoull(shape, &next, 10);
        if (array->dimensions < 2)
            array->size[array->dimensions] = size;
        array->dimensions++;
    }
    if (array->dimensions > 2)
        return BAD(
            "the NumPy array has %d dimensions; reshape it to a matrix with one vector in each "
            "column",
            array->dimensions);
    for (int k = 0; k < 2; k++)
        if (array->size[k] < 1 || array->size[k] > MAX_DIMENSION)
            return BAD("the NumPy array has a side of %.0f, outside the limits of 1 to %d",
                       array->size[k], MAX_DIMENSION);
    return true;
}

static uint64_t bits_at(const char *bytes, int width, bool is_big_endian) {
    uint64_t bits = 0;
    for (int k = 0; k < width; k++)
        bits = bits << 8 | (unsigned char)bytes[is_big_endian ? k : width - 1 - k];
    return bits;
}

static double half_precision(uint64_t bits) {
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size;
    if (exponent == 31)
        size = NAN;
    else if (exponent)
        size = ldexp(1024 + fraction, exponent - 25);
    else
        size = ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double value_at(const char *bytes, const Array *array) {
    uint64_t bits = bits_at(bytes, array->width, array->is_big_endian),
             sign = (uint64_t)1 << (8 * array->width - 1);
    if (array->kind != 'f')
        return array->kind == 'i' && bits & sign ? -(double)((~bits & (sign - 1)) + 1)
                                                 : (double)bits;
    if (array->width == 2)
        return half_precision(bits);
    union {
        uint64_t bits;
        double value;
    } wide = {bits};
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    return array->width == 8 ? wide.value : narrow.value;
}

static bool read_values(Table *table, const Array *array, const char *bytes, Error *error) {
    int m = (int)array->size[0], n = (int)array->size[1];
    if (!machine_can_hold(8.0 * m * n, "the array", error))
        return error_locate(error, table->file, 0);
    table->matrix = (Matrix){m, n, NEW_UNSET(&table->pool, double, dense_at(0, n, m))};
    if (!table->matrix.dense)
        return NO_MEMORY();
    for (int j = 0; j < n; j++)
        for (int i = 0; i < m; i++) {
            size_t place = array->is_by_columns ? dense_at(i, j, m) : dense_at(j, i, n);
            double value = value_at(bytes + place * (size_t)array->width, array);
            if (!isfinite(value))
                return BAD("element [%d, %d] is missing or infinite; fill it in or remove its row",
                           i, j);
            table->matrix.dense[dense_at(i, j, m)] = value;
        }
    return true;
}

bool npy_read(Table *table, const Text *file, Error *error) {
    int width = file->size > VERSION_PLACE && file->bytes[VERSION_PLACE] == 1 ? 2 : 4;
    size_t begin = LENGTH_PLACE + (size_t)width,
           length = file->size < begin ? 0 : bits_at(file->bytes + LENGTH_PLACE, width, false);
    if (length == 0 || length > file->size - begin)
        return BAD("the header of the NumPy array is damaged; the file may have been cut short");
    char header[LONGEST_HEADER];
    Array array;
    snprintf(header, sizeof header, "%.*s", (int)smaller((double)length, LONGEST_HEADER),
             file->bytes + begin);
    if (!read_header(table, header, &array, error))
        return false;
    double bytes = array.size[0] * array.size[1] * array.width,
           present = (double)(file->size - begin - length);
    if (bytes != present)
        return BAD("the NumPy array needs %.0f bytes and the file has %.0f; %s", bytes, present,
                   bytes > present ? "it may have been cut short" : "save one array in a file");
    snprintf(table->form, sizeof table->form, "NumPy array");
    return read_values(table, &array, file->bytes + begin + length, error);
}
