#include "linalg/face/box_search.h"

#include "linalg/dense.h"
#include "linalg/sum.h"
#include "linalg/vector.h"
#include <float.h>

/* The flags of `place`. A column outside the face has the directions in which its weight can move.
 * It is BARRED from entering if it left the face as soon as it entered, and nothing has moved
 * since. */
enum { CAN_RISE = 1, CAN_FALL = 2, IN_FACE = 4, BARRED = 8 };

/* A block of entering columns has this many, and this share of the face's size. Both were measured
 * on portfolios and support vector machines, where shares up to a half were as good. */
enum { LEAST_BLOCK = 10 };
#define BLOCK_SHARE 0.25

/* The least distance from the span that an orthogonal factor can resolve. */
#define DEPENDENT 1e-13
/* A start is feasible if it misses the sum by less than this part of its terms. */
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

static double scale_of(const BoxSearch *search, int j) {
    return search->qp ? search->qp->scale[j] : 1;
}

static double shift_of(const BoxSearch *search, int j) {
    return search->qp ? search->qp->shift / (scale_of(search, j) * scale_of(search, j)) : 0;
}

static bool is_summed(const BoxSearch *search, int j) {
    return search->box.share && search->box.share[j] > 0;
}

static void rest_at(BoxSearch *search, int j, double x) {
    search->x[j] = x;
    search->place[j] = (unsigned char)((x < box_upper(search->box, j) ? CAN_RISE : 0) |
                                       (x > box_lower(search->box, j) ? CAN_FALL : 0));
}

/* The total, less the part of the sum that the columns outside the face supply. */
static double rest_of_sum(const BoxSearch *search) {
    Sum sum = {0};
    for (int j = 0; j < search->n; j++)
        if (search->x[j] != 0 && search->place[j] != IN_FACE)
            sum_add(&sum, search->box.share[j] * search->x[j]);
    return -sum_less(sum, search->box.total);
}

