#include "methods/cuts.h"

#include "linalg/vector.h"
#include <stdlib.h>

/* A row's length in y is estimated from the lengths of its columns, as if they were orthogonal. */
static void estimate_scales(Cuts *cuts) {
    const LeastDistance *ldp = &cuts->ldp;
    int n = ldp->model->cols;
    for (int j = 0; j < n; j++)
        cuts->scale[j] = ldp->is_diagonal
                             ? ldp->inverse[j]
                             : vector_norm(n - j, ldp->inverse + (size_t)j * (size_t)(n + 1));
    for (int i = 0; i < ldp->model->rows; i++) {
        double squares = 0;
        for (Offset p = ldp->rows.start[i]; p < ldp->rows.start[i + 1]; p++) {
            double term = ldp->rows.value[p] * cuts->scale[ldp->rows.index[p]];
            squares += term * term;
        }
        cuts->scale[n + i] = sqrt(squares);
    }
    for (int v = 0; v < n + ldp->model->rows; v++)
        cuts->scale[v] = cuts->scale[v] > 0 ? 1 / cuts->scale[v] : 1;
}

/* Moves the dual of row i at its price into the costs, and turns the row round. */
static void flip_in_model(Cuts *cuts, int i) {
    Model *model = &cuts->flipped;
    bool has_upper = isfinite(model->row_upper[i]);
    double bound = has_upper ? model->row_upper[i] : model->row_lower[i],
           dual = has_upper ? -cuts->most_duals[i] : cuts->most_duals[i];
    cuts->held[i] += dual;
    sparse_add_column(&cuts->ldp.rows, i, -dual, model->cost);
    model->constant += dual * bound;
    model->row_lower[i] = has_upper ? bound : -INFINITY;
    model->row_upper[i] = has_upper ? INFINITY : bound;
}

/* The model to work on: the given one, with the flips that were made in its predecessor. */
static const Model *take_model(Cuts *cuts, const Model *model, const double *most_duals) {
    cuts->most_duals = most_duals;
    if (!most_duals)
        return model;
    Model own = cuts->flipped;
    cuts->flipped = *model;
    vector_copy(model->cols, model->cost, cuts->flipped.cost = own.cost);
    vector_copy(model->rows, model->row_lower, cuts->flipped.row_lower = own.row_lower);
    vector_copy(model->rows, model->row_upper, cuts->flipped.row_upper = own.row_upper);
    for (int i = 0; i < model->rows; i++)
        if (cuts->held[i] != 0) {
            cuts->held[i] = 0;
            flip_in_model(cuts, i);
        }
    return &cuts->flipped;
}

static Readiness cuts_create(Cuts *cuts, const Model *model, const double *most_duals, Team *team,
                             Error *error) {
    int n = model->cols, capacity = smaller_int(n, least_distance_sides(model));
    *cuts = (Cuts){0};
    Readiness readiness =
        least_distance_create(&cuts->ldp, model, face_bytes(n, capacity), team, error);
    if (readiness != READY)
        return readiness;
    face_create(&cuts->face, n, capacity);
    Pool *pool = &cuts->face.pool;
    cuts->factor = NEW(pool, double, n + model->rows);
    cuts->duals = NEW(pool, double, model->rows);
    double **vectors[] = {&cuts->normal, &cuts->y, &cuts->x, &cuts->work, &cuts->more_work};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, n);
    cuts->scale = NEW_UNSET(pool, double, n + model->rows);
    cuts->violation = NEW_UNSET(pool, double, n + model->rows);
    cuts->is_marked = NEW_UNSET(pool, bool, n + model->rows);
    if (most_duals) {
        cuts->held = NEW(pool, double, model->rows);
        cuts->flipped.cost = NEW_UNSET(pool, double, n);
        cuts->flipped.row_lower = NEW_UNSET(pool, double, model->rows);
        cuts->flipped.row_upper = NEW_UNSET(pool, double, model->rows);
    }
    if (pool->failed)
        return ready_if_allocated(false, error);
    estimate_scales(cuts);
    cuts->ldp.model = take_model(cuts, model, most_duals);
    return READY;
}

