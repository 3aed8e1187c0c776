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
/* With active=near, that part at first; and what it is cut by when no direction clears all that
 * count. */
#define FIRST_NEARNESS 0.1
#define NEARNESS_CUT 0.25
/* A direction that leaves a constraint at a smaller angle than this runs along it. */
#define LEAST_MARGIN 1e-12
/* The length of the trial vectors (5.57), as in the thesis's second example. */
#define ETA 2.0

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
} Solver;

static double *row(const Solver *solver, int i) {
    return solver->b + dense_at(0, i, solver->n);
}
static double dot(const Solver *solver, const double *a, const double *b) {
    return vector_dot(solver->n, a, b);
}

static void gather_rows(Solver *solver) {
    Cuts *cuts = solver->cuts;
    const Model *model = cuts->ldp.model;
    cuts_add_equations(cuts);
    cuts_solve(cuts);
    vector_copy(solver->n, cuts->y, solver->centre);
    for (int v = 0; v < model->cols + model->rows; v++)
        for (int side = 1; side >= -1 && model_lower(model, v) < model_upper(model, v); side -= 2) {
            if (isinf(side > 0 ? model_lower(model, v) : model_upper(model, v)))
                continue;
            double *b = row(solver, solver->m);
            HalfSpace half = least_distance_half_space(&cuts->ldp, v, side, b);
            double c = dot(solver, b, solver->centre) - half.level;
            face_orthogonalise(&cuts->face, b);
            double length = vector_norm(solver->n, b);
            if (length < CLEARLY_INDEPENDENT)
                continue;
            vector_scale(solver->n, -1 / length, b);
            solver->c[solver->m] = c / length;
            solver->source[solver->m++] = half;
        }
    solver->planes = solver->m;
}

/* Offers the solution on the constraints that were active at iteration `since` or later. */
static Outcome finish(Solver *solver, int since) {
    Cuts *cuts = solver->cuts;
    for (int i = 0; i < solver->m; i++)
        if (solver->active_at[i] >= since)
            cuts_add(cuts, solver->source[i].v, solver->source[i].factor > 0 ? 1 : -1);
    cuts_solve(cuts);
    cuts_refine(cuts);
    return finish_with(solver->run, cuts->x, cuts->duals, OUTCOME_STALLED);
}

/* The origin is feasible (5.5), or the rows are orthogonal (Theorem 3.2). Either way, the active
 * constraints are those with c < 0. */
static bool has_closed_form(const Solver *solver) {
    bool feasible = true;
    for (int i = 0; i < solver->m; i++)
        feasible &= solver->c[i] >= 0;
    for (int i = 0; i < solver->m && !feasible; i++)
        for (int k = 0; k < i; k++)
            if (fabs(dot(solver, row(solver, i), row(solver, k))) > NOISE)
                return false;
    return true;
}

/* Chapter 4: y = B+ w for the w <= c that makes it shortest. In s = c - w that is the point nearest
 * to B+ c in the cone of B+, whose columns are Q R^-T for B' = QR. A row is active where s = 0. */
static Outcome solve_generalised_dual(Solver *solver, Face *face) {
    int n = solver->n, m = solver->m;
    for (int i = 0; i < m; i++) {
        if (face_probe(face, row(solver, i)) < 10 * CLEARLY_INDEPENDENT) {
            error_format(solver->run->error, ERROR_USAGE,
                         "the generalised dual is valid only for independent constraints, and "
                         "these are not");
            return OUTCOME_UNSUITED;
        }
        face_admit(face, (Member){i, false}, 0, 0);
    }
    vector_fill(n, 0, solver->y);
    for (int i = 0; i < m; i++) {
        double *column = solver->system + dense_at(0, i, n);
        vector_fill(m, 0, solver->e);
        solver->e[i] = 1;
        face_solve_transposed(face, solver->e);
        vector_fill(n, 0, column);
        face_add_combination(face, 1, solver->e, column);
        vector_add(n, solver->c[i], column, solver->y);
        vector_scale(n, 1 / vector_norm(n, column), column);
        solver->active_at[i] = 1;
    }
    face_aim(face, 0, solver->y);
    face_search(face, solver->system, m, solver->e, NULL, NULL);
    for (int k = 0; k < face->size; k++)
        solver->active_at[face->member[k].id] = 0;
    return finish(solver, 1);
}

static bool is_interior(const Solver *solver) {
    for (int i = 0; i < solver->m; i++)
        if (!(dot(solver, row(solver, i), solver->y) < solver->c[i] + NOISE * fabs(solver->c[i])))
            return false;
    return true;
}

