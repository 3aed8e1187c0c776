#include "linalg/face/face.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

/* In face_exchange, a coefficient below this fraction of the largest is too small for a pivot. */
#define SMALLEST_SHARE 1e-11

/* Up to this size, a plain triangular solve takes less time than the overhead of a BLAS call. */
enum { SMALL_FACE = 128 };

double face_bytes(int dimension, int capacity) {
    return 8.0 * capacity * ((double)capacity + dimension);
}

bool face_create(Face *face, int dimension, int capacity) {
    Pool *pool = &face->pool;
    *face = (Face){.dimension = dimension, .capacity = capacity, .last_dropped = -1};
    face->member = NEW_UNSET(pool, Member, capacity);
    double **by_member[] = {&face->weight, &face->inverse, &face->reduced, &face->column,
                            &face->solution};
    for (int k = 0; k < COUNT_OF(by_member); k++)
        *by_member[k] = NEW(pool, double, capacity + 1);
    face->r = NEW_UNSET(pool, double, dense_at(0, capacity, capacity));
    /* One more column of Q holds what is left of a probed vector. */
    face->q = NEW_UNSET(pool, double, dense_at(0, capacity + 1, dimension));
    face->residual = NEW(pool, double, dimension);
    return !pool->failed;
}

void face_free(Face *face) {
    pool_free(&face->pool);
}

static inline double *row_of(const Face *face, int k) {
    return face->r + dense_at(0, k, face->capacity);
}
static inline double *q_column(const Face *face, int k) {
    return face->q + dense_at(0, k, face->dimension);
}

VECTORISED void face_solve(const Face *face, double *x) {
    int size = face->size;
    if (size > SMALL_FACE) {
        dense_solve_lower(TRANSPOSED, size, face->r, face->capacity, x);
        return;
    }
    /* Four rows at a time share the loads of x, and their sums do not wait for one another. */
    int k = size;
    for (; k >= 4; k -= 4) {
        const double *a = row_of(face, k - 1), *b = row_of(face, k - 2), *c = row_of(face, k - 3),
                     *d = row_of(face, k - 4);
        double sa = 0, sb = 0, sc = 0, sd = 0;
#pragma omp simd reduction(+ : sa, sb, sc, sd) simdlen(4)
        for (int i = k; i < size; i++) {
            sa += a[i] * x[i];
            sb += b[i] * x[i];
            sc += c[i] * x[i];
            sd += d[i] * x[i];
        }
        double xa = x[k - 1] = (x[k - 1] - sa) * face->inverse[k - 1];
        double xb = x[k - 2] = (x[k - 2] - sb - b[k - 1] * xa) * face->inverse[k - 2];
        double xc = x[k - 3] =
            (x[k - 3] - sc - c[k - 1] * xa - c[k - 2] * xb) * face->inverse[k - 3];
        x[k - 4] =
            (x[k - 4] - sd - d[k - 1] * xa - d[k - 2] * xb - d[k - 3] * xc) * face->inverse[k - 4];
    }
    while (k-- > 0) {
        const double *row = row_of(face, k);
        double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(4)
        for (int i = k + 1; i < size; i++)
            sum += row[i] * x[i];
        x[k] = (x[k] - sum) * face->inverse[k];
    }
}

VECTORISED void face_solve_transposed(const Face *face, double *restrict x) {
    int size = face->size, k = 0;
    if (size > SMALL_FACE) {
        dense_solve_lower(PLAIN, size, face->r, face->capacity, x);
        return;
    }
    for (; k + 4 <= size; k += 4) {
        const double *a = row_of(face, k), *b = row_of(face, k + 1), *c = row_of(face, k + 2),
                     *d = row_of(face, k + 3);
        double xa = x[k] *= face->inverse[k];
        double xb = x[k + 1] = (x[k + 1] - a[k + 1] * xa) * face->inverse[k + 1];
        double xc = x[k + 2] = (x[k + 2] - a[k + 2] * xa - b[k + 2] * xb) * face->inverse[k + 2];
        double xd = x[k + 3] =
            (x[k + 3] - a[k + 3] * xa - b[k + 3] * xb - c[k + 3] * xc) * face->inverse[k + 3];
#pragma omp simd simdlen(4)
        for (int i = k + 4; i < size; i++)
            x[i] -= a[i] * xa + b[i] * xb + c[i] * xc + d[i] * xd;
    }
    for (; k < size; k++) {
        x[k] *= face->inverse[k];
        for (int i = k + 1; i < size; i++)
            x[i] -= row_of(face, k)[i] * x[k];
    }
}