double cuts_cap(const Cuts *cuts, int v, double factor) {
    int i = v - cuts->ldp.model->cols;
    bool is_soft = cuts->most_duals && i >= 0 && isfinite(cuts->most_duals[i]);
    return is_soft ? cuts->most_duals[i] / fabs(factor) : 0;
}

static double bound_of(const Cuts *cuts, int v) {
    return cuts->factor[v] > 0 ? model_lower(cuts->ldp.model, v) : model_upper(cuts->ldp.model, v);
}

/* After a change of the costs or the bounds. */
static void aim_face(Cuts *cuts) {
    Face *face = &cuts->face;
    least_distance_renew(&cuts->ldp, cuts->ldp.model, cuts->work);
    for (int k = 0; k < face->size; k++) {
        int v = face->member[k].id;
        cuts->work[k] = cuts->factor[v] *
                        (bound_of(cuts, v) - least_distance_value(&cuts->ldp, v, cuts->ldp.x_u));
    }
    face_set_gains(face, cuts->work);
}

/* Takes another model that has the same A and H, and keeps the members whose bound it still has.
 * False if the face might be too small for it. */
static bool cuts_renew(Cuts *cuts, const Model *model, const double *most_duals) {
    Face *face = &cuts->face;
    if (face->capacity < model->cols && least_distance_sides(model) > face->capacity)
        return false;
    model = cuts->ldp.model = take_model(cuts, model, most_duals);
    for (int k = face->size - 1; k >= 0; k--) {
        Member *member = &face->member[k];
        int v = member->id;
        member->is_free = model_lower(model, v) == model_upper(model, v);
        member->cap = cuts_cap(cuts, v, cuts->factor[v]);
        if (isinf(bound_of(cuts, v)) || (!member->is_free && face->weight[k] < 0))
            face_drop(face, k);
    }
    aim_face(cuts);
    return true;
}

/* For a soft row whose weight has reached its cap. `position` is -1 if it is no member. */
static void flip(Cuts *cuts, int v, int position) {
    if (position >= 0)
        face_drop(&cuts->face, position);
    flip_in_model(cuts, v - cuts->flipped.cols);
    aim_face(cuts);
}

static void release(void *work) {
    Cuts *cuts = work;
    least_distance_free(&cuts->ldp);
    face_free(&cuts->face);
    free(cuts);
}

Outcome solve_on_cuts(const Model *model, Outcome (*search)(Cuts *cuts, Run *run), Run *run) {
    MethodCache own = {0}, *cache = run->cache ? run->cache : &own;
    Readiness readiness = READY;
    if (!cache->work || !cuts_renew(cache->work, model, run->most_duals)) {
        method_cache_clear(cache);
        cache->work = calloc(1, sizeof(Cuts));
        cache->release = release;
        readiness = cache->work
                        ? cuts_create(cache->work, model, run->most_duals, run->team, run->error)
                        : ready_if_allocated(false, run->error);
    }
    Outcome outcome = readiness == READY ? search(cache->work, run) : outcome_without(readiness);
    method_cache_clear(readiness == READY ? &own : cache);
    return outcome;
}

static void admit(Cuts *cuts, HalfSpace half, double weight) {
    const Model *model = cuts->ldp.model;
    cuts->factor[half.v] = half.factor;
    face_admit(&cuts->face,
               (Member){half.v, model_lower(model, half.v) == model_upper(model, half.v),
                        cuts_cap(cuts, half.v, half.factor)},
               half.level, weight);
}

bool cuts_add(Cuts *cuts, int v, int side) {
    HalfSpace half = least_distance_half_space(&cuts->ldp, v, side, cuts->normal);
    if (isinf(half.level) || face_probe(&cuts->face, cuts->normal) <= 1e3 * DEPENDENT_CUT)
        return false;
    admit(cuts, half, 0);
    return true;
}

void cuts_add_equations(Cuts *cuts, Team *team) {
    enum { MEMBERS_BETWEEN_ASKING = 32 };
    const Model *model = cuts->ldp.model;
    memset(cuts->is_marked, 0, (size_t)model->cols + (size_t)model->rows);
    for (int k = 0; k < cuts->face.size; k++)
        cuts->is_marked[cuts->face.member[k].id] = true;
    for (int v = 0; v < model->cols + model->rows; v++)
        if (model_lower(model, v) == model_upper(model, v) && !cuts->is_marked[v] &&
            cuts_add(cuts, v, 1) && cuts->face.size % MEMBERS_BETWEEN_ASKING == 0 &&
            team_must_stop(team, 0))
            return;
}