/* Step 0: the start if it is interior, or else y = u / t for some ct - Bu > 0 with t > 0. */
static HoKashyapResult find_interior_point(Solver *solver) {
    Cuts *cuts = solver->cuts;
    int n = solver->n, rows = solver->m + 1;
    if (solver->run->start_x) { /* y = L'(x - x_u) = L^-1 (c + Hx) */
        model_reduced_costs(cuts->ldp.model, solver->run->start_x, cuts->duals, solver->e);
        least_distance_pull(&cuts->ldp, solver->e, solver->y);
        face_orthogonalise(&cuts->face, solver->y);
        if (is_interior(solver))
            return HO_KASHYAP_FOUND;
    }
    for (int i = 0; i < rows; i++) {
        double scale = i < solver->m ? 1 / hypot(1, solver->c[i]) : 0;
        for (int j = 0; j < n; j++)
            solver->system[dense_at(i, j, rows)] = scale > 0 ? -scale * row(solver, i)[j] : 0;
        solver->system[dense_at(i, n, rows)] = scale > 0 ? scale * solver->c[i] : 1;
    }
    HoKashyapResult result = ho_kashyap(rows, n + 1, solver->system, 0, INVERSE_EXACT, solver->e);
    for (int j = 0; j < n && result == HO_KASHYAP_FOUND; j++)
        solver->y[j] = solver->e[j] / solver->e[n];
    face_orthogonalise(&cuts->face, solver->y);
    return result;
}

static double slack(const Solver *solver, int i) {
    return solver->c[i] - dot(solver, row(solver, i), solver->y);
}

/* (5.7): the part of a point at which the way from it to the origin meets the boundary. */
static double boundary_part(const Solver *solver, const double *point) {
    double rho = 0;
    for (int i = 0; i < solver->m; i++)
        if (solver->c[i] < 0)
            rho = larger(rho, solver->c[i] / dot(solver, row(solver, i), point));
    return smaller(rho, 1);
}

/* (5.9) */
static void find_active(Solver *solver, int iteration) {
    double near = solver->nearness * vector_norm(solver->n, solver->y);
    solver->active_count = 0;
    for (int i = 0; i < solver->m; i++) {
        if (slack(solver, i) <= near) {
            solver->active[solver->active_count++] = i;
            solver->active_at[i] = iteration;
        } else if (solver->active_at[i] == iteration) {
            solver->active_at[i]--;
        }
    }
}

/* Step 1 */
static void move_to_boundary(Solver *solver, int iteration) {
    solver->rho = boundary_part(solver, solver->y);
    vector_scale(solver->n, solver->rho, solver->y);
    find_active(solver, iteration);
}

/* d = M_k e (5.54), within the equations. True if it leads into the interior (5.52). */
static bool try_direction(Solver *solver) {
    face_orthogonalise(&solver->cuts->face, solver->e);
    vector_copy(solver->n, solver->e, solver->d);
    vector_add(solver->n, -dot(solver, solver->y, solver->e) / dot(solver, solver->y, solver->y),
               solver->y, solver->d);
    for (int k = 0; k < solver->active_count; k++)
        if (dot(solver, row(solver, solver->active[k]), solver->d) >
            -1e-20 * vector_norm(solver->n, solver->e) -
                larger(solver->margin, LEAST_MARGIN) * vector_norm(solver->n, solver->d))
            return false;
    return true;
}

/* Step 2: the e-method, and Ho and Kashyap's where that fails. */
static HoKashyapResult find_direction(Solver *solver) {
    int n = solver->n, count = solver->active_count;
    double squared = dot(solver, solver->y, solver->y);
    for (int trial = 0; trial < (count == 1 ? 1 : 2 * n); trial++) {
        for (int j = 0; j < n; j++) {
            if (count == 1)
                solver->e[j] = -row(solver, solver->active[0])[j];
            else if (j != trial / 2)
                solver->e[j] = 0;
            else if (trial % 2)
                solver->e[j] = -ETA;
            else
                solver->e[j] = ETA;
        }
        if (try_direction(solver))
            return HO_KASHYAP_FOUND;
    }
    for (int k = 0; k < count; k++) { /* (5.61) */
        const double *b = row(solver, solver->active[k]);
        double along = dot(solver, b, solver->y) / squared;
        for (int j = 0; j < n; j++)
            solver->system[dense_at(k, j, count)] = along * solver->y[j] - b[j];
    }
    HoKashyapResult result =
        count > 1
            ? ho_kashyap(count, n, solver->system, solver->margin,
                         (HoKashyapStep)setting(solver->run, "inverse", INVERSE_EXACT), solver->e)
            : HO_KASHYAP_NONE;
    return result == HO_KASHYAP_FOUND && !try_direction(solver) ? HO_KASHYAP_NONE : result;
}