void face_add_combination(const Face *face, double factor, const double *x, double *y) {
    dense_apply(PLAIN, face->dimension, face->size, factor, face->q, face->dimension, x, 1, y);
}

void face_coordinates(const Face *face, const double *y, double *x) {
    dense_apply(TRANSPOSED, face->dimension, face->size, 1, face->q, face->dimension, y, 0, x);
}

void face_orthogonalise(Face *face, double *vector) {
    face_coordinates(face, vector, face->solution);
    face_add_combination(face, -1, face->solution, vector);
}

void face_refresh(Face *face) {
    face_orthogonalise(face, face->residual);
    vector_add(face->size, 1, face->solution, face->reduced);
}

void face_aim(Face *face, int size, const double *target) {
    face->size = size;
    face->target = target;
    if (!target)
        return;
    vector_copy(face->dimension, target, face->residual);
    vector_fill(size, 0, face->reduced);
    face_refresh(face);
    face_refresh(face);
}

void face_set_gains(Face *face, const double *g) {
    vector_copy(face->size, g, face->reduced);
    face_solve_transposed(face, face->reduced);
}

/* Gram-Schmidt, a second time if the first took away most of the vector. */
double face_probe(Face *face, const double *vector) {
    double *rest = q_column(face, face->size), length = vector_norm(face->dimension, vector);
    vector_copy(face->dimension, vector, rest);
    face_orthogonalise(face, rest);
    vector_copy(face->size, face->solution, face->column);
    face->distance = vector_norm(face->dimension, rest);
    if (face->distance < 0.3 * length) {
        face_orthogonalise(face, rest);
        vector_add(face->size, 1, face->solution, face->column);
        face->distance = vector_norm(face->dimension, rest);
    }
    return face->size < face->capacity ? face->distance : 0;
}

double face_probe_products(Face *face, double own_product) {
    face_solve_transposed(face, face->column);
    face->distance =
        sqrt(larger(0, own_product - vector_dot(face->size, face->column, face->column)));
    return face->size < face->capacity ? face->distance : 0;
}

void face_admit(Face *face, Member member, double g, double weight) {
    assert(face->size < face->capacity && face->distance > 0);
    int last = face->size++;
    face->exchanges++;
    for (int k = 0; k < last; k++)
        row_of(face, k)[last] = face->column[k];
    row_of(face, last)[last] = face->distance;
    face->inverse[last] = 1 / face->distance;
    face->member[last] = member;
    face->weight[last] = weight;
    double *q = q_column(face, last);
    if (face->dimension > 0)
        vector_scale(face->dimension, face->inverse[last], q);
    if (face->target) {
        face->reduced[last] = vector_dot(face->dimension, q, face->residual);
        vector_add(face->dimension, -face->reduced[last], q, face->residual);
    } else {
        face->reduced[last] =
            (g - vector_dot(last, face->column, face->reduced)) * face->inverse[last];
    }
}

/* Deleting a column leaves R with one entry below each later diagonal, which rotations remove. Each
 * rotation moves its upper row one place to the left, and leaves the lower for the next. */
VECTORISED void face_drop(Face *face, int position) {
    assert(position >= 0 && position < face->size);
    int last = --face->size;
    face->last_dropped = face->member[position].id;
    face->exchanges++;
    for (int k = 0; k < position; k++)
        memmove(row_of(face, k) + position, row_of(face, k) + position + 1,
                (size_t)(last - position) * sizeof(double));
    for (int k = position; k < last; k++) {
        double *restrict upper = row_of(face, k), *restrict lower = row_of(face, k + 1);
        double length = sqrt(upper[k + 1] * upper[k + 1] + lower[k + 1] * lower[k + 1]),
               inverse = 1 / length;
        double c = upper[k + 1] * inverse, s = lower[k + 1] * inverse;
        upper[k] = length;
        for (int i = k + 2; i <= last; i++) {
            double above = upper[i], below = lower[i];
            upper[i - 1] = c * above + s * below;
            lower[i] = c * below - s * above;
        }
        double above = face->reduced[k], below = face->reduced[k + 1];
        face->reduced[k] = c * above + s * below;
        face->reduced[k + 1] = c * below - s * above;
        if (face->dimension > 0)
            vector_rotate(face->dimension, c, s, q_column(face, k), q_column(face, k + 1));
        face->inverse[k] = inverse;
        face->member[k] = face->member[k + 1];
        face->weight[k] = face->weight[k + 1];
    }
    if (face->target)
        vector_add(face->dimension, face->reduced[last], q_column(face, last), face->residual);
}

