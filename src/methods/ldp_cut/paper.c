/* ldp-cut as in the thesis, on min |y| subject to By <= c. Equations are eliminated first: y is
 * measured from their nearest point, and the rows of B are projected on their null space.
 *
 * The checker needs duals, which the thesis does not compute. So each route ends by naming the
 * constraints that it found active, and Theorem 3.1 gives the point and the duals on those. */
#include "methods/ldp_cut/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/ldp_cut/ho_kashyap.h"

enum { MAX_ITERATIONS = 2000, MAX_CUTS = 64, ROUTE_DUAL = 1, ACTIVE_NEAR = 1, MOST_HALVINGS = 40 };

/* A constraint within this part of |y| of a point is active there. */
#define ACTIVE 1e-10
/* With active=near, a constraint within FIRST_NEARNESS |y| counts as active at first. That distance
 * is multiplied by NEARNESS_CUT whenever no direction leads away from all such constraints. */
#define FIRST_NEARNESS 0.1
#define NEARNESS_CUT 0.25
/* A direction that leaves a constraint at a smaller angle than this runs along it. */
#define LEAST_MARGIN 1e-12
/* The length of the trial vectors (5.57), as in the thesis's second example. */
#define ETA 2.0

/* In the order of the choices of LOG_DIRECTION. */
typedef enum { BY_E_METHOD, BY_HO_KASHYAP, NO_DIRECTION } DirectionSource;

typedef struct {
    Pool pool;
    Cuts *cuts;
    Run *run;
    int n, m, planes; /* planes: the m constraints, then the cutting planes */
    double *b, *c;    /* the rows of B, as columns of unit length */
    HalfSpace *source;
    int *active_at;            /* the last iteration at which each constraint was active, or 0 */
    int *active, active_count; /* V_k */
    double *centre;            /* the nearest point of the equations */
    double rho;                /* (5.7) */
    double nearness;           /* the part of |y| within which a constraint is in V_k */
    double margin;             /* the least sine of the angle at which d leaves each of those */
    double *y, *e, *d, *system;
    int entering, leaving; /* for the log: a variable that joined V_k, and one that left; or -1 */
    DirectionSource found_by; /* the direction that led to y */
} CuttingPlanes;

static double *row(const CuttingPlanes *self, int i) {
    return self->b + dense_at(0, i, self->n);
}
static double dot(const CuttingPlanes *self, const double *a, const double *b) {
    return vector_dot(self->n, a, b);
}

static void gather_rows(CuttingPlanes *self) {
    Cuts *cuts = self->cuts;
    const Model *model = cuts->ldp.model;
    cuts_add_equations(cuts, self->run->team);
    cuts_solve(cuts);
    vector_copy(self->n, cuts->y, self->centre);
    for (int v = 0; v < model->cols + model->rows; v++)
        for (int side = 1; side >= -1 && model_lower(model, v) < model_upper(model, v); side -= 2) {
            if (isinf(side > 0 ? model_lower(model, v) : model_upper(model, v)))
                continue;
            double *b = row(self, self->m);
            HalfSpace half = least_distance_half_space(&cuts->ldp, v, side, b);
            double c = dot(self, b, self->centre) - half.level;
            face_orthogonalise(&cuts->face, b);
            double length = vector_norm(self->n, b);
            if (length < CLEARLY_INDEPENDENT)
                continue;
            vector_scale(self->n, -1 / length, b);
            self->c[self->m] = c / length;
            self->source[self->m++] = half;
        }
    self->planes = self->m;
}

/* Sets x from y, and logs it. */
static bool log_point(CuttingPlanes *self, const char *event) {
    Cuts *cuts = self->cuts;
    for (int j = 0; j < self->n; j++)
        cuts->y[j] = self->centre[j] + self->y[j];
    cuts_place_point(cuts);
    double objective = cuts->ldp.least_objective + 0.5 * dot(self, cuts->y, cuts->y);
    Quantities own = {{{LOG_ACTIVE, self->active_count},
                       {LOG_ENTERING, logged_variable(self->entering, self->n)},
                       {LOG_LEAVING, logged_variable(self->leaving, self->n)},
                       {LOG_DIRECTION, self->found_by}}};
    return self->run->report(self->run,
                             &(Iterate){.objective = objective,
                                        .dual = NAN,
                                        .gap = NAN,
                                        .step = self->rho,
                                        .parameter = self->nearness > ACTIVE ? self->nearness : NAN,
                                        .event = event,
                                        .x = cuts->x,
                                        .own = own});
}

