/* On some LPs the simplex method is many times faster than qlppf, and only its own steps tell
 * which. So it runs beside qlppf on a thread of its own. With no thread to spare it gets one turn,
 * and only if qlppf's factor is dear. The two are compared by counted work and never by the clock,
 * so the same one wins each time. */
#ifndef PERIGEE_SOLVE_RACE_H
#define PERIGEE_SOLVE_RACE_H

#include "simplex/driver.h"

/* How far the simplex method has got. */
typedef struct {
    double work, steps, faults;
    double power; /* of its steps, as which its work has grown */
} Standing;

typedef struct {
    const Model *model;
    Team *team; /* qlppf's, which has a thread less meanwhile */
    pthread_t thread;
    bool is_on, has_thread;
    double allowed; /* the simplex method's work that matches qlppf's so far */

    /* The simplex thread owns these until `has_ended`. */
    Driver driver;
    Team own_team;
    End end;
    double outlook; /* the worst so far; see race.c */
    Standing last;  /* when the outlook was last taken */

    _Atomic double work, most_work, most_outlook;
    atomic_bool has_ended, is_called_off;
} Race;

/* Starts nothing if the model is small. The race must be all zeros,
 * and neither it nor the model may be moved. */
void race_start(Race *race, const Model *model, Team *team);
/* Counts an iteration of qlppf. */
void race_count(Race *race, double work);
/* qlppf has no factor, so the simplex method gets the work that it usually needs to win. */
void race_without_rival(Race *race);
/* Whether the simplex method has reached a vertex or a ray within the work allowed so far. Unless
 * this `waits` for it to have used that work, a false answer depends on the clock. */
bool race_is_won_by_simplex(Race *race, bool waits);
/* Joins the simplex thread, and returns whether it won. The caller frees the driver. */
bool race_finish(Race *race);

#endif
