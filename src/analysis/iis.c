#include "analysis/iis.h"

#include "simplex/crash.h"
#include "simplex/vertex.h"

/* A member is faint if its weight is below this part of the largest. */
#define FAINT 1e-8
/* A conflict found by dropping a member must keep this part of the original violation. */
#define WEAKER 1e-3

typedef struct {
    Pool pool;
    Simplex *simplex;
    int violation; /* the LP's last column */
    double least_violation;
    /* Of the best conflict so far: */
    unsigned char *basis;
    double *weight;
    double faintness;
} Search;

static double weight_of(const Search *self, int v) {
    const Simplex *simplex = self->simplex;
    return v != self->violation && fabs(simplex->z[v]) > simplex->tolerance ? simplex->z[v] : 0;
}

/* The sum of the squares of the orders of magnitude by which members are faint. */
static double measure_faintness(const Search *self) {
    double largest = 0, sum = 0;
    for (int v = 0; v < self->simplex->size; v++)
        largest = larger(largest, fabs(weight_of(self, v)));
    for (int v = 0; v < self->simplex->size; v++) {
        double share = fabs(weight_of(self, v)) / (FAINT * largest);
        if (share > 0 && share < 1)
            sum += pow(log10(share), 2);
    }
    return largest > 0 ? sum : INFINITY;
}

static bool keep_if_firmer(Search *self) {
    const Simplex *simplex = self->simplex;
    double faintness = measure_faintness(self);
    if (!(faintness < self->faintness && simplex->x[self->violation] >= self->least_violation))
        return false;
    self->faintness = faintness;
    vertex_read_basis(simplex, self->basis);
    for (int v = 0; v < simplex->size; v++)
        self->weight[v] = weight_of(self, v) * simplex->cost_unit / simplex->unit[v];
    return true;
}

/* Drops member v and reoptimises. Keeps the result if that conflict is less faint, and otherwise
 * restores the bound and the basis. */
static End try_without(Search *self, int v) {
    Simplex *simplex = self->simplex;
    double lower = simplex->lower[v], upper = simplex->upper[v];
    bool is_lower = self->weight[v] > 0;
    simplex_set_bounds(simplex, v, is_lower ? -INFINITY : lower, is_lower ? upper : INFINITY);
    End end = vertex_optimise(simplex);
    if (end == END_STOPPED || end == END_FAILED || (end == END_OPTIMAL && keep_if_firmer(self)))
        return end;
    simplex_set_bounds(simplex, v, lower, upper);
    return crash_from_basis(simplex, self->basis) ? END_OPTIMAL : END_FAILED;
}

/* If a faint member is removed, the others hold only at a point so far out that no solver finds it,
 * so the conflict does not look irreducible. So each member is dropped in turn, until none is faint
 * or a whole round brings no improvement. */
static End search(Search *self, double most_work) {
    Simplex *simplex = self->simplex;
    End end = vertex_optimise(simplex);
    if (end != END_OPTIMAL || !keep_if_firmer(self))
        return end == END_OPTIMAL ? END_STALLED : end;
    self->least_violation = WEAKER * simplex->x[self->violation];
    for (int v = 0, left = simplex->size;
         left > 0 && self->faintness > 0 && end == END_OPTIMAL && simplex_work(simplex) < most_work;
         v = (v + 1) % simplex->size) {
        double before = self->faintness;
        if (self->weight[v] != 0)
            end = try_without(self, v);
        left = self->faintness < before ? simplex->size : left - 1;
    }
    return end == END_FAILED ? end : END_OPTIMAL;
}

End iis_find(Simplex *simplex, double most_work, double *weight, double *faintness) {
    Search self = {
        .simplex = simplex, .violation = simplex->n - 1, .weight = weight, .faintness = INFINITY};
    self.basis = NEW_UNSET(&self.pool, unsigned char, simplex->size);
    End end = self.basis ? search(&self, most_work) : END_FAILED;
    *faintness = self.faintness;
    pool_free(&self.pool);
    return end;
}