/* Offers the solution on the constraints that were active at iteration `since` or later. */
static Outcome finish(CuttingPlanes *self, int since) {
    Cuts *cuts = self->cuts;
    for (int i = 0; i < self->m; i++)
        if (self->active_at[i] >= since)
            cuts_add(cuts, self->source[i].v, self->source[i].factor > 0 ? 1 : -1);
    cuts_solve(cuts);
    cuts_refine(cuts);
    return finish_with(self->run, cuts->x, cuts->duals, OUTCOME_STALLED);
}

/* The origin is feasible (5.5), or the rows are orthogonal (Theorem 3.2). Either way, the active
 * constraints are those with c < 0. */
static bool has_closed_form(const CuttingPlanes *self) {
    bool feasible = true;
    for (int i = 0; i < self->m; i++)
        feasible &= self->c[i] >= 0;
    for (int i = 0; i < self->m && !feasible; i++)
        for (int k = 0; k < i; k++)
            if (fabs(dot(self, row(self, i), row(self, k))) > NOISE)
                return false;
    return true;
}

static double slack(const CuttingPlanes *self, int i) {
    return self->c[i] - dot(self, row(self, i), self->y);
}

/* The columns of the pseudo-inverse B+, in `system`. With B' = QC from `rows`, and C' = Q2 R2 from
 * `columns`, B+ = Q R2^-1 Q2'. */
static void invert_rows(CuttingPlanes *self, Face *rows, Face *columns, double *work) {
    int n = self->n, m = self->m;
    for (int i = 0; i < m; i++)
        if (face_probe(rows, row(self, i)) > 10 * CLEARLY_INDEPENDENT)
            face_admit(rows, (Member){i}, 0, 0);
    for (int k = 0; k < rows->size; k++) {
        dense_apply(TRANSPOSED, n, m, 1, self->b, n, rows->q + dense_at(0, k, n), 0, work);
        face_probe(columns, work);
        face_admit(columns, (Member){k}, 0, 0);
    }
    for (int i = 0; i < m; i++) {
        double *column = self->system + dense_at(0, i, n);
        for (int k = 0; k < columns->size; k++)
            self->e[k] = columns->q[dense_at(i, k, m)];
        face_solve(columns, self->e);
        vector_fill(n, 0, column);
        face_add_combination(rows, 1, self->e, column);
    }
}

/* y is the residual of the search; see solve_generalised_dual. */
static bool log_dual_point(CuttingPlanes *self, const Face *face, int leaving) {
    vector_copy(self->n, face->residual, self->y);
    self->active_count = self->m - face->size;
    self->entering = face->last_dropped < 0 ? -1 : self->source[face->last_dropped].v;
    self->leaving = leaving < 0 ? -1 : self->source[leaving].v;
    self->rho = NAN;
    return log_point(self, "dual");
}

static bool watch_dual(void *self, const Face *face, FaceStep step) {
    return log_dual_point(self, face, step.entering);
}

/* Chapter 4: y = B+ w for the w <= c that makes it shortest. In s = c - w that is the point nearest
 * to B+ c in the cone of B+. If the rows of B are dependent, By need not be w, and then y may be
 * infeasible. */
static Outcome solve_generalised_dual(CuttingPlanes *self, Face *face, Face *columns,
                                      double *work) {
    int n = self->n, m = self->m;
    invert_rows(self, face, columns, work);
    vector_fill(n, 0, self->d);
    for (int i = 0; i < m; i++) {
        double *column = self->system + dense_at(0, i, n);
        vector_add(n, self->c[i], column, self->d);
        vector_scale(n, 1 / vector_norm(n, column), column);
    }
    face_aim(face, 0, self->d);
    bool is_stopped = !log_dual_point(self, face, -1) ||
                      face_search(face, self->system, m, work, watch_dual, self) == SEARCH_STOPPED;
    double near = sqrt(ACTIVE) * vector_norm(n, self->y);
    for (int i = 0; i < m; i++)
        self->active_at[i] = fabs(slack(self, i)) <= near;
    Outcome outcome = finish(self, 1);
    return is_stopped && outcome == OUTCOME_STALLED ? OUTCOME_STOPPED : outcome;
}

static bool is_interior(const CuttingPlanes *self) {
    for (int i = 0; i < self->m; i++)
        if (!(dot(self, row(self, i), self->y) < self->c[i] + NOISE * fabs(self->c[i])))
            return false;
    return true;
}