/* Gives d the length of (5.53), after halving e until it satisfies (5.43). */
static void scale_direction(Solver *solver) {
    double squared = dot(solver, solver->y, solver->y), along = dot(solver, solver->y, solver->e),
           sigma = 1;
    while (sigma * along > squared)
        sigma /= 2;
    vector_scale(solver->n,
                 sigma * larger(1 - solver->rho, 1e-12) * squared /
                     larger(squared - solver->rho * sigma * along, 1e-12 * squared),
                 solver->d);
}

/* Steps 3 and 4: drops the earlier cuts that the new one makes redundant (5.19), and adds it. */
static void cut(Solver *solver) {
    double length = vector_norm(solver->n, solver->y);
    int kept = solver->m;
    for (int i = solver->m + (solver->planes == solver->m + MAX_CUTS); i < solver->planes; i++) {
        if (solver->c[i] * dot(solver, row(solver, i), solver->y) > length * length)
            continue;
        memmove(row(solver, kept), row(solver, i), (size_t)solver->n * sizeof(double));
        solver->c[kept++] = solver->c[i];
    }
    for (int j = 0; j < solver->n; j++)
        row(solver, kept)[j] = solver->y[j] / length;
    solver->c[kept] = length;
    solver->planes = kept + 1;
}

/* (5.21): how far d leads from y before it meets one of the first `count` planes. */
static double room_along_cut(const Solver *solver, int count, int iteration) {
    double lambda = INFINITY;
    for (int i = 0; i < count; i++) {
        double rate = dot(solver, row(solver, i), solver->d);
        if (rate > 0 && (i >= solver->m || solver->active_at[i] < iteration))
            lambda = smaller(lambda, larger(0, slack(solver, i)) / rate);
    }
    return lambda;
}

/* Step 5: moves along the cut, a part of the way to the boundary. */
static void move_inside(Solver *solver, int iteration) {
    double lambda = room_along_cut(solver, solver->planes - 1, iteration);
    vector_add(solver->n, setting(solver->run, "delta", 0.5) * (isinf(lambda) ? 1 : lambda),
               solver->d, solver->y);
}

/* The distance that Step 1 would find after this step along d. */
static double distance_after(Solver *solver, double step) {
    vector_copy(solver->n, solver->y, solver->e);
    vector_add(solver->n, step, solver->d, solver->e);
    return boundary_part(solver, solver->e) * vector_norm(solver->n, solver->e);
}

/* The thesis leaves each delta free. This halves it for as long as the next point then comes
 * nearer, and so the distance always falls, and no earlier cut is needed. False if no step makes it
 * fall. */
static bool move_inside_and_nearer(Solver *solver, int iteration) {
    double length = vector_norm(solver->n, solver->y),
           step = setting(solver->run, "delta", 0.5) *
                  smaller(room_along_cut(solver, solver->m, iteration),
                          length / vector_norm(solver->n, solver->d)),
           distance = distance_after(solver, step);
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        double next = distance_after(solver, step / 2);
        if (distance < length && next >= distance)
            break;
        step /= 2;
        distance = next;
    }
    if (distance < length)
        vector_add(solver->n, step, solver->d, solver->y);
    return distance < length;
}

/* Sets x from y, and logs it. */
static bool log_point(Solver *solver) {
    Cuts *cuts = solver->cuts;
    for (int j = 0; j < solver->n; j++)
        cuts->y[j] = solver->centre[j] + solver->y[j];
    least_distance_push(&cuts->ldp, cuts->y, cuts->x);
    vector_add(solver->n, 1, cuts->ldp.x_u, cuts->x);
    double objective = cuts->ldp.least_objective + 0.5 * dot(solver, cuts->y, cuts->y);
    return solver->run->report(
        solver->run, &(Iterate){.objective = objective,
                                .dual = NAN,
                                .gap = NAN,
                                .step = solver->rho,
                                .parameter = solver->nearness > ACTIVE ? solver->nearness : NAN,
                                .event = "cut",
                                .x = cuts->x});
}

static Outcome cut_planes(Solver *solver) {
    Run *run = solver->run;
    HoKashyapResult found = find_interior_point(solver);
    double previous = INFINITY;
    int k = 0;
    while (found == HO_KASHYAP_FOUND && k < MAX_ITERATIONS) {
        move_to_boundary(solver, ++k);
        if (!log_point(solver))
            return finish_with(run, solver->cuts->x, solver->cuts->duals, OUTCOME_STOPPED);
        double squared = dot(solver, solver->y, solver->y);
        if (fabs(1 - previous / squared) < setting(run, "epsilon", 1e-4) ||
            (found = find_direction(solver)) != HO_KASHYAP_FOUND)
            break;
        previous = squared;
        scale_direction(solver);
        cut(solver);
        move_inside(solver, k);
    }
    if (found == HO_KASHYAP_NO_MEMORY)
        return run_out_of_memory(run);
    if (k > 0 && run->offer(run, solver->cuts->x, solver->cuts->duals))
        return OUTCOME_ACCEPTED;
    return k > 0 ? finish(solver, larger_int(1, k - 1)) : OUTCOME_STALLED;
}

