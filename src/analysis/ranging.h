/* Sensitivity: how far one cost or one bound can move while the basis stays optimal. */
#ifndef PERIGEE_ANALYSIS_RANGING_H
#define PERIGEE_ANALYSIS_RANGING_H

#include "simplex/simplex.h"

/* For an optimal basis with its values and duals. Fills in a range for the cost of each column, and
 * one for a bound of each variable: the bound that it rests on or, if it is basic, the nearer. The
 * two bounds of a fixed variable move together. False for the causes of STEP_FAILED. */
bool ranging(Simplex *simplex, Ranges cost, Ranges bound);

#endif
