/* perigee: linear programs, convex quadratic programs and non-negative least squares.
 *
 *     minimise     constant + c'x + x'Hx/2
 *     subject to   row_lower <= Ax <= row_upper,   lower <= x <= upper
 *
 * No answer is called optimal, infeasible or unbounded before an independent check against the
 * model. libperigee(3) is the manual.
 *
 * A solver copies all that it is given, and may be used by one thread at a time. Nothing here
 * prints, exits or depends on the locale. Later releases only add functions, enumerators, options
 * and keys. */
#ifndef PERIGEE_H
#define PERIGEE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct perigee_solver perigee_solver;

/* After any but PERIGEE_OK, perigee_message says what was wrong. */
typedef enum {
    PERIGEE_OK = 0,
    PERIGEE_BAD_ARGUMENT =
        1,               /* such as a NaN, an unknown option, or a call before there is a model */
    PERIGEE_REFUSED = 2, /* a file that cannot be read, integer columns, or a nonconvex H */
    PERIGEE_NO_MEMORY = 3
} perigee_error;

typedef enum {
    PERIGEE_UNSOLVED = 0,
    PERIGEE_OPTIMAL = 1,
    PERIGEE_INFEASIBLE = 2,
    PERIGEE_UNBOUNDED = 3,
    PERIGEE_TIME_LIMIT = 4,
    PERIGEE_ITERATION_LIMIT = 5,
    PERIGEE_INTERRUPTED = 6,
    PERIGEE_INACCURATE = 7,
    PERIGEE_FEASIBLE = 8, /* only from perigee_check */
    PERIGEE_CUTOFF = 9    /* the objective cannot reach the option "cutoff" */
} perigee_status;

/* The place of a column, or of a row's activity, in a basis. PERIGEE_ZERO is nonbasic and free. */
enum { PERIGEE_LOWER = 0, PERIGEE_BASIC = 1, PERIGEE_UPPER = 2, PERIGEE_ZERO = 3 };

/* Column j has the values value[p] in the rows index[p], counted from 0, for start[j] <= p <
 * start[j + 1]. They may be in any order, and repeats are added. If `start` is NULL the matrix is
 * dense, and `value` has its columns one after another. */
typedef struct {
    int32_t rows, cols;
    const int64_t *start;
    const int32_t *index;
    const double *value;
} perigee_matrix;

/* One array for each problem of a stack. That of problem k begins at values + k * stride, so with a
 * stride of 0 they all share one. */
typedef struct {
    const char *name;
    const double *values;
    int64_t stride;
} perigee_stacked;

/* Such as "1.3.0". */
const char *perigee_version(void);

/* perigee_create and perigee_copy return NULL when memory runs out. */
perigee_solver *perigee_create(void);
/* Another solver with the same model, options and basis, and with no result or callbacks. */
perigee_solver *perigee_copy(const perigee_solver *solver);
void perigee_free(perigee_solver *solver);
/* Of the last call that failed. */
const char *perigee_message(const perigee_solver *solver);

/* Each of these begins a new model. perigee_set_model gives zero costs, x >= 0 and rows without
 * sides; `h` is NULL for an LP, and otherwise symmetric with both its triangles. */
perigee_error perigee_set_model(perigee_solver *solver, const perigee_matrix *a,
                                const perigee_matrix *h);
perigee_error perigee_read_model(perigee_solver *solver, const char *path);
/* As MPS, or in LP format if the path ends in .lp; compressed if it ends in .gz. */
perigee_error perigee_write_model(perigee_solver *solver, const char *path);

/* These fill in or change the model; the next solve is warm-started from the last. A NULL array
 * leaves that part as it is, and so does a call that fails. A bound of size 1e20 or more is
 * infinite. */
perigee_error perigee_set_costs(perigee_solver *solver, const double *c);
perigee_error perigee_set_constant(perigee_solver *solver, double constant);
perigee_error perigee_set_bounds(perigee_solver *solver, const double *lower, const double *upper);
perigee_error perigee_set_sides(perigee_solver *solver, const double *row_lower,
                                const double *row_upper);
perigee_error perigee_set_vectors(perigee_solver *solver, const double *c, const double *lower,
                                  const double *upper, const double *row_lower,
                                  const double *row_upper);
/* Changes the entries `which` of a key such as "model.row_upper", or with NULL all of them. */
perigee_error perigee_set_values(perigee_solver *solver, const char *key, int32_t count,
                                 const int32_t *which, const double *values);
/* Gives the fractions that some doubles of the model stand for in an exact proof. Each holds until
 * its double changes. The key is one of perigee_set_values, or "model.constant", or "model.a",
 * whose entry in row i of column j has the number i + j * rows. Each text is "p" or "p/q". */
perigee_error perigee_set_fractions(perigee_solver *solver, const char *key, int64_t count,
                                    const int64_t *which, const char *const *texts);
/* Calls `visit` for each number that stands for a fraction, whether from perigee_set_fractions or
 * from the model's file. */
perigee_error perigee_list_fractions(perigee_solver *solver,
                                     void (*visit)(const char *key, int64_t which, const char *text,
                                                   void *data),
                                     void *data);
/* Each must have the shape of the old one, and may have other entries. */
perigee_error perigee_set_matrices(perigee_solver *solver, const perigee_matrix *a,
                                   const perigee_matrix *h);
/* Sets A[rows[k], cols[k]] to values[k], which may be 0. Of two for one entry, the later holds. */
perigee_error perigee_set_entries(perigee_solver *solver, int32_t count, const int32_t *rows,
                                  const int32_t *cols, const double *values);