/* Step 0: the start if it is interior, or else y = u / t for some ct - Bu > 0 with t > 0. */
static HoKashyapResult find_interior_point(CuttingPlanes *self) {
    Cuts *cuts = self->cuts;
    int n = self->n, rows = self->m + 1;
    if (self->run->start_x) { /* y = L'(x - x_u) = L^-1 (c + Hx) */
        model_reduced_costs(cuts->ldp.model, self->run->start_x, cuts->duals, self->e);
        least_distance_pull(&cuts->ldp, self->e, self->y);
        face_orthogonalise(&cuts->face, self->y);
        if (is_interior(self))
            return HO_KASHYAP_FOUND;
    }
    for (int i = 0; i < rows; i++) {
        double scale = i < self->m ? 1 / hypot(1, self->c[i]) : 0;
        for (int j = 0; j < n; j++)
            self->system[dense_at(i, j, rows)] = scale > 0 ? -scale * row(self, i)[j] : 0;
        self->system[dense_at(i, n, rows)] = scale > 0 ? scale * self->c[i] : 1;
    }
    HoKashyapResult result = ho_kashyap(rows, n + 1, self->system, 0, INVERSE_EXACT, self->e);
    for (int j = 0; j < n && result == HO_KASHYAP_FOUND; j++)
        self->y[j] = self->e[j] / self->e[n];
    face_orthogonalise(&cuts->face, self->y);
    return result;
}

/* (5.7): the rho at which rho times the point is on the boundary, on the segment to the origin. */
static double boundary_part(const CuttingPlanes *self, const double *point) {
    double rho = 0;
    for (int i = 0; i < self->m; i++)
        if (self->c[i] < 0)
            rho = larger(rho, self->c[i] / dot(self, row(self, i), point));
    return smaller(rho, 1);
}

/* (5.9) */
static void find_active(CuttingPlanes *self, int iteration) {
    double near = self->nearness * vector_norm(self->n, self->y);
    self->active_count = 0;
    self->entering = self->leaving = -1;
    for (int i = 0; i < self->m; i++) {
        bool is_active = slack(self, i) <= near,
             was_active = iteration > 1 && self->active_at[i] >= iteration - 1;
        if (is_active && !was_active)
            self->entering = self->source[i].v;
        if (was_active && !is_active)
            self->leaving = self->source[i].v;
        if (is_active) {
            self->active[self->active_count++] = i;
            self->active_at[i] = iteration;
        } else if (self->active_at[i] == iteration) {
            self->active_at[i]--;
        }
    }
}

/* Step 1 */
static void move_to_boundary(CuttingPlanes *self, int iteration) {
    self->rho = boundary_part(self, self->y);
    vector_scale(self->n, self->rho, self->y);
    find_active(self, iteration);
}

/* d = M_k e (5.54), within the equations. True if it leads into the interior (5.52). */
static bool try_direction(CuttingPlanes *self) {
    face_orthogonalise(&self->cuts->face, self->e);
    vector_copy(self->n, self->e, self->d);
    vector_add(self->n, -dot(self, self->y, self->e) / dot(self, self->y, self->y), self->y,
               self->d);
    for (int k = 0; k < self->active_count; k++)
        if (dot(self, row(self, self->active[k]), self->d) >
            -1e-20 * vector_norm(self->n, self->e) -
                larger(self->margin, LEAST_MARGIN) * vector_norm(self->n, self->d))
            return false;
    return true;
}

/* Step 2: the e-method, and Ho and Kashyap's where that fails. */
static HoKashyapResult find_direction(CuttingPlanes *self) {
    int n = self->n, count = self->active_count;
    double squared = dot(self, self->y, self->y);
    self->found_by = BY_E_METHOD;
    for (int trial = 0; trial < (count == 1 ? 1 : 2 * n); trial++) {
        for (int j = 0; j < n; j++) {
            if (count == 1)
                self->e[j] = -row(self, self->active[0])[j];
            else if (j != trial / 2)
                self->e[j] = 0;
            else if (trial % 2)
                self->e[j] = -ETA;
            else
                self->e[j] = ETA;
        }
        if (try_direction(self))
            return HO_KASHYAP_FOUND;
    }
    self->found_by = BY_HO_KASHYAP;
    for (int k = 0; k < count; k++) { /* (5.61) */
        const double *b = row(self, self->active[k]);
        double along = dot(self, b, self->y) / squared;
        for (int j = 0; j < n; j++)
            self->system[dense_at(k, j, count)] = along * self->y[j] - b[j];
    }
    HoKashyapResult result =
        count > 1 ? ho_kashyap(count, n, self->system, self->margin,
                               (HoKashyapStep)setting(self->run, "inverse", INVERSE_EXACT), self->e)
                  : HO_KASHYAP_NONE;
    return result == HO_KASHYAP_FOUND && !try_direction(self) ? HO_KASHYAP_NONE : result;
}

