/* The sides of a long conflict, grouped by name. A *family* is a name up to its first digit or
 * bracket, as `flow` is for flow_12 and flow(a,b), among either the rows or the columns. */
#ifndef PERIGEE_IO_REPORTS_FAMILIES_H
#define PERIGEE_IO_REPORTS_FAMILIES_H

#include "io/reports/report.h"

typedef struct {
    BoundSide first;
    int count;
} SideFamily;

/* The rarest first. Returns their number, or -1 when memory runs out. */
int families_of_sides(const Report *report, BoundSides sides, SideFamily **families, Pool *pool);

#endif