perigee_error perigee_set_names(perigee_solver *solver, const char *const *column_names,
                                const char *const *row_names);
/* The number of the entry of "columns.name" or "rows.name" that is this name, or -1. */
int32_t perigee_find(perigee_solver *solver, const char *key, const char *name);

/* These keep the basis, and discard the result. New rows and columns come last, and `a` has their
 * entries. Any array may be NULL, for the defaults of perigee_set_model and numbered names. */
perigee_error perigee_add_rows(perigee_solver *solver, const perigee_matrix *a, const double *lower,
                               const double *upper, const char *const *names);
perigee_error perigee_add_columns(perigee_solver *solver, const double *c, const perigee_matrix *a,
                                  const double *lower, const double *upper,
                                  const char *const *names);
perigee_error perigee_remove_rows(perigee_solver *solver, int32_t count, const int32_t *which);
perigee_error perigee_remove_columns(perigee_solver *solver, int32_t count, const int32_t *which);

/* An option of the command line, such as "time-limit" and "2.5", or "sense" and "maximize". */
perigee_error perigee_set_option(perigee_solver *solver, const char *name, const char *value);
/* A start for the next solve alone: a point, perhaps with the rows' duals; or a basis, which has
 * the places of the columns and then of the rows. If all three are NULL, that solve starts afresh.
 */
perigee_error perigee_set_start(perigee_solver *solver, const double *x, const double *y,
                                const int32_t *basis);
/* The same from a stored solution or basis, which is matched by name. */
perigee_error perigee_read_start(perigee_solver *solver, const char *path);
/* Writes the basis of the last result, which must be a vertex of an LP, as a .bas file. */
perigee_error perigee_write_basis(perigee_solver *solver, const char *path);
/* `log` gets each line of the log. `stop` is asked about every 10 ms, and interrupts the
 * solve by returning nonzero. Both run in the thread that called the solver, and must not call it.
 */
void perigee_set_log(perigee_solver *solver, void (*log)(const char *line, void *data), void *data);
void perigee_set_stop(perigee_solver *solver, int (*stop)(void *data), void *data);

/* Each of these makes a result. An answer such as PERIGEE_INFEASIBLE is no error. */
perigee_error perigee_solve(perigee_solver *solver);
/* Judges anyone's point, and if the rows' and the columns' duals are not NULL, its optimality. */
perigee_error perigee_check(perigee_solver *solver, const double *x, const double *y,
                            const double *z);
/* Minimises |Ax - b| over x >= 0 for each column b of B. `weights` may be NULL. It needs no model.
 */
perigee_error perigee_nnls(perigee_solver *solver, const perigee_matrix *a, const perigee_matrix *b,
                           const perigee_matrix *weights);
/* The same from a start, which is dense, with one column of coefficients or one for each of B's. */
perigee_error perigee_nnls_from(perigee_solver *solver, const perigee_matrix *a,
                                const perigee_matrix *b, const perigee_matrix *weights,
                                const perigee_matrix *start);
/* Finds z >= 0 with w = Mz + q >= 0 and w'z = 0, for a symmetric semidefinite M. It needs no model.
 */
perigee_error perigee_lcp(perigee_solver *solver, const perigee_matrix *m, const double *q);
/* Finds the y with By <= c that is nearest to the point, or with NULL to 0. It needs no model. */
perigee_error perigee_ldp(perigee_solver *solver, const perigee_matrix *b, const double *c,
                          const double *point);

/* Solves `count` dense problems of one shape, each from nothing or from its own start, on all the
 * threads. It needs no model. The list of arrays ends with a NULL name, and for each problem has:
 *
 *     "qp"     A, and perhaps H, c, lower, upper, row_lower, row_upper and start
 *     "nnls"   A and b, and perhaps weights, lower, upper and start
 *     "lcp"    M and q
 *     "ldp"    B and c, and perhaps point
 *
 * The first matrix is rows x cols, and all have their columns one after another. */
perigee_error perigee_solve_stack(perigee_solver *solver, const char *problem, int32_t count,
                                  int32_t rows, int32_t cols, const perigee_stacked *arrays);

/* Begins a sweep from the model, at the parameter 0, to one with these vectors, at 1. NULL leaves
 * one as it is. With `points` 0 there is a result for each end and each breakpoint, and otherwise
 * for so many evenly spaced parameters. While there are more, each perigee_sweep_next makes the
 * next the solver's result. */
perigee_error perigee_begin_sweep(perigee_solver *solver, const double *c, const double *lower,
                                  const double *upper, const double *row_lower,
                                  const double *row_upper, int32_t points);
int perigee_sweep_has_more(const perigee_solver *solver);
perigee_error perigee_sweep_next(perigee_solver *solver);

/* The result is read by the keys of the JSON output, such as "objective" or "columns.value". After
 * an nnls or a stack, the values for all columns of B or all problems follow one another, and the
 * status is the first that is not optimal. Texts last until the next result, or the next change of
 * the rows, the columns or their names. */
perigee_status perigee_get_status(const perigee_solver *solver);
/* Returns how many values the key has, and copies as many as fit. The count is 0 if this result has
 * none, and -1 for an unknown key. */
int64_t perigee_get_values(const perigee_solver *solver, const char *key, double *values,
                           int64_t capacity);
/* The key's first value, or NaN. */
double perigee_get_number(const perigee_solver *solver, const char *key);
/* Entry k, from 0, of a key such as "method", "warnings" or "rows.name"; NULL if there is none. */
const char *perigee_get_text(perigee_solver *solver, const char *key, int64_t k);
/* The whole result as the command line would write it; NULL without one, or without memory. */
const char *perigee_get_json(perigee_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
