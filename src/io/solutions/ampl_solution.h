/* The .sol file in which AMPL, Pyomo and JuMP expect a solver's answer. */
#ifndef PERIGEE_IO_SOLUTIONS_AMPL_SOLUTION_H
#define PERIGEE_IO_SOLUTIONS_AMPL_SOLUTION_H

#include "io/models/nl_read.h"
#include "model/solution.h"

/* The message is what the user is shown. It ends with a line feed, and has no empty line. */
void ampl_write_solution(Sink *sink, Span message, const Model *model, const Solution *solution,
                         const NlOptions *options, double tolerance);

#endif