/* Gives d the length of (5.53), after halving e until it satisfies (5.43). */
static void scale_direction(CuttingPlanes *self) {
    double squared = dot(self, self->y, self->y), along = dot(self, self->y, self->e), sigma = 1;
    while (sigma * along > squared)
        sigma /= 2;
    vector_scale(self->n,
                 sigma * larger(1 - self->rho, 1e-12) * squared /
                     larger(squared - self->rho * sigma * along, 1e-12 * squared),
                 self->d);
}

/* Steps 3 and 4: drops the earlier cuts that the new one makes redundant (5.19), and adds it. */
static void cut(CuttingPlanes *self) {
    double length = vector_norm(self->n, self->y);
    int kept = self->m;
    for (int i = self->m + (self->planes == self->m + MAX_CUTS); i < self->planes; i++) {
        if (self->c[i] * dot(self, row(self, i), self->y) > length * length)
            continue;
        memmove(row(self, kept), row(self, i), (size_t)self->n * sizeof(double));
        self->c[kept++] = self->c[i];
    }
    for (int j = 0; j < self->n; j++)
        row(self, kept)[j] = self->y[j] / length;
    self->c[kept] = length;
    self->planes = kept + 1;
}

/* (5.21): how far d leads from y before it meets one of the first `count` planes. */
static double room_along_cut(const CuttingPlanes *self, int count, int iteration) {
    double lambda = INFINITY;
    for (int i = 0; i < count; i++) {
        double rate = dot(self, row(self, i), self->d);
        if (rate > 0 && (i >= self->m || self->active_at[i] < iteration))
            lambda = smaller(lambda, larger(0, slack(self, i)) / rate);
    }
    return lambda;
}

/* Step 5: moves along the cut, a part of the way to the boundary. */
static void move_inside(CuttingPlanes *self, int iteration) {
    double lambda = room_along_cut(self, self->planes - 1, iteration);
    vector_add(self->n, setting(self->run, "delta", 0.5) * (isinf(lambda) ? 1 : lambda), self->d,
               self->y);
}

/* The distance that Step 1 would find after this step along d. */
static double distance_after(CuttingPlanes *self, double step) {
    vector_copy(self->n, self->y, self->e);
    vector_add(self->n, step, self->d, self->e);
    return boundary_part(self, self->e) * vector_norm(self->n, self->e);
}

/* The thesis leaves each delta free. This halves it for as long as the next point then comes
 * nearer, and so the distance always falls, and no earlier cut is needed. False if no step makes it
 * fall. */
static bool move_inside_and_nearer(CuttingPlanes *self, int iteration) {
    double length = vector_norm(self->n, self->y),
           step =
               setting(self->run, "delta", 0.5) * smaller(room_along_cut(self, self->m, iteration),
                                                          length / vector_norm(self->n, self->d)),
           distance = distance_after(self, step);
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        double next = distance_after(self, step / 2);
        if (distance < length && next >= distance)
            break;
        step /= 2;
        distance = next;
    }
    if (distance < length)
        vector_add(self->n, step, self->d, self->y);
    return distance < length;
}

static Outcome cut_planes(CuttingPlanes *self) {
    Run *run = self->run;
    HoKashyapResult found = find_interior_point(self);
    double previous = INFINITY;
    int k = 0;
    while (found == HO_KASHYAP_FOUND && k < MAX_ITERATIONS) {
        move_to_boundary(self, ++k);
        if (!log_point(self, "cut"))
            return finish_with(run, self->cuts->x, self->cuts->duals, OUTCOME_STOPPED);
        double squared = dot(self, self->y, self->y);
        if (fabs(1 - previous / squared) < setting(run, "epsilon", 1e-4) ||
            (found = find_direction(self)) != HO_KASHYAP_FOUND)
            break;
        previous = squared;
        scale_direction(self);
        cut(self);
        move_inside(self, k);
    }
    if (found == HO_KASHYAP_NO_MEMORY)
        return run_out_of_memory(run);
    if (k > 0 && run->offer(run, self->cuts->x, self->cuts->duals))
        return OUTCOME_ACCEPTED;
    return k > 0 ? finish(self, larger_int(1, k - 1)) : OUTCOME_STALLED;
}

