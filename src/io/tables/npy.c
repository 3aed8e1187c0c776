/* NumPy's .npy: a Python dictionary that gives the type, the order and the shape, and then the
 * values. */
#include "io/tables/npy.h"

#include "base/limits.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { VERSION_PLACE = 6, LENGTH_PLACE = 8, LONGEST_HEADER = 4096, ALIGNMENT = 64 };

#define BAD(...) FAIL_AT(error, array->file, 0, __VA_ARGS__)

/* What follows this key and its colon, or NULL. */
static const char *value_of(const char *header, const char *key) {
    for (const char *p = strstr(header, key); p; p = strstr(p + 1, key)) {
        const char *colon = p + strlen(key) + strspn(p + strlen(key), "'\" ");
        if (*colon == ':')
            return colon + 1 + strspn(colon + 1, " ");
    }
    return NULL;
}

static bool read_type(const char *type, NpyArray *array) {
    if (!type[0] || !type[1] || !type[2] || !strchr("'\"", type[0]) || !strchr("<>|", type[1]) ||
        !strchr("fiub", type[2]) || !type[3] || !strchr("1248", type[3]) || type[4] != type[0])
        return false;
    array->kind = type[2];
    array->width = type[3] - '0';
    array->is_big_endian = type[1] == '>';
    return array->kind != 'f' || array->width > 1;
}

static bool read_shape(const char *shape, NpyArray *array, Error *error) {
    double all = 1;
    for (char *next; is_digit(*(shape += strspn(shape, "(, L"))); shape = next) {
        double size = (double)strtoull(shape, &next, 10);
        if (size < 1 || size > MAX_DIMENSION)
            return BAD("the NumPy array has a side of %.0f, outside the limits of 1 to %d", size,
                       MAX_DIMENSION);
        if (array->rank == NPY_MOST_RANK)
            return BAD("the NumPy array has more than the limit of %d dimensions", NPY_MOST_RANK);
        array->size[array->rank++] = (int)size;
        all *= size;
    }
    array->length = array->rank == 0 ? 1 : array->size[array->rank > 2 ? array->rank - 1 : 0];
    if (all / array->length > MAX_DIMENSION)
        return BAD("the NumPy array has more than the limit of %d pixels", MAX_DIMENSION);
    array->vectors = (int)(all / array->length);
    return true;
}

