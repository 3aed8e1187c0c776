/* The .sol file in which AMPL, Pyomo and JuMP expect a solver's answer. */
#ifndef PERIGEE_IO_SOLUTIONS_AMPL_SOLUTION_H
#define PERIGEE_IO_SOLUTIONS_AMPL_SOLUTION_H

#include "io/models/nl_read.h"
#include "model/solution.h"

/* The line that the user is shown, such as "perigee 1.2.0: optimal; objective 92.5". */
void ampl_write_message(Sink *sink, const Solution *solution);
void ampl_write_solution(Sink *sink, const Model *model, const Solution *solution,
                         const NlOptions *options);

#endif
