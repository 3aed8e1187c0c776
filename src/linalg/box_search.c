#include "linalg/box_search.h"

#include "linalg/dense.h"
#include "linalg/sum.h"
#include "linalg/vector.h"
#include <float.h>

/* A column is BARRED while it has left the face as soon as it entered, and nothing has moved since.
 */
enum { AT_FLOOR, AT_CEILING, IN_FACE, BARRED = 4 };

/* The least distance from the span that an orthogonal factor can resolve. */
#define DEPENDENT 1e-13
/* A start is feasible if it misses the sum by less than this part of it. */
#define NEARLY_MET 1e-9

static bool has_gram(const BoxSearch *search) {
    return search->face.dimension == 0;
}

static int height(const BoxSearch *search) {
    return has_gram(search) ? search->n : search->face.dimension;
}

static const double *column_of(const BoxSearch *search, int j) {
    return search->matrix + dense_at(0, j, height(search));
}

static double ceiling_of(Box box, int j) {
    return box.most / box.share[j];
}

bool box_search_create(BoxSearch *search, int n, const double *matrix, int dimension,
                       int capacity) {
    *search = (BoxSearch){.n = n, .matrix = matrix};
    face_create(&search->face, dimension, capacity);
    Pool *pool = &search->face.pool;
    search->target = NEW_UNSET(pool, double, height(search));
    search->residual = NEW_UNSET(pool, double, dimension);
    search->x = NEW_UNSET(pool, double, n);
    search->place = NEW_UNSET(pool, unsigned char, n);
    search->gain = NEW_UNSET(pool, double, n);
    search->along = NEW_UNSET(pool, double, capacity + 1);
    return !pool->failed;
}

static void aim_face(BoxSearch *search) {
    Face *face = &search->face;
    face_aim(face, face->size, has_gram(search) ? NULL : search->target);
    if (!has_gram(search))
        return;
    for (int k = 0; k < face->size; k++)
        face->solution[k] = search->target[face->member[k].id];
    face_set_gains(face, face->solution);
}

static void make_target(BoxSearch *search) {
    vector_copy(height(search), search->given, search->target);
    for (int j = 0; j < search->n && isfinite(search->box.most); j++)
        if ((search->place[j] & ~BARRED) == AT_CEILING)
            vector_add(height(search), -search->x[j], column_of(search, j), search->target);
    aim_face(search);
}

static bool is_independent(BoxSearch *search, int j, double margin) {
    Face *face = &search->face;
    const double *column = column_of(search, j);
    if (!has_gram(search))
        return face_probe(face, column) > margin * DEPENDENT;
    for (int k = 0; k < face->size; k++)
        face->column[k] = column[face->member[k].id];
    return face_probe_products(face, column[j]) > margin * DEPENDENT_BY_PRODUCTS;
}

/* The column must be the last that was probed. */
static void admit(BoxSearch *search, int j) {
    bool was_at_ceiling = search->place[j] == AT_CEILING;
    face_admit(&search->face, (Member){j, false}, has_gram(search) ? search->target[j] : 0,
               search->x[j]);
    search->place[j] = IN_FACE;
    if (was_at_ceiling) {
        vector_add(height(search), search->x[j], column_of(search, j), search->target);
        aim_face(search);
    }
}

static void dismiss(BoxSearch *search, int position, bool to_ceiling) {
    int j = search->face.member[position].id;
    face_drop(&search->face, position);
    search->place[j] = to_ceiling ? AT_CEILING : AT_FLOOR;
    search->x[j] = to_ceiling ? ceiling_of(search->box, j) : 0;
    if (to_ceiling) {
        vector_add(height(search), -search->x[j], column_of(search, j), search->target);
        aim_face(search);
    }
}

static void empty_face(BoxSearch *search) {
    search->face.size = 0;
    memset(search->place, AT_FLOOR, (size_t)search->n);
    vector_fill(search->n, 0, search->x);
    make_target(search);
}

/* Fills the columns that would fit best alone, until the sum is met. The last is the face. */
static void start_greedily(BoxSearch *search) {
    Box box = search->box;
    empty_face(search);
    if (box.total == 0)
        return;
    for (int j = 0; j < search->n; j++) {
        const double *column = column_of(search, j);
        double x = smaller(box.most, box.total) / box.share[j];
        search->gain[j] = has_gram(search)
                              ? x * (2 * search->given[j] - x * column[j])
                              : x * (2 * vector_dot(height(search), column, search->given) -
                                     x * vector_dot(height(search), column, column));
    }
    for (int filled = 0;; filled++) {
        int j = larger_int(0, vector_argmax(search->n, search->gain, -INFINITY));
        double rest = filled > 0 ? box.total - filled * box.most : box.total;
        search->gain[j] = -INFINITY;
        search->x[j] = smaller(rest, box.most) / box.share[j];
        if (rest <= box.most || filled == search->n - 1) {
            is_independent(search, j, 0);
            admit(search, j);
            break;
        }
        search->place[j] = AT_CEILING;
    }
    make_target(search);
}

