/* Many sparse samples of a tall, dense A, as in a matrix factorisation. With A = QR,
 *
 *     |Ax - b| = | [R; 0] x - [Q'b; |b - QQ'b|] |     for every x,
 *
 * so each fit has only n + 1 rows, and Q'b costs n operations for each entry of b. */
#ifndef PERIGEE_FIT_COMPRESSED_H
#define PERIGEE_FIT_COMPRESSED_H

#include "fit/group.h"

typedef struct {
    Pool pool;
    FitGroup given;
    Matrix a, b; /* with n + 1 rows; b keeps the column numbers of the given B */
    FitReceiver receiver;
    double seconds, cpu_seconds; /* the time of the compression, per sample */
    double *activity, *residual;
} CompressedFit;

/* For a group without a list of members. False if compressing would not pay, or if the result does
 * not have the inner products A'A and A'b of the data as given. Free the pool in either case. */
bool compress_fit(CompressedFit *fit, FitGroup group, const SolveOptions *options);
/* The receiver gets solutions of the given fit. */
bool solve_compressed_fit(CompressedFit *fit, const SolveOptions *options, FitReceiver receiver,
                          Error *error);

#endif
