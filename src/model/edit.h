/* Edits of a model, which also update its decimals. An edit of the rows or columns builds a new
 * model, so a failed edit leaves the old one unchanged. */
#ifndef PERIGEE_MODEL_EDIT_H
#define PERIGEE_MODEL_EDIT_H

#include "model/model.h"

/* The rows and the columns that stay keep their order, and new ones come after them. */
typedef struct {
    int rows, cols; /* afterwards */
    int *place;     /* of each old variable afterwards, or -1 */
    /* The entries of the new rows or columns, or NULL. Its entry (0, 0) goes to (first_row,
     * first_col). */
    const Sparse *block;
    int first_row, first_col;
} Edit;

/* Leaves out the variables that are marked, if `is_removed` is not NULL, and makes room for so many
 * more. False when memory runs out. */
bool edit_plan(Edit *edit, const Model *model, const bool *is_removed, int more_rows, int more_cols,
               Pool *pool);

/* A new column has no cost and x >= 0, and a new row no sides. The names of the old ones are kept,
 * if there are any, and the new ones are yet to be named. False when memory runs out; free the
 * result in either case. */
bool model_edit(Model *edited, const Model *model, const Edit *edit);

/* A model's numbers by their places, with their decimals if it keeps those. */

double model_value_at(const Model *model, Place place);
Decimal model_number_at(const Model *model, Place place);
/* For any number but an entry of A. model_number_at finds its formula only after
 * model_settle_decimals. */
void model_set_number(Model *model, Place place, Decimal number);
/* False if memory has run out for some note. */
bool model_settle_decimals(Model *model);

#endif