void box_search_start(BoxSearch *search, Box box, const double *given, const double *x) {
    double sum = 0;
    search->box = box;
    search->given = given;
    empty_face(search);
    for (int j = 0, spare = -1; x && j < search->n; j++) {
        search->x[j] = clamp(x[j], 0, ceiling_of(box, j));
        if (search->x[j] == ceiling_of(box, j))
            search->place[spare = j] = AT_CEILING;
        else if (search->x[j] > 0 && is_independent(search, j, 1e3))
            admit(search, j);
        else
            search->x[j] = 0;
        sum += box.share[j] * search->x[j];
        if (j == search->n - 1 && box.total > 0 && search->face.size == 0 && spare >= 0 &&
            is_independent(search, spare, 0))
            admit(search, spare);
    }
    if (box.total > 0 &&
        !(fabs(sum - box.total) <= NEARLY_MET * box.total && search->face.size > 0))
        start_greedily(search);
    else
        make_target(search);
}

void box_search_restart(BoxSearch *search, Box box, const double *given) {
    double factor = box.total > 0 ? box.total / search->box.total : box.most / search->box.most;
    vector_scale(search->n, factor, search->x);
    vector_scale(search->face.size, factor, search->face.weight);
    search->box = box;
    search->given = given;
    make_target(search);
}

/* Leaves it in face->solution. */
static void project(BoxSearch *search) {
    Face *face = &search->face;
    Box box = search->box;
    vector_copy(face->size, face->reduced, face->solution);
    if (box.total > 0) {
        int full = 0;
        for (int j = 0; j < search->n && isfinite(box.most); j++)
            full += (search->place[j] & ~BARRED) == AT_CEILING;
        for (int k = 0; k < face->size; k++)
            search->along[k] = box.share[face->member[k].id];
        face_solve_transposed(face, search->along);
        double rest = full > 0 ? box.total - full * box.most : box.total;
        search->multiplier = (rest - vector_dot(face->size, search->along, face->reduced)) /
                             vector_dot(face->size, search->along, search->along);
        vector_add(face->size, search->multiplier, search->along, face->solution);
    }
    face_solve(face, face->solution);
}

/* As face_settle. Under a sum the last member stays, even on a bound. True if the weights moved. */
static bool settle(BoxSearch *search) {
    Face *face = &search->face;
    const double *projection = face->solution;
    for (bool has_moved = false;;) {
        project(search);
        int leaving = -1;
        double step = 1;
        for (int k = 0; k < face->size && face->size > (search->box.total > 0); k++) {
            double nearest = clamp(projection[k], 0, ceiling_of(search->box, face->member[k].id)),
                   reach =
                       larger(0, (nearest - face->weight[k]) / (projection[k] - face->weight[k]));
            if (nearest != projection[k] && (reach < step || leaving < 0)) {
                step = reach;
                leaving = k;
            }
        }
        for (int k = 0; k < face->size; k++)
            face->weight[k] =
                clamp(leaving < 0 ? projection[k]
                                  : face->weight[k] + step * (projection[k] - face->weight[k]),
                      0, ceiling_of(search->box, face->member[k].id));
        has_moved |= step > 0 && leaving >= 0;
        if (leaving < 0)
            return has_moved;
        dismiss(search, leaving, projection[leaving] > 0);
    }
}

/* The rate at which each column would bring the fit nearer, by moving the way that it can. */
VECTORISED static void compute_gains(BoxSearch *search) {
    Face *face = &search->face;
    double *restrict gain = search->gain,
                     multiplier = search->box.total > 0 ? search->multiplier : 0;
    int n = search->n;
    if (has_gram(search)) {
        vector_copy(n, search->target, gain);
        for (int k = 0; k < face->size; k++)
            vector_add(n, -face->weight[k], column_of(search, face->member[k].id), gain);
    } else {
        vector_copy(face->dimension, face->residual, search->residual);
        if (multiplier != 0)
            face_add_combination(face, -multiplier, search->along, search->residual);
        dense_apply(TRANSPOSED, face->dimension, n, 1, search->matrix, face->dimension,
                    search->residual, 0, gain);
    }
    for (int j = 0; j < n; j++) {
        double rate = gain[j] + multiplier * search->box.share[j];
        if (search->place[j] == AT_FLOOR)
            gain[j] = rate;
        else if (search->place[j] == AT_CEILING)
            gain[j] = -rate;
        else
            gain[j] = -INFINITY;
    }
}

