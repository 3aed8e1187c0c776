/* critical-index as published: the routine of section 5, the reduction of section 3 at each
 * critical index, and the direct method of section 2 once two dimensions are left. As in the paper,
 * the cone is Pos(Q), the point is q, and the weights are lambda. */
#include "methods/critical_index/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/face.h"
#include "linalg/vector.h"

/* What the routine returns, beside a critical index. */
enum { NEAREST_FOUND = -1, GAVE_UP = -2 };

/* Each reduction reflects its critical column onto the first axis that is left, and then leaves
 * that axis behind; the rows left behind hold the equations (6) for the way back. */
typedef struct {
    Pool pool;
    Run *run;
    int m, n, reductions, projections;
    double *matrix, *point; /* Q and q, whole */
    int *critical;
    double *length; /* of each column in the rows that are left; 0 if it is out of play */
    double *lambda, *x, *residual, *gain;
    Face face; /* S, with the Cholesky factor of its Gram matrix */
    bool *in_s;
    double noise;
} Solver;

static int dimension(const Solver *solver) {
    return solver->m - solver->reductions;
}
static double *column(const Solver *solver, int j) {
    return solver->matrix + dense_at(solver->reductions, j, solver->m);
}
static double *point(const Solver *solver) {
    return solver->point + solver->reductions;
}
static double dot(const Solver *solver, const double *a, const double *b) {
    return vector_dot(dimension(solver), a, b);
}

/* Sets x, q - x and each column's inner product with it, from the weights of S. */
static void evaluate(Solver *solver) {
    const Face *face = &solver->face;
    int d = dimension(solver);
    vector_fill(d, 0, solver->x);
    memset(solver->in_s, 0, (size_t)solver->n * sizeof(bool));
    for (int k = 0; k < face->size; k++) {
        vector_add(d, face->weight[k], column(solver, face->member[k].id), solver->x);
        solver->in_s[face->member[k].id] = true;
    }
    for (int i = 0; i < d; i++)
        solver->residual[i] = point(solver)[i] - solver->x[i];
    dense_apply(TRANSPOSED, d, solver->n, 1, column(solver, 0), solver->m, solver->residual, 0,
                solver->gain);
}

static bool log_step(Solver *solver, const char *kind) {
    evaluate(solver);
    double worst = 0;
    for (int j = 0; j < solver->n; j++)
        worst = larger(worst, solver->length[j] > 0 ? solver->gain[j] : 0);
    return solver->run->report(
        solver->run, &(Iterate){.objective = vector_norm(dimension(solver), solver->residual),
                                .dual = worst,
                                .gap = NAN,
                                .step = NAN,
                                .parameter = NAN,
                                .event = kind});
}

/* The column whose ray (2) comes nearest to q, or -1 if the origin is nearer than all. */
static int nearest_ray(const Solver *solver) {
    int best = -1;
    double reach = solver->noise;
    for (int j = 0; j < solver->n; j++) {
        double here = solver->length[j] > 0
                          ? dot(solver, column(solver, j), point(solver)) / solver->length[j]
                          : 0;
        if (here > reach) {
            reach = here;
            best = j;
        }
    }
    return best;
}

/* False if the Cholesky update signals that column j depends on S. */
static bool extend_s(Solver *solver, int j, double weight) {
    Face *face = &solver->face;
    for (int k = 0; k < face->size; k++)
        face->column[k] = dot(solver, column(solver, face->member[k].id), column(solver, j));
    if (face_probe_products(face, solver->length[j] * solver->length[j]) <=
        DEPENDENT_BY_PRODUCTS * solver->length[j])
        return false;
    face_admit(face, (Member){j, false}, dot(solver, column(solver, j), point(solver)), weight);
    return true;
}

/* Step 4, which from an empty S is Step 1. */
static bool two_ray_step(Solver *solver, int j) {
    double squared = dot(solver, solver->x, solver->x),
           overlap = squared > 0 ? dot(solver, solver->x, column(solver, j)) / squared : 0;
    double alpha2 =
        solver->gain[j] / (solver->length[j] * solver->length[j] - overlap * overlap * squared);
    if (!extend_s(solver, j, alpha2))
        return false;
    vector_scale(solver->face.size - 1, larger(0, 1 - overlap * alpha2), solver->face.weight);
    return true;
}

/* The least recently considered member of N(x) outside S, or -1. Counts N(x) and gives one member.
 */
static int scan_near_side(const Solver *solver, int previous, int *count, int *member) {
    double noise = solver->noise + NOISE * vector_norm(solver->face.size, solver->face.weight);
    int entering = -1;
    *count = 0;
    for (int k = 1; k <= solver->n; k++) {
        int j = (previous + k) % solver->n;
        if (solver->length[j] == 0 || solver->gain[j] <= noise)
            continue;
        ++*count;
        *member = j;
        if (entering < 0 && !solver->in_s[j])
            entering = j;
    }
    return entering;
}

static int find_critical_index(Solver *solver) {
    int entering = nearest_ray(solver), count = 0, member = 0;
    if (entering < 0)
        return NEAREST_FOUND;
    evaluate(solver);
    two_ray_step(solver, entering);
    evaluate(solver);
    bool projected = true;
    for (int previous = entering; true; previous = entering < 0 ? previous : entering) {
        entering = scan_near_side(solver, previous, &count, &member);
        if (count == 0 && projected)
            return NEAREST_FOUND;
        if (count == 1 && (entering >= 0 || !projected))
            return member;
        if (entering >= 0 && two_ray_step(solver, entering)) {
            projected = false;
            if (!log_step(solver, "two-ray"))
                return GAVE_UP;
            continue;
        }
        if (projected)
            return entering < 0 ? NEAREST_FOUND
                                : GAVE_UP; /* rounding keeps the near side from emptying */
        face_settle(&solver->face);        /* Steps 5 and 6 */
        projected = true;
        if (!log_step(solver, "subspace") || ++solver->projections > 100 + 10 * solver->n)
            return GAVE_UP;
    }
}