/* Offers the closed form on V_k, in which the nearest constraints go first where not all are
 * independent. The face is left with the equations alone. */
static bool offer_closed_form(Solver *solver) {
    Cuts *cuts = solver->cuts;
    int equations = cuts->face.size;
    for (int k = 0; k < solver->active_count; k++) {
        int *nearest = &solver->active[k], first = *nearest;
        for (int *other = nearest + 1; other < solver->active + solver->active_count; other++)
            nearest = slack(solver, *other) < slack(solver, *nearest) ? other : nearest;
        solver->active[k] = *nearest;
        *nearest = first;
        HalfSpace half = solver->source[solver->active[k]];
        cuts_add(cuts, half.v, half.factor > 0 ? 1 : -1);
    }
    cuts_solve(cuts);
    cuts_refine(cuts);
    face_aim(&cuts->face, equations, NULL);
    return solver->run->offer(solver->run, cuts->x, cuts->duals);
}

/* The same cuts and steps, with Zoutendijk's cure for jamming: V_k takes in the constraints that
 * are nearly active, and d must lead away from them all by a margin. Where there is no such d, y is
 * nearly optimal by Theorem 5.1. If the checker does not yet agree, "nearly" is made stricter. */
static Outcome cut_planes_without_jamming(Solver *solver) {
    HoKashyapResult found = find_interior_point(solver);
    if (found != HO_KASHYAP_FOUND)
        return found == HO_KASHYAP_NONE ? OUTCOME_STALLED : run_out_of_memory(solver->run);
    solver->margin = solver->nearness = FIRST_NEARNESS;
    for (int k = 1; k <= 10 * MAX_ITERATIONS; k++) {
        move_to_boundary(solver, k);
        if (!log_point(solver))
            return finish_with(solver->run, solver->cuts->x, solver->cuts->duals, OUTCOME_STOPPED);
        while ((found = find_direction(solver)) != HO_KASHYAP_FOUND ||
               !move_inside_and_nearer(solver, k)) {
            if (found == HO_KASHYAP_NO_MEMORY)
                return run_out_of_memory(solver->run);
            if (offer_closed_form(solver))
                return OUTCOME_ACCEPTED;
            solver->margin = solver->nearness *= NEARNESS_CUT;
            if (solver->nearness < ACTIVE)
                return OUTCOME_STALLED;
            find_active(solver, k);
        }
    }
    return offer_closed_form(solver) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

static Outcome solve(Solver *solver) {
    gather_rows(solver);
    if (setting(solver->run, "route", 0) == ROUTE_DUAL) {
        Face face;
        Outcome outcome = face_create(&face, solver->n, smaller_int(solver->n, solver->m))
                              ? solve_generalised_dual(solver, &face)
                              : run_out_of_memory(solver->run);
        face_free(&face);
        return outcome;
    }
    if (!has_closed_form(solver))
        return setting(solver->run, "active", 0) == ACTIVE_NEAR ? cut_planes_without_jamming(solver)
                                                                : cut_planes(solver);
    for (int i = 0; i < solver->m; i++)
        solver->active_at[i] = solver->c[i] < 0;
    return finish(solver, 1);
}

Outcome ldp_cut_paper(Cuts *cuts, Run *run) {
    int n = cuts->ldp.model->cols, sides = least_distance_sides(cuts->ldp.model);
    if (!machine_can_hold(24.0 * n * (sides + MAX_CUTS), "the dense rows of the paper variant",
                          run->error))
        return OUTCOME_UNSUITED;
    Solver solver = {.cuts = cuts, .run = run, .n = n, .nearness = ACTIVE};
    Pool *pool = &solver.pool;
    solver.b = NEW_UNSET(pool, double, dense_at(0, sides + MAX_CUTS, n));
    solver.c = NEW_UNSET(pool, double, sides + MAX_CUTS);
    solver.system = NEW_UNSET(pool, double, dense_at(0, n + 1, sides + 1));
    solver.source = NEW_UNSET(pool, HalfSpace, sides);
    solver.active_at = NEW(pool, int, sides);
    solver.active = NEW(pool, int, sides);
    double **vectors[] = {&solver.centre, &solver.y, &solver.e, &solver.d};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, n + 1);
    Outcome outcome = pool->failed ? run_out_of_memory(run) : solve(&solver);
    pool_free(pool);
    return outcome;
}