/* By the probed column's part outside the span, which has more correct digits than its gain. */
static bool surely_gains(const BoxSearch *search, int j) {
    const Face *face = &search->face;
    double outside = vector_dot(face->dimension, face->q + dense_at(0, face->size, face->dimension),
                                face->residual);
    Sum share = {0};
    sum_add(&share, search->box.share[j]);
    for (int k = 0; k < face->size && search->box.total > 0; k++)
        sum_add(&share, -face->column[k] * search->along[k]);
    double multiplier = search->box.total > 0 ? search->multiplier : 0,
           rate = outside + multiplier * sum_value(share);
    return (search->place[j] == AT_FLOOR ? rate : -rate) >
           ROUNDING *
               (search->size * face->distance + vector_norm(face->dimension, face->residual) +
                fabs(multiplier) * share.size);
}

enum { NO_NEWCOMER = -1, NEWCOMER_IN_DOUBT = -2 };

/* Leaves it probed. */
static int choose_newcomer(BoxSearch *search) {
    double floor = has_gram(search) ? NOISE * search->size : 0;
    for (int j; (j = vector_argmax(search->n, search->gain, floor)) >= 0; search->gain[j] = 0) {
        bool is_apart = is_independent(search, j, 1);
        if (has_gram(search))
            return is_apart ? j : NEWCOMER_IN_DOUBT;
        if (is_apart && surely_gains(search, j))
            return j;
    }
    return NO_NEWCOMER;
}

static void lift_bars(BoxSearch *search) {
    for (int j = 0; j < search->n; j++)
        search->place[j] &= (unsigned char)~BARRED;
}

static SearchResult search_on(BoxSearch *search, double length, FaceWatcher *watch, void *watcher) {
    Face *face = &search->face;
    bool has_bars = false;
    settle(search);
    for (long step = 0; step < 100 + 30L * search->n; step++) {
        search->size = length + vector_norm(face->size, face->weight);
        compute_gains(search);
        int j = choose_newcomer(search);
        if (j < 0)
            return j == NO_NEWCOMER && !(has_bars && has_gram(search)) ? SEARCH_DONE : SEARCH_LOST;
        double gain = search->gain[j];
        unsigned char was = search->place[j];
        admit(search, j);
        if (!has_gram(search))
            face_refresh(face);
        bool is_idle = !settle(search) && search->place[j] == was;
        if (is_idle)
            search->place[j] |= BARRED;
        else if (has_bars)
            lift_bars(search);
        has_bars = is_idle;
        if (watch && !watch(watcher, face, gain))
            return SEARCH_STOPPED;
    }
    return SEARCH_LOST;
}

SearchResult box_search_run(BoxSearch *search, double length, FaceWatcher *watch, void *watcher) {
    SearchResult result = search_on(search, length, watch, watcher);
    lift_bars(search);
    for (int k = 0; k < search->face.size; k++)
        search->x[search->face.member[k].id] = search->face.weight[k];
    return result;
}

bool box_search_is_clear(const BoxSearch *search) {
    if (vector_largest(search->face.size, search->face.inverse) > 1e4)
        return false;
    for (int j = 0; j < search->n; j++)
        if (search->gain[j] > -100 * NOISE * search->size && column_of(search, j)[j] > 0)
            return false;
    return true;
}

/* Weights between the bounds take it first, and the largest of them loses least by that. */
static int choose_taker(Box box, int n, const double *x, double missing) {
    int best = -1;
    double most = -1;
    for (int j = 0; j < n; j++) {
        double value = box.share[j] * x[j], rank = value > 0 && value < box.most ? value : 0;
        if ((missing > 0 ? value < box.most : value > 0) && rank > most) {
            most = rank;
            best = j;
        }
    }
    return best;
}

void box_enforce(Box box, int n, double *x) {
    for (int j = 0; j < n; j++)
        x[j] = clamp(x[j], 0, ceiling_of(box, j));
    for (int left = n; left > 0 && box.total > 0; left--) {
        Sum sum = {0};
        for (int j = 0; j < n; j++)
            if (x[j] != 0)
                sum_add(&sum, box.share[j] * x[j]);
        double missing = -sum_less(sum, box.total);
        int j = fabs(missing) > DBL_EPSILON * box.total ? choose_taker(box, n, x, missing) : -1;
        if (j < 0)
            return;
        x[j] = clamp(x[j] + missing / box.share[j], 0, ceiling_of(box, j));
    }
}
