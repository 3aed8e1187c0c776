/* Colour refinement on the graph of a model, whose nodes are its columns and then its rows. Two
 * nodes end with one colour only if they have the same cost and bounds, and for each colour the
 * same entries of A and H towards the nodes of that colour. */
#ifndef PERIGEE_TRANSFORM_COLOURS_H
#define PERIGEE_TRANSFORM_COLOURS_H

#include "model/model.h"

/* Gives each node a colour below the number that it returns. It returns 0 instead when there would
 * be more than `most` colours, or when finding them would take many passes over the model; and -1
 * when memory runs out. */
int refine_colours(const Model *model, int most, int *colour);

#endif
