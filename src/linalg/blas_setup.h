/* What BLAS, and OpenBLAS above all, needs before it can be trusted with a solve. */
#ifndef PERIGEE_LINALG_BLAS_SETUP_H
#define PERIGEE_LINALG_BLAS_SETUP_H

#include "base/error.h"
#include "base/team.h"

/* Comes before any other use of BLAS. Sets how many threads it may use, for the whole process, and
 * keeps CHOLMOD's own team of threads from starting: on few cores that only slows it down. */
bool blas_start(int threads, Error *error);
/* The same for dense work of this many operations: with all the threads that the team may have, if
 * the work pays for them. */
bool blas_start_for(double operations, Team *team, Error *error);
/* The OpenMP part of blas_start, for another thread that is about to call CHOLMOD. OpenMP's
 * settings belong to each thread. */
void blas_prepare_thread(int threads);

/* The OpenMP settings of the host, the program that calls the library. */
typedef struct {
    int openmp_levels, openmp_threads;
} BlasHost;

/* These enclose each solve of the library, and restore the host's settings. OpenMP's are the
 * thread's own; those of BLAS are restored when the last of the solves that overlap has left. */
BlasHost blas_enter(void);
void blas_leave(BlasHost host);
/* How many of this many threads may call BLAS at once. */
int blas_most_callers(int wanted);

typedef struct {
    bool is_intel, is_amd;
    int family, model;
    bool has_avx2, has_avx512;
} Processor;

/* All false but on x86-64. It may be called before main. */
Processor blas_processor(void);
/* The kernels to name in OPENBLAS_CORETYPE, or NULL where OpenBLAS chooses well. On a processor
 * that it does not know, version 0.3.21 falls back to kernels of 2004, at less than half the
 * speed. */
const char *blas_kernels_for(Processor processor);

#endif
