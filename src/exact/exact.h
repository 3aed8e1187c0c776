/* Proofs of an LP's status in rational arithmetic. The simplex method in doubles finds a basis,
 * whose point and duals are then computed and checked exactly. If a sign is wrong, it pivots on an
 * LP in which the violations are magnified (Gleixner, Steffy and Wolter, Iterative refinement for
 * linear programming). */
#ifndef PERIGEE_EXACT_EXACT_H
#define PERIGEE_EXACT_EXACT_H

#include "model/solution.h"
#include "simplex/correction.h"

/* The work in doubles. Both functions return false to abandon the proof, at a limit or with an
 * error. A basis has the BasisStatus of each variable. */
typedef struct {
    /* Begins work on an LP, which lasts until the next such call. Unless `basis` is NULL, fills it
     * with an optimal one if it can, and with some basis in any case. */
    bool (*begin)(void *owner, const Model *lp, unsigned char *basis);
    /* Pivots from this basis, whose exact point and duals give this correction. See
     * vertex_correct. */
    bool (*correct)(void *owner, Correction correction, unsigned char *basis);
    void *owner;
    Team *team; /* for its signal to stop */
} FloatingPoint;

/* An error for a model that is no LP. */
bool exact_applies(const Model *model, Error *error);

/* Starts from the solution's basis or ray. *proved becomes the status that was proved, or else
 * STATUS_INACCURATE. With a proof the solution gets its `exact` part, with the vectors if they are
 * wanted, and all its numbers become the nearest doubles. False at a limit or with an error. */
bool exact_prove(const Model *model, FloatingPoint floating, bool wants_vectors, Solution *solution,
                 Status *proved, Error *error);

/* Checks the `exact` part of a stored solution against the status that it claims. The findings say
 * what is wrong, if anything is. */
bool exact_audit(const Model *model, Team *team, Solution *solution, Findings *findings,
                 bool *is_proof, Error *error);

/* Appends the value of each note, as p or p/q. False with an error. */
bool exact_list_notes(const Decimals *decimals, Names *texts, Error *error);

#endif