static bool read_header(const char *header, NpyArray *array, Error *error) {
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
    return read_shape(shape, array, error);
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
        size = fraction ? NAN : INFINITY;
    else if (exponent)
        size = ldexp(1024 + fraction, exponent - 25);
    else
        size = ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double value_at(const char *bytes, const NpyArray *array) {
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

/* The indices of a pixel, of which the last varies fastest. */
static void find_indices(const NpyArray *array, int vector, int index[NPY_MOST_RANK]) {
    for (int k = array->rank - 2; k >= 0; k--) {
        index[k] = vector % array->size[k];
        vector /= array->size[k];
    }
}

void npy_spell_place(const NpyArray *array, int vector, int entry, char text[NPY_PLACE_SIZE]) {
    int index[NPY_MOST_RANK] = {entry, vector}, count = 2, used = 0;
    if (array->rank > 2) {
        find_indices(array, vector, index);
        index[array->rank - 1] = entry;
        count = array->rank - (entry < 0);
    }
    for (int k = 0; k < count; k++)
        used += snprintf(text + used, (size_t)(NPY_PLACE_SIZE - used), "%s%d%s", k ? ", " : "[",
                         index[k], k == count - 1 ? "]" : "");
}

/* Where a vector begins among the values, and how far apart its entries are. */
typedef struct {
    size_t first, stride;
} Stretch;

static Stretch stretch_of(const NpyArray *array, int vector) {
    if ((array->rank <= 2) == array->is_by_columns)
        return (Stretch){(size_t)vector * (size_t)array->length, 1};
    Stretch stretch = {(size_t)vector, (size_t)array->vectors};
    if (array->rank <= 2)
        return stretch;
    int index[NPY_MOST_RANK];
    find_indices(array, vector, index);
    stretch.first = 0;
    for (int k = array->rank - 2; k >= 0; k--)
        stretch.first = stretch.first * (size_t)array->size[k] + (size_t)index[k];
    return stretch;
}

bool npy_read_vectors(const NpyArray *array, int first, int count, double *values, Error *error) {
    for (int j = first; j < first + count; j++) {
        Stretch stretch = stretch_of(array, j);
        for (int i = 0; i < array->length; i++) {
            size_t place = stretch.first + (size_t)i * stretch.stride;
            double value = *values++ = value_at(array->bytes + place * (size_t)array->width, array);
            if (isfinite(value) || (isnan(value) && array->gaps == GAPS_KEPT))
                continue;
            char text[NPY_PLACE_SIZE];
            npy_spell_place(array, j, i, text);
            bool may_skip = isnan(value) && array->gaps == GAPS_REFUSED_FOR_NOW;
            return BAD("element %s is missing or infinite; fill it in or remove its row%s", text,
                       may_skip ? ", or pass --missing skip" : "");
        }
    }
    return true;
}

bool npy_open(NpyArray *array, const Text *file, Gaps gaps, Error *error) {
    *array = (NpyArray){.file = file->name, .gaps = gaps};
    int width = file->size > VERSION_PLACE && file->bytes[VERSION_PLACE] == 1 ? 2 : 4;
    size_t begin = LENGTH_PLACE + (size_t)width,
           length = file->size < begin ? 0 : bits_at(file->bytes + LENGTH_PLACE, width, false);
    if (length == 0 || length > file->size - begin)
        return BAD("the header of the NumPy array is damaged; the file may have been cut short");
    char header[LONGEST_HEADER];
    snprintf(header, sizeof header, "%.*s", (int)smaller((double)length, LONGEST_HEADER),
             file->bytes + begin);
    if (!read_header(header, array, error))
        return false;
    double bytes = (double)array->length * array->vectors * array->width,
           present = (double)(file->size - begin - length);
    if (bytes != present)
        return BAD("the NumPy array needs %.0f bytes and the file has %.0f; %s", bytes, present,
                   bytes > present ? "it may have been cut short" : "save one array in a file");
    array->bytes = file->bytes + begin + length;
    return true;
}

static void spell_shape(const NpyArray *image, int length, int vectors,
                        char shape[NPY_PLACE_SIZE]) {
    int used = 0;
    if (image->rank == 0 && vectors > 1) {
        snprintf(shape, NPY_PLACE_SIZE, "%d, %d", length, vectors);
        return;
    }
    if (image->rank > 0 && vectors < image->vectors)
        used = snprintf(shape, NPY_PLACE_SIZE, "%d, ", vectors);
    for (int k = 0; k < image->rank - 1 && vectors == image->vectors; k++)
        used += snprintf(shape + used, (size_t)(NPY_PLACE_SIZE - used), "%d, ", image->size[k]);
    snprintf(shape + used, (size_t)(NPY_PLACE_SIZE - used), "%d,", length);
}

void npy_write_header(Sink *sink, const NpyArray *image, int length, int vectors) {
    char shape[NPY_PLACE_SIZE], header[LONGEST_HEADER];
    bool is_big_endian = *(const unsigned char *)&(const uint16_t){1} == 0;
    spell_shape(image, length, vectors, shape);
    int used =
        snprintf(header, sizeof header, "{'descr': '%cf8', 'fortran_order': %s, 'shape': (%s)}",
                 is_big_endian ? '>' : '<', image->rank == 0 ? "True" : "False", shape);
    int padded = (LENGTH_PLACE + 2 + used + ALIGNMENT) / ALIGNMENT * ALIGNMENT - LENGTH_PLACE - 2;
    sink_write(sink, "\223NUMPY\1\0", LENGTH_PLACE);
    sink_char(sink, (char)(padded & 255));
    sink_char(sink, (char)(padded >> 8));
    sink_format(sink, "%-*s\n", padded - 1, header);
}
