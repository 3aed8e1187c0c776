#include "methods/critical_index/gram_search.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/critical_index/steps.h"

bool gram_search_create(GramSearch *search, int n, const double *gram, int capacity) {
    *search = (GramSearch){.n = n, .gram = gram};
    face_create(&search->face, 0, capacity);
    Pool *pool = &search->face.pool;
    search->gain = NEW_UNSET(pool, double, n);
    search->masked = NEW_UNSET(pool, double, n);
    search->scale = NEW_UNSET(pool, double, n);
    if (pool->failed)
        return false;
    for (int j = 0; j < n; j++)
        search->scale[j] = gram[dense_at(j, j, n)] > 0 ? 1 / sqrt(gram[dense_at(j, j, n)]) : 1;
    return true;
}

static const double *gram_column(const GramSearch *search, int j) {
    return search->gram + dense_at(0, j, search->n);
}

/* The distance of column j from the span, in units of its length. */
static double probe(GramSearch *search, int j) {
    Face *face = &search->face;
    const double *column = gram_column(search, j);
    for (int k = 0; k < face->size; k++)
        face->column[k] = column[face->member[k].id];
    return face_probe_products(face, column[j]) * search->scale[j];
}

void gram_search_start(GramSearch *search, const double *x) {
    face_aim(&search->face, 0, NULL);
    for (int j = 0; x && j < search->n; j++)
        if (x[j] > 0 && probe(search, j) > 1e3 * DEPENDENT_BY_PRODUCTS)
            face_admit(&search->face, (Member){j, false}, 0, x[j]);
}

/* Step 2, with four columns of G to a pass over the gains. */
VECTORISED static void compute_gains(GramSearch *search) {
    const Face *face = &search->face;
    const Member *member = face->member;
    double *restrict gain = search->gain;
    int n = search->n, k = 0;
    vector_copy(n, search->c, gain);
    for (; k + 4 <= face->size; k += 4) {
        const double *a = gram_column(search, member[k].id),
                     *b = gram_column(search, member[k + 1].id);
        const double *c = gram_column(search, member[k + 2].id),
                     *d = gram_column(search, member[k + 3].id);
        double wa = face->weight[k], wb = face->weight[k + 1], wc = face->weight[k + 2],
               wd = face->weight[k + 3];
        for (int j = 0; j < n; j++)
            gain[j] = gain[j] - wa * a[j] - wb * b[j] - wc * c[j] - wd * d[j];
    }
    for (; k < face->size; k++)
        vector_add(n, -face->weight[k], gram_column(search, member[k].id), gain);
}

VECTORISED static int best_newcomer(GramSearch *search, double floor) {
    for (int j = 0; j < search->n; j++)
        search->masked[j] = search->gain[j] * search->scale[j];
    for (int k = 0; k < search->face.size; k++)
        search->masked[search->face.member[k].id] = -INFINITY;
    return vector_argmax(search->n, search->masked, floor);
}

/* Step 4: projects on the plane of the current point and column j, in one pass over the gains.
 * *length is the point's squared length. Returns the column's weight, or 0 if the step is unsafe.
 */
VECTORISED static double two_ray_step(GramSearch *search, int j, double *length) {
    const double *column = gram_column(search, j), *c = search->c;
    double *restrict gain = search->gain;
    double overlap = *length > 0 ? (c[j] - gain[j]) / *length : 0;
    double weight = gain[j] / (column[j] - overlap * overlap * *length),
           shrink = 1 - overlap * weight;
    if (!(weight > 0 && shrink > 0))
        return 0;
    *length += weight * gain[j];
    vector_scale(search->face.size, shrink, search->face.weight);
    for (int i = 0; i < search->n; i++)
        gain[i] = c[i] - shrink * (c[i] - gain[i]) - weight * column[i];
    return weight;
}

/* Steps 5 and 6. Returns the squared length of the new point. */
static double project(GramSearch *search) {
    face_settle(&search->face);
    compute_gains(search);
    return vector_dot(search->face.size, search->face.reduced, search->face.reduced);
}

static double size_of_terms(const GramSearch *search) {
    double base = isnan(search->squared_length) ? 1 : sqrt(search->squared_length);
    return base + vector_norm(search->face.size, search->face.weight);
}

/* Only an lcp can gain from a column in the span, since its q may lie outside the range of M. */
static GramResult enter_by_exchange(GramSearch *search, int j) {
    if (!isnan(search->squared_length))
        return GRAM_LOST;
    Exchange exchange = {0};
    search->entering = j;
    do {
        if (face_exchange(&search->face, &exchange) == EXCHANGE_ENDLESS)
            return GRAM_UNBOUNDED;
    } while (probe(search, j) <= DEPENDENT_BY_PRODUCTS);
    face_admit(&search->face, (Member){j, false}, search->c[j], exchange.weight);
    return GRAM_DONE;
}

/* Whether the newcomer is the only column with a positive gain (on the paper's near side). Every
 * optimum then uses it, so it is a critical index. Otherwise the scan usually ends early. */