static int summed_members(const BoxSearch *search) {
    int count = 0;
    for (int k = 0; k < search->face.size; k++)
        count += is_summed(search, search->face.member[k].id);
    return count;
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

/* Takes a weight of column j out of the target, as it comes to rest outside the face. */
static void charge(BoxSearch *search, int j, double x) {
    vector_add(height(search), -x, column_of(search, j), search->target);
    if (!search->qp)
        return;
    search->target[j] -= x * shift_of(search, j);
    box_rows_move(&search->qp->rows, j, x);
}

static void make_target(BoxSearch *search) {
    vector_copy(height(search), search->given, search->target);
    if (search->qp)
        vector_fill(search->qp->rows.count, 0, search->qp->rows.resting);
    for (int j = 0; j < search->n; j++)
        if (search->x[j] != 0 && search->place[j] != IN_FACE)
            charge(search, j, search->x[j]);
    aim_face(search);
}

static bool is_independent(BoxSearch *search, int j, double margin) {
    Face *face = &search->face;
    const double *column = column_of(search, j);
    if (!has_gram(search))
        return face_probe(face, column) > margin * DEPENDENT;
    for (int k = 0; k < face->size; k++)
        face->column[k] = column[face->member[k].id];
    return face_probe_products(face, column[j] + shift_of(search, j)) * scale_of(search, j) >
           margin * DEPENDENT_BY_PRODUCTS;
}

/* Adds column j, which must be the last one probed, to the face. Does not shift the target. */
static void seat(BoxSearch *search, int j) {
    face_admit(&search->face, (Member){j, false}, has_gram(search) ? search->target[j] : 0,
               search->x[j]);
    search->place[j] = IN_FACE;
}

static void shift_target(BoxSearch *search, int j, double factor) {
    if (factor == 0)
        return;
    charge(search, j, -factor);
    aim_face(search);
}

static void admit(BoxSearch *search, int j) {
    seat(search, j);
    shift_target(search, j, search->x[j]);
}

static void dismiss(BoxSearch *search, int position, double x) {
    int j = search->face.member[position].id;
    face_drop(&search->face, position);
    rest_at(search, j, x);
    shift_target(search, j, -x);
}

static void empty_face(BoxSearch *search) {
    search->face.size = 0;
    for (int j = 0; j < search->n; j++)
        rest_at(search, j, box_nearest(search->box, j, 0));
    make_target(search);
}

/* The decrease in |Ax - b|^2 if x_j alone moves, within its bounds, to supply `rest` of the sum. */
static double gain_alone(const BoxSearch *search, int j, double rest) {
    const double *column = column_of(search, j);
    double move =
        box_nearest(search->box, j, search->x[j] + rest / search->box.share[j]) - search->x[j];
    if (has_gram(search))
        return move * (2 * search->target[j] - move * column[j]);
    return move * (2 * vector_dot(height(search), column, search->target) -
                   move * vector_dot(height(search), column, column));
}

/* Moves weights in order of gain_alone until the sum is met. The last column moved becomes the only
 * member of the face. */
static void start_greedily(BoxSearch *search) {
    Box box = search->box;
    empty_face(search);
    double rest = rest_of_sum(search);
    for (int j = 0; j < search->n; j++)
        search->gain[j] = is_summed(search, j) ? gain_alone(search, j, rest) : -INFINITY;
    int last = 0;
    for (int j; (j = vector_argmax(search->n, search->gain, -INFINITY)) >= 0;) {
        double wanted = search->x[j] + rest / box.share[j], x = box_nearest(box, j, wanted);
        rest -= box.share[j] * (x - search->x[j]);
        rest_at(search, last = j, x);
        search->gain[j] = -INFINITY;
        if (x == wanted)
            break;
    }
    is_independent(search, last, 0);
    seat(search, last);
    make_target(search);
}

static bool meets_sum(const BoxSearch *search) {
    Sum sum = {0};
    for (int j = 0; j < search->n; j++)
        sum_add(&sum, search->box.share[j] * search->x[j]);
    return fabs(sum_less(sum, search->box.total)) <= NEARLY_MET * sum.size;
}

/* The multiplier of the sum is defined only if some member has a positive share. Adds such a member
 * if there is none, and returns false if it cannot. */
static bool has_summed_member(BoxSearch *search) {
    for (int j = search->n - 1; j >= 0 && summed_members(search) == 0; j--)
        if (is_summed(search, j) && search->x[j] != 0 && is_independent(search, j, 1))
            seat(search, j);
    return summed_members(search) > 0;
}

void box_search_start(BoxSearch *search, Box box, const double *given, const double *x) {
    search->box = box;
    search->given = given;
    empty_face(search);
    for (int j = 0; x && j < search->n; j++) {
        double value = box_nearest(box, j, x[j]), resting = search->x[j];
        rest_at(search, j, value);
        if (search->place[j] != (CAN_RISE | CAN_FALL) || value == 0)
            continue;
        if (is_independent(search, j, 1e3))
            seat(search, j);
        else
            rest_at(search, j, resting);
    }
    if (box.share && !(meets_sum(search) && has_summed_member(search)))
        start_greedily(search);
    else
        make_target(search);
}

void box_search_restart(BoxSearch *search, Box box, const double *given) {
    double factor = box.unit / search->box.unit;
    vector_scale(search->n, factor, search->x);
    vector_scale(search->face.size, factor, search->face.weight);
    search->box = box;
    search->given = given;
    make_target(search);
}

void box_search_recentre(BoxSearch *search) {
    vector_fill(search->n, 0, search->x);
    vector_fill(search->face.size, 0, search->face.weight);
    make_target(search);
}

void box_search_free_inner_columns(BoxSearch *search) {
    for (int j = 0; j < search->n; j++)
        if (search->place[j] == (CAN_RISE | CAN_FALL) && is_independent(search, j, 1))
            seat(search, j);
}

/* Solves the least-squares problem on the face, subject to the sum or the active rows but not to
 * the bounds. Leaves the weights in face->solution. */
static void project(BoxSearch *search) {
    Face *face = &search->face;
    const double *share = search->box.share;
    vector_copy(face->size, face->reduced, face->solution);
    search->multiplier = 0;
    if (share) {
        for (int k = 0; k < face->size; k++)
            search->along[k] = share[face->member[k].id];
        face_solve_transposed(face, search->along);
        search->multiplier =
            (rest_of_sum(search) - vector_dot(face->size, search->along, face->reduced)) /
            vector_dot(face->size, search->along, search->along);
        vector_add(face->size, search->multiplier, search->along, face->solution);
    }
    if (search->qp)
        box_rows_project(&search->qp->rows, face, face->solution);
    face_solve(face, face->solution);
}

/* As face_settle, but the last member with a positive share stays in the face, even on a bound.
 * True if a step of positive length ended on a bound or a row. */
static bool settle(BoxSearch *search) {
    Face *face = &search->face;
    const double *projection = face->solution;
    for (bool has_moved = false;;) {
        project(search);
        int leaving = -1, summed = search->box.share ? summed_members(search) : 0;
        double step = 1, bound = 0;
        for (int k = 0; k < face->size; k++) {
            int j = face->member[k].id;
            double nearest = box_nearest(search->box, j, projection[k]);
            if (nearest == projection[k] || (summed == 1 && is_summed(search, j)))
                continue;
            double reach =
                larger(0, (nearest - face->weight[k]) / (projection[k] - face->weight[k]));
            if (reach < step || leaving < 0) {
                step = reach;
                leaving = k;
                bound = nearest;
            }
        }
        RowSide met = search->qp ? box_rows_block(&search->qp->rows, face, &step) : (RowSide){-1};
        bool arrives = leaving < 0 && met.row < 0;
        for (int k = 0; k < face->size; k++) {
            double part_way = face->weight[k] + step * (projection[k] - face->weight[k]);
            face->weight[k] =
                box_nearest(search->box, face->member[k].id, arrives ? projection[k] : part_way);
        }
        if (arrives)
            return has_moved;
        has_moved |= step > 0;
        if (met.row >= 0)
            search->qp->rows.side[met.row] = met.side;
        else
            dismiss(search, leaving, bound);
    }
}

/* The rate at which the objective falls as a weight moves in the best direction that `place`
 * allows. `rate` is the rate for a rising weight. */
static ALWAYS_INLINE double gain_at(int place, double rate) {
    if (place >= IN_FACE)
        return -INFINITY;
    return larger(place & CAN_RISE ? rate : -INFINITY, place & CAN_FALL ? -rate : -INFINITY);
}

VECTORISED static void compute_gains(BoxSearch *search) {
    Face *face = &search->face;
    double *restrict gain = search->gain, multiplier = search->multiplier;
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
    if (multiplier != 0)
        vector_add(n, multiplier, search->box.share, gain);
    if (search->qp) {
        search->size += box_rows_add_gains(&search->qp->rows, gain);
        for (int j = 0; j < n; j++)
            gain[j] = gain[j] * search->qp->scale[j];
    }
    for (int j = 0; j < n; j++)
        gain[j] = gain_at(search->place[j], gain[j]);
}

/* Whether the gain of probed column j exceeds rounding. It is recomputed from the column's part
 * orthogonal to the face, which gives more correct digits. */
static bool surely_gains(const BoxSearch *search, int j) {
    const Face *face = &search->face;
    double outside = vector_dot(face->dimension, face->q + dense_at(0, face->size, face->dimension),
                                face->residual);
    Sum share = {0};
    if (search->box.share)
        sum_add(&share, search->box.share[j]);
    for (int k = 0; k < face->size && search->box.share; k++)
        sum_add(&share, -face->column[k] * search->along[k]);
    double multiplier = search->multiplier, rate = outside + multiplier * sum_value(share);
    return gain_at(search->place[j], rate) >
           ROUNDING *
               (search->size * face->distance + vector_norm(face->dimension, face->residual) +
                fabs(multiplier) * share.size);
}

enum { NO_NEWCOMER = -1, NEWCOMER_IN_DOUBT = -2 };

/* Returns the entering column, already probed for face_admit, or one of the codes above. */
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

static double length_of_weights(BoxSearch *search) {
    for (int k = 0; k < search->face.size; k++)
        search->x[search->face.member[k].id] = search->face.weight[k];
    if (!search->qp)
        return sqrt(vector_dot(search->n, search->x, search->x));
    for (int j = 0; j < search->n; j++)
        search->gain[j] = search->x[j] / search->qp->scale[j];
    return vector_norm(search->n, search->gain);
}

/* Admits up to `most` more columns, in the order of their gains. */
static void admit_more(BoxSearch *search, int most) {
    for (int k = 0; k < most; k++) {
        int j = choose_newcomer(search);
        if (j < 0)
            return;
        search->gain[j] = 0;
        admit(search, j);
    }
}

/* How many columns enter a QP's face beside the best. Only a column that enters alone is sure to
 * lead downhill, so after an idle step none does. */
static int followers_of(const BoxSearch *search, bool was_idle) {
    return search->qp && !was_idle ? LEAST_BLOCK + (int)(BLOCK_SHARE * search->face.size) : 0;
}

static SearchResult search_on(BoxSearch *search, double length, FaceWatcher *watch, void *watcher) {
    Face *face = &search->face;
    bool has_bars = false, is_idle = false;
    settle(search);
    for (long step = 0; step < 100 + 30L * search->n; step++) {
        search->size = length + length_of_weights(search);
        compute_gains(search);
        face->last_dropped = -1;
        if (search->qp && box_rows_release(&search->qp->rows, NOISE * search->size)) {
            settle(search);
            if (watch && !watch(watcher, face, (FaceStep){-1, 0, search->gain, search->n}))
                return SEARCH_STOPPED;
            continue;
        }
        int j = choose_newcomer(search), followers = followers_of(search, is_idle);
        if (j < 0)
            return j == NO_NEWCOMER && !(has_bars && has_gram(search)) ? SEARCH_DONE : SEARCH_LOST;
        FaceStep taken = {j, search->gain[j], search->gain, search->n};
        unsigned char was = search->place[j];
        int size = face->size;
        admit(search, j);
        if (followers > 0) {
            search->gain[j] = 0;
            admit_more(search, followers);
        }
        if (!has_gram(search))
            face_refresh(face);
        is_idle =
            !settle(search) && search->place[j] == was && (followers == 0 || face->size <= size);
        if (is_idle && followers == 0)
            search->place[j] |= BARRED;
        else if (has_bars && !is_idle)
            lift_bars(search);
        has_bars = is_idle && (has_bars || followers == 0);
        if (watch && !watch(watcher, face, taken))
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

/* Chooses the weight that absorbs `missing` from the sum. Prefers one strictly between its bounds,
 * and of those the largest term, whose relative change is least. */
static int choose_taker(Box box, int n, const double *x, double missing) {
    int best = -1;
    double most = -1;
    for (int j = 0; j < n; j++) {
        bool can_fall = x[j] > box_lower(box, j), can_rise = x[j] < box_upper(box, j);
        double rank = can_fall && can_rise ? box.share[j] * fabs(x[j]) : 0;
        if (box.share[j] > 0 && (missing > 0 ? can_rise : can_fall) && rank > most) {
            most = rank;
            best = j;
        }
    }
    return best;
}

void box_enforce(Box box, int n, double *x) {
    for (int j = 0; j < n; j++)
        x[j] = box_nearest(box, j, x[j]);
    for (int left = n; left > 0 && box.share; left--) {
        Sum sum = {0};
        for (int j = 0; j < n; j++)
            if (x[j] != 0)
                sum_add(&sum, box.share[j] * x[j]);
        double missing = -sum_less(sum, box.total);
        int j = fabs(missing) > DBL_EPSILON * sum.size ? choose_taker(box, n, x, missing) : -1;
        if (j < 0)
            return;
        x[j] = box_nearest(box, j, x[j] + missing / box.share[j]);
    }
}
