/* The ratio test on every line (row or column) of the tableau, without forming the lines that
 * follow from others. Each variable has a line, and the lines obey linear equations. Where one
 * equation gives a line as a sum of lines that share no entry, its room is the least of theirs. So
 * a chain of n variables, whose tableau has n^2 / 2 entries, is ranged in n steps. */
#ifndef PERIGEE_ANALYSIS_ROOMS_H
#define PERIGEE_ANALYSIS_ROOMS_H

#include "simplex/simplex.h"

/* The longest steps back and forth along a line that keep a basis optimal. */
typedef struct {
    double down, up;
} Room;

/* Forms the line of a variable and measures it. False for the causes of STEP_FAILED. */
typedef bool RoomFinder(Simplex *simplex, int v, Room *room);

/* Column e of `equations` has the coefficients of the variables' lines in equation e. The variables
 * marked in `is_known` come with their rooms, and their lines are distinct unit vectors; the
 * equations determine the rest. Fills in all the other rooms, and overwrites the marks. False for
 * the causes of STEP_FAILED. */
bool rooms_find(Simplex *simplex, const Sparse *equations, RoomFinder *find, bool *is_known,
                Room *room);

#endif
