#include "simplex/spread.h"

#include "simplex/accurate.h"

/* Spreading each violation costs several passes over the matrix. */
enum { MOST_VIOLATIONS = 200 };

/* The position with the largest violation relative to its terms, as the checker measures it; or -1
 * if none matters. */
static int find_worst(Simplex *simplex) {
    int worst = -1;
    double most = CANCELLATION;
    sum_rows(&simplex->columns, simplex->x, simplex->sum);
    for (int k = 0; k < simplex->m; k++) {
        int v = simplex->basic[k];
        double terms = v < simplex->n ? fabs(simplex->x[v]) : simplex->sum[v - simplex->n].largest;
        double unit = smaller(1, 1 / simplex->unit[v]);
        double violation = fabs(simplex_excess(simplex, v)) / (unit + terms);
        if (violation > most) {
            most = violation;
            worst = k;
        }
    }
    return worst;
}

/* Moving row i by d moves this position by d times entry i of its row of the inverse. The moves may
 * be below the last digits of the activities, so only the basic values are changed. */
static bool spread_violation(Simplex *simplex, int position) {
    const Packed *inverse = &simplex->inverse_row;
    Packed *move = &simplex->change;
    int v = simplex->basic[position];
    double excess = simplex_excess(simplex, v), reach = 0;
    if (!simplex_find_true_row(simplex, position))
        return false;
    sum_rows(&simplex->columns, simplex->x, simplex->sum);
    move->count = 0;
    for (int p = 0; p < inverse->count; p++) {
        int i = inverse->index[p];
        packed_add(move, i, copysign(simplex->sum[i].largest, inverse->value[p]));
        reach += fabs(inverse->value[p]) * simplex->sum[i].largest;
    }
    simplex_solve(simplex, move, false);
    for (int p = 0; p < move->count; p++)
        simplex->x[simplex->basic[move->index[p]]] -= move->value[p] * excess / reach;
    simplex->x[v] = clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
    return true;
}

bool spread_violations(Simplex *simplex) {
    simplex_compute_values(simplex);
    for (int count = 0; count < MOST_VIOLATIONS && !team_must_stop(simplex->team, 0); count++) {
        int worst = find_worst(simplex);
        if (worst < 0)
            break;
        if (!spread_violation(simplex, worst))
            return false;
    }
    return true;
}