static bool is_critical(const GramSearch *search, int newcomer) {
    for (int j = 0; j < search->n; j++)
        if (search->masked[j] > 0 && j != newcomer)
            return false;
    return true;
}

/* Makes the critical indices ordinary members again. Returns whether a weight was negative, which
 * can happen if the optimum has many representations. */
static bool forget_critical_indices(GramSearch *search) {
    Face *face = &search->face;
    bool was_negative = false;
    for (int k = 0; k < face->size && search->critical > 0; k++) {
        was_negative |= face->weight[k] < 0;
        face->weight[k] = larger(0, face->weight[k]);
        face->member[k].is_free = false;
    }
    return was_negative;
}

/* Column j has entered, or for -1 the step was only a projection. */
static bool log_step(const GramSearch *search, int j, double length, bool reduces, bool projected,
                     Run *run) {
    Iterate iterate = {.objective = isnan(search->squared_length)
                                        ? -length / 2
                                        : sqrt(larger(0, search->squared_length - length)),
                       .parameter = search->critical,
                       .event = projected ? "subspace" : "two-ray"};
    if (reduces)
        iterate.event = "reduction";
    FaceStep step = {j, j < 0 ? 0 : search->masked[j], search->masked, search->n};
    return report_face_step(run, &search->face, step, reduces ? j : -1, iterate);
}

/* A critical index joins the face as a free member, which is never tested or dropped again. That is
 * the paper's reduction, with the face's own factor for its projection of the other columns. */
static GramResult search_cone(GramSearch *search, bool may_reduce, Run *run) {
    Face *face = &search->face;
    double length = project(search), floor = NOISE * size_of_terms(search);
    bool projected = true;
    for (long step = 0; step < 100 + 20L * search->n; step++) {
        int j = best_newcomer(search, floor);
        if (j < 0 && projected)
            return GRAM_DONE;
        face->last_dropped = -1;
        double distance = j < 0 ? 0 : probe(search, j);
        bool reduces =
            may_reduce && projected && distance > DEPENDENT_BY_PRODUCTS && is_critical(search, j);
        double weight =
            distance > NEARLY_ORTHOGONAL && !reduces ? two_ray_step(search, j, &length) : 0;
        search->critical += reduces;
        if (distance > DEPENDENT_BY_PRODUCTS) {
            face_admit(face, (Member){j, .is_free = reduces}, search->c[j], weight);
        } else if (projected) {
            GramResult result = enter_by_exchange(search, j);
            if (result != GRAM_DONE)
                return result;
        }
        projected = weight == 0;
        if (projected) {
            length = project(search);
            floor = NOISE * size_of_terms(search);
        }
        if (!log_step(search, j, length, reduces, projected, run))
            return GRAM_STOPPED;
    }
    return GRAM_LOST;
}

GramResult gram_search_run(GramSearch *search, const double *c, double squared_length, Run *run) {
    Face *face = &search->face;
    search->c = c;
    search->squared_length = squared_length;
    search->critical = 0;
    for (int k = 0; k < face->size; k++)
        face->column[k] = c[face->member[k].id];
    face_set_gains(face, face->column);
    /* An lcp may have no optimum, and then its ray must not rest on a free member. */
    GramResult result = search_cone(search, !isnan(squared_length), run);
    return forget_critical_indices(search) && result == GRAM_DONE ? search_cone(search, false, run)
                                                                  : result;
}

/* Inner products square the condition number, so their answer is trusted only within these limits.
 * The squared distance is a difference of squares, and must be at least LEAST_SQUARED_DISTANCE of
 * the squared terms of the fit. Those may be at most MOST_SQUARED_GROWTH times |b|^2. And no member
 * may be nearer than LEAST_PIVOT to the span of the others. */
#define LEAST_SQUARED_DISTANCE 1e-10
#define MOST_SQUARED_GROWTH 1e5
#define LEAST_PIVOT 1e-4

bool gram_search_is_clear(const GramSearch *search) {
    const Face *face = &search->face;
    double size = size_of_terms(search);
    double squared_distance =
        search->squared_length - vector_dot(face->size, face->reduced, face->reduced);
    bool is_nearly_exact = squared_distance < LEAST_SQUARED_DISTANCE * size * size;
    bool has_cancellation = size * size > MOST_SQUARED_GROWTH * search->squared_length;
    bool is_nearly_dependent = vector_largest(face->size, face->inverse) > 1 / LEAST_PIVOT;
    if (is_nearly_exact || has_cancellation || is_nearly_dependent)
        return false;
    /* No column outside the face may have a gain that is zero but for rounding. */
    double least_loss = 100 * NOISE * size;
    if (vector_argmax(search->n, search->masked, -least_loss) < 0)
        return true;
    for (int j = 0; j < search->n; j++)
        if (search->masked[j] > -least_loss && gram_column(search, j)[j] > 0)
            return false;
    return true;
}

void gram_search_get(const GramSearch *search, double *x) {
    vector_fill(search->n, 0, x);
    for (int k = 0; k < search->face.size; k++)
        x[search->face.member[k].id] = larger(0, search->face.weight[k]);
}
