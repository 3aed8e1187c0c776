/* critical-index as published: the routine of section 5, the reduction of section 3 at each
 * critical index, and the direct method of section 2 once two dimensions are left. As in the paper,
 * the cone is Pos(Q), the point is q, and the weights are lambda. */
#include "methods/critical_index/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/face/face.h"
#include "linalg/vector.h"
#include "methods/critical_index/steps.h"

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
    double *near_side; /* for the log: the gains of N(x), and 0 for the other columns */
    Face face;         /* S, with the Cholesky factor of its Gram matrix */
    bool *in_s;
    double noise;
} IndexSearch;

static int dimension(const IndexSearch *self) {
    return self->m - self->reductions;
}
static double *column(const IndexSearch *self, int j) {
    return self->matrix + dense_at(self->reductions, j, self->m);
}
static double *point(const IndexSearch *self) {
    return self->point + self->reductions;
}
static double dot(const IndexSearch *self, const double *a, const double *b) {
    return vector_dot(dimension(self), a, b);
}

/* Sets x, q - x and each column's inner product with it, from the weights of S. */
static void evaluate(IndexSearch *self) {
    const Face *face = &self->face;
    int d = dimension(self);
    vector_fill(d, 0, self->x);
    memset(self->in_s, 0, (size_t)self->n * sizeof(bool));
    for (int k = 0; k < face->size; k++) {
        vector_add(d, face->weight[k], column(self, face->member[k].id), self->x);
        self->in_s[face->member[k].id] = true;
    }
    for (int i = 0; i < d; i++)
        self->residual[i] = point(self)[i] - self->x[i];
    dense_apply(TRANSPOSED, d, self->n, 1, column(self, 0), self->m, self->residual, 0, self->gain);
}

/* `entering` and `critical` are columns, or -1. The candidates are those of the new point. */
static bool log_step(IndexSearch *self, const char *kind, int entering, int critical) {
    evaluate(self);
    double worst = 0;
    for (int j = 0; j < self->n; j++) {
        self->near_side[j] = self->length[j] > 0 && self->gain[j] > self->noise ? self->gain[j] : 0;
        worst = larger(worst, self->near_side[j]);
    }
    Iterate iterate = {
        .objective = vector_norm(dimension(self), self->residual), .parameter = NAN, .event = kind};
    bool go_on =
        report_face_step(self->run, &self->face,
                         (FaceStep){entering, worst, self->near_side, self->n}, critical, iterate);
    self->face.last_dropped = -1;
    return go_on;
}

/* The column whose ray (2) comes nearest to q, or -1 if the origin is nearer than all. */
static int nearest_ray(const IndexSearch *self) {
    int best = -1;
    double reach = self->noise;
    for (int j = 0; j < self->n; j++) {
        double here =
            self->length[j] > 0 ? dot(self, column(self, j), point(self)) / self->length[j] : 0;
        if (here > reach) {
            reach = here;
            best = j;
        }
    }
    return best;
}

/* False if the Cholesky update signals that column j depends on S. */
static bool extend_s(IndexSearch *self, int j, double weight) {
    Face *face = &self->face;
    for (int k = 0; k < face->size; k++)
        face->column[k] = dot(self, column(self, face->member[k].id), column(self, j));
    if (face_probe_products(face, self->length[j] * self->length[j]) <=
        DEPENDENT_BY_PRODUCTS * self->length[j])
        return false;
    face_admit(face, (Member){j, false}, dot(self, column(self, j), point(self)), weight);
    return true;
}

/* Step 4, which from an empty S is Step 1. */
static bool two_ray_step(IndexSearch *self, int j) {
    double squared = dot(self, self->x, self->x),
           overlap = squared > 0 ? dot(self, self->x, column(self, j)) / squared : 0;
    double alpha2 =
        self->gain[j] / (self->length[j] * self->length[j] - overlap * overlap * squared);
    if (!extend_s(self, j, alpha2))
        return false;
    vector_scale(self->face.size - 1, larger(0, 1 - overlap * alpha2), self->face.weight);
    return true;
}

/* The least recently considered member of N(x) outside S, or -1. Counts N(x) and gives one member.
 */
static int scan_near_side(const IndexSearch *self, int previous, int *count, int *member) {
    double noise = self->noise + NOISE * vector_norm(self->face.size, self->face.weight);
    int entering = -1;
    *count = 0;
    for (int k = 1; k <= self->n; k++) {
        int j = (previous + k) % self->n;
        if (self->length[j] == 0 || self->gain[j] <= noise)
            continue;
        ++*count;
        *member = j;
        if (entering < 0 && !self->in_s[j])
            entering = j;
    }
    return entering;
}

static int find_critical_index(IndexSearch *self) {
    int entering = nearest_ray(self), count = 0, member = 0;
    if (entering < 0)
        return NEAREST_FOUND;
    evaluate(self);
    two_ray_step(self, entering);
    evaluate(self);
    bool projected = true;
    for (int previous = entering; true; previous = entering < 0 ? previous : entering) {
        entering = scan_near_side(self, previous, &count, &member);
        if (count == 0 && projected)
            return NEAREST_FOUND;
        if (count == 1 && (entering >= 0 || !projected))
            return member;
        if (entering >= 0 && two_ray_step(self, entering)) {
            projected = false;
            if (!log_step(self, "two-ray", entering, -1))
                return GAVE_UP;
            continue;
        }
        if (projected)
            return entering < 0 ? NEAREST_FOUND
                                : GAVE_UP; /* rounding keeps the near side from emptying */
        face_settle(&self->face);          /* Steps 5 and 6 */
        projected = true;
        if (!log_step(self, "subspace", -1, -1) || ++self->projections > 100 + 10 * self->n)
            return GAVE_UP;
    }
}

