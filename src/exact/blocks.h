/* Splits the equations of a basis into block triangular form. Each block then has a denominator of
 * its own; a common denominator would be as long as all of those together. All of this runs in an
 * arena. */
#ifndef PERIGEE_EXACT_BLOCKS_H
#define PERIGEE_EXACT_BLOCKS_H

#include "exact/rational_lp.h"

/* The equations are the rows whose activities are not basic, and the unknowns are the basic
 * columns. Block b has those from start[b] up to start[b + 1], and its rows have no entry in the
 * columns of a later block. */
typedef struct {
    int count;
    int *start;
    int *row, *col; /* in the LP */
} BasisBlocks;

/* `basis` has the BasisStatus of each variable, and as many basic ones as there are rows. */
BasisBlocks blocks_of_basis(const RationalLp *lp, const unsigned char *basis);
void blocks_free(BasisBlocks *blocks);

#endif