/* Section 2: q is between the two columns that flank it, or else nearest to one ray. */
static void solve_in_the_plane(Solver *solver) {
    const double *q = point(solver);
    int flank[2] = {-1, -1};
    double nearest[2] = {-INFINITY, -INFINITY}, cross[2] = {0, 0};
    for (int j = 0; j < solver->n && dimension(solver) == 2; j++) {
        const double *a = column(solver, j);
        double turn = a[0] * q[1] - a[1] * q[0], closeness = -fabs(atan2(turn, dot(solver, a, q)));
        if (solver->length[j] == 0 || closeness <= nearest[turn > 0])
            continue;
        nearest[turn > 0] = closeness;
        flank[turn > 0] = j;
        cross[turn > 0] = fabs(turn);
    }
    if (flank[0] >= 0 && flank[1] >= 0) {
        const double *a = column(solver, flank[1]), *b = column(solver, flank[0]);
        double area = a[0] * b[1] - a[1] * b[0];
        if (area > CANCELLATION * solver->length[flank[0]] * solver->length[flank[1]]) {
            solver->lambda[flank[1]] = cross[0] / area;
            solver->lambda[flank[0]] = cross[1] / area;
            return;
        }
    }
    int j = nearest_ray(solver);
    if (j >= 0)
        solver->lambda[j] =
            dot(solver, column(solver, j), q) / (solver->length[j] * solver->length[j]);
}

static void measure_columns(Solver *solver) {
    for (int j = 0; j < solver->n; j++) {
        double length = vector_norm(dimension(solver), column(solver, j));
        solver->length[j] = length > CANCELLATION ? length : 0;
    }
    face_aim(&solver->face, 0, NULL);
}

static void reduce(Solver *solver, int critical) {
    int d = dimension(solver);
    double *mirror = solver->x;
    vector_copy(d, column(solver, critical), mirror);
    mirror[0] += copysign(solver->length[critical], mirror[0]);
    double factor = -2 / dot(solver, mirror, mirror);
    for (int j = 0; j <= solver->n; j++) {
        double *vector = j < solver->n ? column(solver, j) : point(solver);
        vector_add(d, factor * dot(solver, mirror, vector), mirror, vector);
    }
    solver->critical[solver->reductions++] = critical;
    measure_columns(solver);
}

static void go_back(Solver *solver) {
    for (int row = solver->reductions - 1; row >= 0; row--) {
        double rest = solver->point[row];
        for (int j = 0; j < solver->n; j++)
            rest -= solver->matrix[dense_at(row, j, solver->m)] * solver->lambda[j];
        solver->lambda[solver->critical[row]] =
            larger(0, rest / solver->matrix[dense_at(row, solver->critical[row], solver->m)]);
    }
}

static bool find_nearest_point(Solver *solver) {
    int found = NEAREST_FOUND;
    solver->reductions = solver->projections = 0;
    solver->noise = NOISE * vector_norm(solver->m, solver->point);
    vector_fill(solver->n, 0, solver->lambda);
    measure_columns(solver);
    while (dimension(solver) > 2 && (found = find_critical_index(solver)) >= 0) {
        reduce(solver, found);
        found = log_step(solver, "reduction") ? NEAREST_FOUND : GAVE_UP;
        if (found == GAVE_UP)
            break;
    }
    if (dimension(solver) <= 2)
        solve_in_the_plane(solver);
    for (int k = 0; k < solver->face.size; k++)
        solver->lambda[solver->face.member[k].id] = larger(0, solver->face.weight[k]);
    go_back(solver);
    return found == NEAREST_FOUND;
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Cone *cone = prepared;
    int m = cone->a.rows, n = cone->a.cols;
    Solver solver = {.run = run, .m = m, .n = n};
    Pool *pool = &solver.pool;
    solver.matrix = NEW_UNSET(pool, double, dense_at(0, n, m));
    solver.point = NEW_UNSET(pool, double, m);
    solver.x = NEW_UNSET(pool, double, m);
    solver.residual = NEW_UNSET(pool, double, m);
    solver.length = NEW_UNSET(pool, double, n);
    solver.gain = NEW_UNSET(pool, double, n);
    solver.critical = NEW_UNSET(pool, int, n);
    solver.in_s = NEW_UNSET(pool, bool, n);
    bool done = face_create(&solver.face, 0, smaller_int(m, n)) && !pool->failed;
    for (int k = 0; done && k < block->count; k++) {
        for (int j = 0; j < n && (k == 0 || solver.reductions > 0); j++)
            matrix_get_column(&cone->a, j, solver.matrix + dense_at(0, j, m));
        vector_copy(m, block->b + dense_at(0, k, m), solver.point);
        solver.lambda = block->x + dense_at(0, k, n);
        block->current = k;
        block->settled[k] = find_nearest_point(&solver);
    }
    face_free(&solver.face);
    pool_free(pool);
    return done || out_of_memory(run->error);
}

/* Nothing is shared between right-hand sides but the cone itself. */
static void *prepare(const Cone *cone, int sides, Run *run) {
    (void)sides;
    bool fits = machine_can_hold(16.0 * cone->a.rows * cone->a.cols,
                                 "critical-index, unlike penalty, is dense and", run->error);
    return fits ? (void *)cone : NULL;
}

static void release(void *prepared) {
    (void)prepared;
}

const ConeSolver critical_index_paper = {prepare, solve, release};
