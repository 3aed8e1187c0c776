/* A dual step if a bound is violated, and otherwise a primal one. Each takes the infeasible
 * variable and the blocking variable of least index, which is Bland's rule against cycling. A row
 * or column of the tableau is computed as the basic solution of the LP with other costs, or with
 * other bounds. */
#include "exact/pivot.h"

#include "exact/basic_solution.h"

typedef struct {
    int variable; /* or -1 */
    int sign;     /* in which it moves */
} Move;

/* The least ratio so far, and the variable that gave it. */
typedef struct {
    Move blocker;
    mpq_t least, ratio;
} RatioTest;

static RatioTest ratio_test_start(void) {
    RatioTest test = {{-1, 0}};
    mpq_inits(test.least, test.ratio, NULL);
    return test;
}

/* Enters room / |rate| into the ratio test. The caller puts the room in test->ratio; a negative
 * room counts as 0. */
static void show_room(RatioTest *test, Move move, const mpq_t rate) {
    if (mpq_sgn(test->ratio) < 0)
        mpq_set_ui(test->ratio, 0, 1);
    mpz_mul(mpq_numref(test->ratio), mpq_numref(test->ratio), mpq_denref(rate));
    mpz_mul(mpq_denref(test->ratio), mpq_denref(test->ratio), mpq_numref(rate));
    mpz_abs(mpq_denref(test->ratio), mpq_denref(test->ratio));
    arena_poll(4 * product_work(mpq_denref(rate)));
    if (test->blocker.variable >= 0 && mpq_cmp(test->ratio, test->least) >= 0)
        return;
    test->blocker = move;
    mpq_swap(test->least, test->ratio);
}

static Move ratio_test_end(RatioTest *test) {
    mpq_clears(test->least, test->ratio, NULL);
    return test->blocker;
}

/* How far a variable can move before it is on a bound. False if it has none that way. */
static bool find_room(const RationalLp *lp, mpq_t *x, Move move, mpq_t room) {
    mpq_srcptr bound = rational_bound_facing(lp, move.variable, -move.sign);
    if (!bound)
        return false;
    mpq_set(room, bound);
    rational_add(room, -1, x[move.variable]);
    if (move.sign < 0)
        mpq_neg(room, room);
    return true;
}

/* The sign of find_room's result, or 1 if there is no bound that way. */
static int sign_of_room(const RationalLp *lp, mpq_t *x, Move move) {
    mpq_t room;
    mpq_init(room);
    int sign = find_room(lp, x, move, room) ? mpq_sgn(room) : 1;
    mpq_clear(room);
    return sign;
}

/* The tableau row of basic variable v, as the duals of the result: the rates at which v changes
 * with each nonbasic variable. */
static Proof tableau_row(const RationalLp *lp, unsigned char *basis, int v) {
    RationalLp priced = *lp;
    priced.cost = rationals_create((size_t)lp->cols);
    if (v < lp->cols)
        mpq_set_ui(priced.cost[v], 1, 1);
    for (int j = 0; v >= lp->cols && j < lp->cols; j++)
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
            if (lp->index[p] == v - lp->cols)
                mpq_set_z(priced.cost[j], lp->entry[p]);
    Proof row = basic_solution(&priced, basis);
    proof_check(&priced, &row);
    rationals_free(priced.cost, (size_t)lp->cols);
    return row;
}

/* The tableau column of the entering variable, as the values of the result: the rates at which all
 * variables change with it. */
static Proof tableau_column(const RationalLp *lp, unsigned char *basis, Move entering) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    RationalLp moved = *lp;
    unsigned char *same_basis = memcpy(ALLOCATE(unsigned char, size), basis, size);
    moved.lower = moved.upper = rationals_create(size);
    moved.has_lower = moved.has_upper = memset(ALLOCATE(bool, size), true, size);
    mpq_set_si(moved.lower[entering.variable], entering.sign, 1);
    Proof column = basic_solution(&moved, same_basis);
    proof_check(&moved, &column);
    rationals_free(moved.lower, size);
    arena_release(moved.has_lower);
    arena_release(same_basis);
    return column;
}

/* `leaving` moves back to its violated bound, and the variable whose dual first reaches 0
 * enters. */
static bool take_dual_step(const RationalLp *lp, const Proof *point, Move leaving,
                           unsigned char *basis) {
    Proof row = tableau_row(lp, basis, leaving.variable);
    RatioTest test = ratio_test_start();
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        Move move = {v, leaving.sign * mpq_sgn(proof_dual(lp, &row, v))};
        if (move.sign == 0 || basis[v] == BASIS_BASIC || sign_of_room(lp, point->x, move) <= 0)
            continue;
        mpq_set(test.ratio, proof_dual(lp, point, v));
        if (move.sign < 0)
            mpq_neg(test.ratio, test.ratio);
        show_room(&test, move, proof_dual(lp, &row, v));
    }
    proof_free(lp, &row);
    Move entering = ratio_test_end(&test);
    if (entering.variable < 0)
        return false;
    basis[entering.variable] = BASIS_BASIC;
    basis[leaving.variable] = leaving.sign > 0 ? BASIS_LOWER : BASIS_UPPER;
    return true;
}

/* The variable that enters may be the first to reach a bound itself, and then stays nonbasic. */
static bool take_primal_step(const RationalLp *lp, const Proof *point, Move entering,
                             unsigned char *basis) {
    Proof column = tableau_column(lp, basis, entering);
    RatioTest test = ratio_test_start();
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        Move move = {v, mpq_sgn(column.x[v])};
        if (move.sign != 0 && find_room(lp, point->x, move, test.ratio))
            show_room(&test, move, column.x[v]);
    }
    proof_free(lp, &column);
    Move leaving = ratio_test_end(&test);
    if (leaving.variable < 0)
        return false;
    basis[entering.variable] = BASIS_BASIC;
    basis[leaving.variable] = leaving.sign > 0 ? BASIS_UPPER : BASIS_LOWER;
    return true;
}

bool exact_pivot(const RationalLp *lp, const Proof *point, unsigned char *basis) {
    for (int v = 0; v < lp->cols + lp->rows; v++)
        for (int sign = -1; sign <= 1; sign += 2)
            if (sign_of_room(lp, point->x, (Move){v, sign}) < 0)
                return take_dual_step(lp, point, (Move){v, -sign}, basis);
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        Move gainful = {v, -mpq_sgn(proof_dual(lp, point, v))};
        if (gainful.sign != 0 && sign_of_room(lp, point->x, gainful) > 0)
            return take_primal_step(lp, point, gainful, basis);
    }
    return false;
}