int face_settle(Face *face) {
    double *projection = face->solution, *weight = face->weight;
    for (;;) {
        vector_copy(face->size, face->reduced, projection);
        face_solve(face, projection);
        int blocking = -1;
        double step = 2;
        for (int k = 0; k < face->size; k++) {
            Member member = face->member[k];
            bool is_over = member.cap > 0 && projection[k] > member.cap;
            if ((projection[k] > 0 && !is_over) || member.is_free)
                continue;
            double room = is_over ? member.cap - weight[k] : weight[k],
                   reach = room > 0 ? room / fabs(weight[k] - projection[k]) : 0;
            if (reach < step) {
                step = reach;
                blocking = k;
            }
        }
        if (blocking < 0) {
            vector_copy(face->size, projection, weight);
            return -1;
        }
        for (int k = 0; k < face->size; k++)
            weight[k] += step * (projection[k] - weight[k]);
        if (projection[blocking] > 0)
            return blocking;
        face_drop(face, blocking);
    }
}

ExchangeEnd face_exchange(Face *face, Exchange *entering) {
    double *share = face->solution,
           step = entering->cap > 0 ? larger(0, entering->cap - entering->weight) : INFINITY;
    vector_copy(face->size, face->column, share);
    face_solve(face, share);
    double noise = SMALLEST_SHARE * vector_largest(face->size, share);
    int blocking = -1;
    for (int k = 0; k < face->size; k++) {
        Member member = face->member[k];
        if (member.is_free || fabs(share[k]) <= noise || (share[k] < 0 && member.cap == 0))
            continue;
        double room = share[k] > 0 ? face->weight[k] : member.cap - face->weight[k];
        if (room < step * fabs(share[k])) {
            step = larger(0, room / fabs(share[k]));
            blocking = k;
        }
    }
    if (isinf(step))
        return EXCHANGE_ENDLESS;
    vector_add(face->size, -step, share, face->weight);
    entering->weight += step;
    entering->capped = blocking;
    if (blocking < 0 || share[blocking] < 0)
        return EXCHANGE_CAPPED;
    face_drop(face, blocking);
    return EXCHANGE_DROPPED;
}

/* Admits the vector with the greatest gain that is independent, and that still gains when measured
 * by its part outside the span, which has more correct digits. Returns that vector, or -1. */
static int admit_best(Face *face, const double *vectors, int count, double *gain, double noise) {
    int dimension = face->dimension;
    double floor = 1e-16 * vector_norm(dimension, face->residual);
    dense_apply(TRANSPOSED, dimension, count, 1, vectors, dimension, face->residual, 0, gain);
    for (int k = 0; k < face->size; k++)
        gain[face->member[k].id] = 0;
    for (int j; (j = vector_argmax(count, gain, floor)) >= 0; gain[j] = 0) {
        double distance = face_probe(face, vectors + dense_at(0, j, dimension));
        double advance = distance > CANCELLATION
                             ? vector_dot(dimension, q_column(face, face->size), face->residual)
                             : 0;
        /* The part outside the span is itself uncertain by a rounding error. */
        if (advance <= larger(noise * distance, 10 * floor))
            continue;
        face_admit(face, (Member){j, false}, 0, 0);
        return j;
    }
    return -1;
}

int face_step_candidates(FaceStep step) {
    int count = 0;
    for (int j = 0; j < step.count; j++)
        count += step.gains[j] > 0;
    return count;
}

SearchResult face_search(Face *face, const double *vectors, int count, double *gain,
                         FaceWatcher *watch, void *watcher) {
    double noise = ROUNDING * vector_norm(face->dimension, face->target);
    face_settle(face);
    for (long step = 0; step < 100 + 30L * count; step++) {
        face_refresh(face);
        int j = vector_norm(face->dimension, face->residual) > noise
                    ? admit_best(face, vectors, count, gain, noise)
                    : -1;
        face->last_dropped = -1;
        face_settle(face);
        if (j < 0)
            return SEARCH_DONE;
        if (watch && !watch(watcher, face, (FaceStep){j, gain[j], gain, count}))
            return SEARCH_STOPPED;
    }
    return SEARCH_LOST;
}
