/* A stored proof is checked by arithmetic alone: nothing is solved. */
#include "exact/exact.h"

#include "exact/answer.h"
#include <stdio.h>

typedef struct {
    const Model *model;
    Solution *solution;
    Findings *findings;
    bool is_proof;
} Audit;

#define SAY(...) snprintf(self->findings->message, sizeof self->findings->message, __VA_ARGS__)

/* The reader has checked that the text is p or p/q, with q above 0. It need not be in lowest
 * terms. */
static void parse_fraction(const char *text, mpq_t number) {
    mpq_set_str(number, text, 10);
    arena_poll(product_work(mpq_denref(number)));
}

/* With room for `length` entries, of which the texts give the first `count`. */
static mpq_t *parse_columns(const char **texts, int count, int length) {
    mpq_t *numbers = rationals_create((size_t)length);
    for (int j = 0; j < count; j++)
        parse_fraction(texts[j], numbers[j]);
    return numbers;
}

static mpq_t *parse_rows(const RationalLp *lp, const char **texts, int sign) {
    mpq_t *numbers = rationals_create((size_t)lp->rows);
    for (int i = 0; i < lp->rows; i++) {
        parse_fraction(texts[i], numbers[i]);
        mpz_mul(mpq_denref(numbers[i]), mpq_denref(numbers[i]), lp->row_scale[i]);
        if (sign < 0)
            mpq_neg(numbers[i], numbers[i]);
    }
    return numbers;
}

/* False if a part that the status needs is missing. */
static bool parse_proof(const RationalLp *lp, const Solution *solution, Proof *proof) {
    const ExactAnswer *exact = &solution->exact;
    int size = lp->cols + lp->rows;
    *proof = (Proof){solution->status};
    if (solution->status == STATUS_OPTIMAL && exact->objective && exact->x && exact->y) {
        proof->x = parse_columns(exact->x, lp->cols, size);
        proof->y = parse_rows(lp, exact->y, lp->sense);
    } else if (solution->status == STATUS_INFEASIBLE && exact->row_ray) {
        proof->y = parse_rows(lp, exact->row_ray, 1);
    } else if (solution->status == STATUS_UNBOUNDED && exact->x && exact->col_ray) {
        proof->x = parse_columns(exact->x, lp->cols, size);
        proof->direction = parse_columns(exact->col_ray, lp->cols, size);
    } else {
        return false;
    }
    return true;
}

static bool states_its_objective(const RationalLp *lp, const Proof *proof, const char *text) {
    mpq_t stated, objective;
    mpq_inits(stated, objective, NULL);
    parse_fraction(text, stated);
    mpq_canonicalize(stated);
    answer_objective(lp, proof, objective);
    return mpq_equal(stated, objective);
}

/* A point that is whole in the integer columns proves the same of the model as of its relaxation.
 */
static ProofFault check_integers(const Model *model, const Proof *proof) {
    for (int j = 0; model->integer && proof->x && j < model->cols; j++)
        if (model->integer[j] && !mpz_divisible_p(mpq_numref(proof->x[j]), mpq_denref(proof->x[j])))
            return (ProofFault){"is an integer column, and its value is not whole", j};
    return (ProofFault){NULL, -1};
}

static void audit(void *argument) {
    Audit *self = argument;
    const Model *model = self->model;
    const RationalLp lp = rational_lp_of(model);
    Proof proof;
    if (!parse_proof(&lp, self->solution, &proof)) {
        SAY("the file holds no whole proof; perigee --exact -o FILE.json writes one");
        return;
    }
    ProofFault fault = proof_check(&lp, &proof);
    if (!fault.what)
        fault = check_integers(model, &proof);
    int v = fault.variable;
    if (fault.what && v >= lp.cols) {
        SAY("the proof fails: row '%.80s' %s", names_get(&model->row_names, v - lp.cols),
            fault.what);
    } else if (fault.what && v >= 0) {
        SAY("the proof fails: column '%.80s' %s", names_get(&model->col_names, v), fault.what);
    } else if (fault.what) {
        SAY("the proof fails: %s", fault.what);
    } else if (proof.status == STATUS_OPTIMAL &&
               !states_its_objective(&lp, &proof, self->solution->exact.objective)) {
        SAY("the proof fails: the objective that it states is not that of its point");
    } else {
        SAY("the proof holds in rational arithmetic");
        answer_write(&lp, &proof, NULL, false, self->solution);
        self->is_proof = true;
    }
}

bool exact_audit(const Model *model, Team *team, Solution *solution, Findings *findings,
                 bool *is_proof, Error *error) {
    Audit self = {model, solution, findings};
    bool done = arena_run(audit, &self, team, error);
    *is_proof = self.is_proof;
    return done;
}
