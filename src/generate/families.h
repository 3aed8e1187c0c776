/* Random problems, the same for a seed on every machine. */
#ifndef PERIGEE_GENERATE_FAMILIES_H
#define PERIGEE_GENERATE_FAMILIES_H

#include "base/random.h"
#include "linalg/matrix.h"
#include "model/model.h"

typedef struct {
    int rows, cols, samples;
} Shape;

/* A family makes either a model, or a matrix with its samples. Both return false when
 * memory runs out. */
typedef struct {
    const char *name, *summary;
    int cols;            /* by default */
    double rows_per_col; /* by default */
    int band;            /* entries in a column or row; 0 if it is dense */
    bool (*make_model)(Model *model, Shape shape, Random *random);
    bool (*make_matrices)(Matrix *a, Matrix *b, Shape shape, Random *random, Pool *pool);
} Family;

/* Ends with a NULL name. */
extern const Family families[];

#endif