/* Offers the closed form on V_k, in which the nearest constraints go first where not all are
 * independent. The face is left with the equations alone. */
static bool offer_closed_form(CuttingPlanes *self) {
    Cuts *cuts = self->cuts;
    int equations = cuts->face.size;
    for (int k = 0; k < self->active_count; k++) {
        int *nearest = &self->active[k], first = *nearest;
        for (int *other = nearest + 1; other < self->active + self->active_count; other++)
            nearest = slack(self, *other) < slack(self, *nearest) ? other : nearest;
        self->active[k] = *nearest;
        *nearest = first;
        HalfSpace half = self->source[self->active[k]];
        cuts_add(cuts, half.v, half.factor > 0 ? 1 : -1);
    }
    cuts_solve(cuts);
    cuts_refine(cuts);
    face_aim(&cuts->face, equations, NULL);
    return self->run->offer(self->run, cuts->x, cuts->duals);
}

/* The same cuts and steps, with Zoutendijk's cure for jamming: V_k takes in the constraints that
 * are nearly active, and d must lead away from them all by a margin. Where there is no such d, y is
 * nearly optimal by Theorem 5.1. If the checker does not yet agree, "nearly" is made stricter. */
static Outcome cut_planes_without_jamming(CuttingPlanes *self) {
    HoKashyapResult found = find_interior_point(self);
    if (found != HO_KASHYAP_FOUND)
        return found == HO_KASHYAP_NONE ? OUTCOME_STALLED : run_out_of_memory(self->run);
    self->margin = self->nearness = FIRST_NEARNESS;
    for (int k = 1; k <= 10 * MAX_ITERATIONS; k++) {
        move_to_boundary(self, k);
        if (!log_point(self, "cut"))
            return finish_with(self->run, self->cuts->x, self->cuts->duals, OUTCOME_STOPPED);
        while ((found = find_direction(self)) != HO_KASHYAP_FOUND ||
               !move_inside_and_nearer(self, k)) {
            if (found == HO_KASHYAP_NO_MEMORY)
                return run_out_of_memory(self->run);
            if (offer_closed_form(self))
                return OUTCOME_ACCEPTED;
            self->margin = self->nearness *= NEARNESS_CUT;
            if (self->nearness < ACTIVE)
                return OUTCOME_STALLED;
            find_active(self, k);
        }
    }
    return offer_closed_form(self) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

static Outcome solve(CuttingPlanes *self) {
    gather_rows(self);
    if (setting(self->run, "route", 0) == ROUTE_DUAL) {
        Face face, columns;
        int rank = smaller_int(self->n, self->m);
        bool has_faces = face_create(&face, self->n, rank);
        has_faces &= face_create(&columns, self->m, rank);
        double *work = NEW_UNSET(&self->pool, double, self->m);
        Outcome outcome = has_faces && work ? solve_generalised_dual(self, &face, &columns, work)
                                            : run_out_of_memory(self->run);
        face_free(&face);
        face_free(&columns);
        return outcome;
    }
    if (!has_closed_form(self))
        return setting(self->run, "active", 0) == ACTIVE_NEAR ? cut_planes_without_jamming(self)
                                                              : cut_planes(self);
    for (int i = 0; i < self->m; i++)
        self->active_at[i] = self->c[i] < 0;
    return finish(self, 1);
}

Outcome ldp_cut_paper(Cuts *cuts, Run *run) {
    int n = cuts->ldp.model->cols, sides = least_distance_sides(cuts->ldp.model);
    if (!machine_can_hold(24.0 * n * (sides + MAX_CUTS), "the dense rows of the paper variant",
                          run->error))
        return OUTCOME_UNSUITED;
    CuttingPlanes self = {
        .cuts = cuts, .run = run, .n = n, .nearness = ACTIVE, .found_by = NO_DIRECTION};
    Pool *pool = &self.pool;
    self.b = NEW_UNSET(pool, double, dense_at(0, sides + MAX_CUTS, n));
    self.c = NEW_UNSET(pool, double, sides + MAX_CUTS);
    self.system = NEW_UNSET(pool, double, dense_at(0, n + 1, sides + 1));
    self.source = NEW_UNSET(pool, HalfSpace, sides);
    self.active_at = NEW(pool, int, sides);
    self.active = NEW(pool, int, sides);
    double **vectors[] = {&self.centre, &self.y, &self.e, &self.d};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, n + 1);
    Outcome outcome = pool->failed ? run_out_of_memory(run) : solve(&self);
    pool_free(pool);
    return outcome;
}