/* Section 2: q is between the two columns that flank it, or else nearest to one ray. */
static void solve_in_the_plane(IndexSearch *self) {
    const double *q = point(self);
    int flank[2] = {-1, -1};
    double nearest[2] = {-INFINITY, -INFINITY}, cross[2] = {0, 0};
    for (int j = 0; j < self->n && dimension(self) == 2; j++) {
        const double *a = column(self, j);
        double turn = a[0] * q[1] - a[1] * q[0], closeness = -fabs(atan2(turn, dot(self, a, q)));
        if (self->length[j] == 0 || closeness <= nearest[turn > 0])
            continue;
        nearest[turn > 0] = closeness;
        flank[turn > 0] = j;
        cross[turn > 0] = fabs(turn);
    }
    if (flank[0] >= 0 && flank[1] >= 0) {
        const double *a = column(self, flank[1]), *b = column(self, flank[0]);
        double area = a[0] * b[1] - a[1] * b[0];
        if (area > CANCELLATION * self->length[flank[0]] * self->length[flank[1]]) {
            self->lambda[flank[1]] = cross[0] / area;
            self->lambda[flank[0]] = cross[1] / area;
            return;
        }
    }
    int j = nearest_ray(self);
    if (j >= 0)
        self->lambda[j] = dot(self, column(self, j), q) / (self->length[j] * self->length[j]);
}

static void measure_columns(IndexSearch *self) {
    for (int j = 0; j < self->n; j++) {
        double length = vector_norm(dimension(self), column(self, j));
        self->length[j] = length > CANCELLATION ? length : 0;
    }
    face_aim(&self->face, 0, NULL);
}

static void reduce(IndexSearch *self, int critical) {
    int d = dimension(self);
    double *mirror = self->x;
    vector_copy(d, column(self, critical), mirror);
    mirror[0] += copysign(self->length[critical], mirror[0]);
    double factor = -2 / dot(self, mirror, mirror);
    for (int j = 0; j <= self->n; j++) {
        double *vector = j < self->n ? column(self, j) : point(self);
        vector_add(d, factor * dot(self, mirror, vector), mirror, vector);
    }
    self->critical[self->reductions++] = critical;
    measure_columns(self);
}

static void go_back(IndexSearch *self) {
    for (int row = self->reductions - 1; row >= 0; row--) {
        double rest = self->point[row];
        for (int j = 0; j < self->n; j++)
            rest -= self->matrix[dense_at(row, j, self->m)] * self->lambda[j];
        self->lambda[self->critical[row]] =
            larger(0, rest / self->matrix[dense_at(row, self->critical[row], self->m)]);
    }
}

static bool find_nearest_point(IndexSearch *self) {
    int found = NEAREST_FOUND;
    self->reductions = self->projections = 0;
    self->noise = NOISE * vector_norm(self->m, self->point);
    vector_fill(self->n, 0, self->lambda);
    measure_columns(self);
    while (dimension(self) > 2 && (found = find_critical_index(self)) >= 0) {
        reduce(self, found);
        found = log_step(self, "reduction", -1, found) ? NEAREST_FOUND : GAVE_UP;
        if (found == GAVE_UP)
            break;
    }
    if (dimension(self) <= 2)
        solve_in_the_plane(self);
    for (int k = 0; k < self->face.size; k++)
        self->lambda[self->face.member[k].id] = larger(0, self->face.weight[k]);
    go_back(self);
    return found == NEAREST_FOUND;
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Cone *cone = prepared;
    int m = cone->a.rows, n = cone->a.cols;
    IndexSearch self = {.run = run, .m = m, .n = n};
    Pool *pool = &self.pool;
    self.matrix = NEW_UNSET(pool, double, dense_at(0, n, m));
    self.point = NEW_UNSET(pool, double, m);
    self.x = NEW_UNSET(pool, double, m);
    self.residual = NEW_UNSET(pool, double, m);
    self.length = NEW_UNSET(pool, double, n);
    self.gain = NEW_UNSET(pool, double, n);
    self.near_side = NEW_UNSET(pool, double, n);
    self.critical = NEW_UNSET(pool, int, n);
    self.in_s = NEW_UNSET(pool, bool, n);
    bool done = face_create(&self.face, 0, smaller_int(m, n)) && !pool->failed;
    for (int k = 0; done && k < block->count; k++) {
        for (int j = 0; j < n && (k == 0 || self.reductions > 0); j++)
            matrix_get_column(&cone->a, j, self.matrix + dense_at(0, j, m));
        vector_copy(m, block->b + dense_at(0, k, m), self.point);
        self.lambda = block->x + dense_at(0, k, n);
        block->current = k;
        block->settled[k] = find_nearest_point(&self);
    }
    face_free(&self.face);
    pool_free(pool);
    return done || out_of_memory(run->error);
}

/* Nothing is shared between right-hand sides but the cone itself. */
static void *prepare(const Cone *cone, int samples, Run *run) {
    (void)samples;
    bool fits = machine_can_hold(16.0 * cone->a.rows * cone->a.cols,
                                 "critical-index, unlike penalty, is dense and", run->error);
    return fits ? (void *)cone : NULL;
}

static void release(void *prepared) {
    (void)prepared;
}

const ConeSolver critical_index_paper = {prepare, solve, release};
