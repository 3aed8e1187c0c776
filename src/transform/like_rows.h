/* Modellers write one sum into many rows, or write running totals out in full. If row r is like row
 * p, then p's activity becomes a column s with p's sides, and r keeps only s and its difference
 * from p:
 *
 *     a_p x - s = 0,      (a_r - sign a_p) x + sign s   within r's sides.
 *
 * An equation needs no such column. p may in turn be like a third row. */
#ifndef PERIGEE_TRANSFORM_LIKE_ROWS_H
#define PERIGEE_TRANSFORM_LIKE_ROWS_H

#include "transform/transform.h"

/* Changes the model only if that removes half of its entries. It adds at most a column for each
 * row, and takes no start. */
bool transform_like_rows(Chain *chain);

#endif
