/* The loops that bench/control.py times from C. Each step takes new sides, solves, and reads x.
 * DAQP's functions come as pointers, so that this file builds without DAQP. */
#include "api/perigee.h"
#include <string.h>
#include <time.h>

typedef struct {
    int steps, sides, columns;
    const double *lower, *upper; /* for each step */
    double *x, *seconds;         /* likewise */
} Loop;

typedef struct {
    int (*update)(int parts, void *workspace, void *problem);
    void (*solve)(void *result, void *workspace);
    void *workspace, *problem, *result;
    double *lower, *upper, *x; /* inside the problem and the result */
} Daqp;

void loop_of_perigee(const Loop *loop, perigee_solver *solver);
void loop_of_daqp(const Loop *loop, const Daqp *daqp);

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void loop_of_perigee(const Loop *loop, perigee_solver *solver) {
    for (long k = 0; k < loop->steps; k++) {
        double start = now();
        perigee_set_sides(solver, loop->lower + k * loop->sides, loop->upper + k * loop->sides);
        perigee_solve(solver);
        perigee_get_values(solver, "columns.value", loop->x + k * loop->columns, loop->columns);
        loop->seconds[k] = now() - start;
    }
}

void loop_of_daqp(const Loop *loop, const Daqp *daqp) {
    enum { DAQP_UPDATE_D = 8 };
    size_t bytes = (size_t)loop->sides * sizeof(double);
    for (long k = 0; k < loop->steps; k++) {
        double start = now();
        memcpy(daqp->lower, loop->lower + k * loop->sides, bytes);
        memcpy(daqp->upper, loop->upper + k * loop->sides, bytes);
        daqp->update(DAQP_UPDATE_D, daqp->workspace, daqp->problem);
        daqp->solve(daqp->result, daqp->workspace);
        memcpy(loop->x + k * loop->columns, daqp->x, (size_t)loop->columns * sizeof(double));
        loop->seconds[k] = now() - start;
    }
}
