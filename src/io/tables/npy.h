/* NumPy arrays, as a series of vectors. Those of a matrix are its columns. An array of three or
 * more dimensions is an image, with a vector along its last for each pixel. */
#ifndef PERIGEE_IO_TABLES_NPY_H
#define PERIGEE_IO_TABLES_NPY_H

#include "io/tables/cell_number.h"
#include "io/text/sink.h"
#include "io/text/text.h"

enum { NPY_MOST_RANK = 32, NPY_PLACE_SIZE = 12 * NPY_MOST_RANK };

typedef struct {
    char kind; /* f, i, u or b */
    int width;
    bool is_big_endian, is_by_columns;
    int rank, size[NPY_MOST_RANK];
    int length, vectors;
    const char *file, *bytes; /* the values, as the file has them */
    Gaps gaps;
} NpyArray;

/* The file's bytes must last as long as the array. */
bool npy_open(NpyArray *array, const Text *file, Gaps gaps, Error *error);
/* An error for a value that is not finite, unless it is a gap that is kept. */
bool npy_read_vectors(const NpyArray *array, int first, int count, double *values, Error *error);
/* The indices of a pixel, as in "[3, 7]"; and of a band of it, unless that is negative. */
void npy_spell_place(const NpyArray *array, int vector, int entry, char text[NPY_PLACE_SIZE]);

/* Writes the header for `vectors` vectors of `length` doubles. If they are all the pixels of
 * `image`, the array has its shape; if only some, it has a row for each. If `image` has rank 0,
 * they are the columns of a matrix. */
void npy_write_header(Sink *sink, const NpyArray *image, int length, int vectors);

#endif
