/* The point of a Kkt on its way to the referee. */
#ifndef PERIGEE_ANALYSIS_KKT_OFFER_H
#define PERIGEE_ANALYSIS_KKT_OFFER_H

#include "analysis/kkt.h"
#include "check/referee.h"

/* Whether the point is an optimum of the Kkt's model as it stands. The referee forgets all else. */
bool kkt_offer(Kkt *self, Referee *referee, Tolerance tolerance);

#endif