static void set_duals(Cuts *cuts, double sign, const double *weight) {
    int n = cuts->ldp.model->cols;
    vector_fill(cuts->ldp.model->rows, 0, cuts->duals);
    for (int k = 0; k < cuts->face.size; k++) {
        int v = cuts->face.member[k].id;
        if (v >= n)
            cuts->duals[v - n] = sign * weight[k] * cuts->factor[v];
    }
}

double cuts_probe(Cuts *cuts, int v, int side) {
    cuts->probed = least_distance_half_space(&cuts->ldp, v, side, cuts->normal);
    return face_probe(&cuts->face, cuts->normal);
}

bool cuts_enforce(Cuts *cuts) {
    Face *face = &cuts->face;
    int v = cuts->probed.v, side = cuts->probed.factor > 0 ? 1 : -1, n = face->dimension;
    Exchange entering = {.cap = cuts_cap(cuts, v, cuts->probed.factor)};
    while (face->size == face->capacity || face->distance <= DEPENDENT_CUT) {
        ExchangeEnd end = face_exchange(face, &entering);
        if (end == EXCHANGE_ENDLESS) {
            set_duals(cuts, -1, face->solution);
            if (v >= n)
                cuts->duals[v - n] += cuts->probed.factor;
            return false;
        }
        if (end == EXCHANGE_CAPPED && entering.capped < 0) {
            flip(cuts, v, -1);
            return true;
        }
        if (end == EXCHANGE_CAPPED)
            flip(cuts, face->member[entering.capped].id, entering.capped);
        cuts_probe(cuts, v, side);
    }
    admit(cuts, cuts->probed, entering.weight);
    return true;
}

void cuts_place_point(Cuts *cuts) {
    least_distance_push(&cuts->ldp, cuts->y, cuts->x);
    vector_add(cuts->face.dimension, 1, cuts->ldp.x_u, cuts->x);
}

void cuts_solve(Cuts *cuts) {
    Face *face = &cuts->face;
    for (int capped; (capped = face_settle(face)) >= 0;)
        flip(cuts, face->member[capped].id, capped);
    vector_fill(face->dimension, 0, cuts->y);
    face_add_combination(face, 1, face->reduced, cuts->y);
    cuts_place_point(cuts);
}

/* One step of iterative refinement. With e the error in c + Hx = sum of duals times normals, pulled
 * to y, and r that in the members' equations: R dw = R^-T r + Q'e and dy = Q R dw - e. */
void cuts_refine(Cuts *cuts) {
    const Model *model = cuts->ldp.model;
    Face *face = &cuts->face;
    int n = model->cols;
    double *error = cuts->more_work, *change = face->column;
    set_duals(cuts, 1, face->weight);
    model_reduced_costs(model, cuts->x, cuts->duals, cuts->work);
    for (int k = 0; k < face->size; k++) {
        int v = face->member[k].id;
        if (v < n)
            cuts->work[v] -= face->weight[k] * cuts->factor[v];
        change[k] =
            cuts->factor[v] * (bound_of(cuts, v) - least_distance_value(&cuts->ldp, v, cuts->x));
    }
    least_distance_pull(&cuts->ldp, cuts->work, error);
    face_solve_transposed(face, change);
    face_coordinates(face, error, face->solution);
    vector_add(face->size, 1, face->solution, change);
    face_add_combination(face, -1, change, error);
    least_distance_push(&cuts->ldp, error, cuts->work);
    vector_add(n, -1, cuts->work, cuts->x);
    face_solve(face, change);
    for (int k = 0; k < face->size; k++) {
        int v = face->member[k].id;
        face->weight[k] = face->member[k].is_free ? face->weight[k] + change[k]
                                                  : larger(0, face->weight[k] + change[k]);
        if (v < n)
            cuts->x[v] = bound_of(cuts, v);
    }
    set_duals(cuts, 1, face->weight);
    if (cuts->most_duals)
        vector_add(model->rows, 1, cuts->held, cuts->duals);
}
