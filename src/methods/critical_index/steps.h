/* What the searches of critical-index have in common, such as the line of the log for a step. */
#ifndef PERIGEE_METHODS_CRITICAL_INDEX_STEPS_H
#define PERIGEE_METHODS_CRITICAL_INDEX_STEPS_H

#include "linalg/face/face.h"
#include "methods/method.h"

/* A two-ray step is nearly as good as a projection if the newcomer is this far from the span. */
#define NEARLY_ORTHOGONAL 0.7

/* The ids of the face are the variables of a model with `cols` columns. `entering`, and the
 * critical index that the step has found, may be -1. */
static inline Quantities step_quantities(const Face *face, int cols, int candidates, int entering,
                                         int critical) {
    return (Quantities){{{LOG_FACE, face->size},
                         {LOG_CANDIDATES, candidates},
                         {LOG_ENTERING, logged_variable(entering, cols)},
                         {LOG_LEAVING, logged_variable(face->last_dropped, cols)},
                         {LOG_CRITICAL, logged_variable(critical, cols)}}};
}

/* For a face whose ids are columns. */
static inline bool report_face_step(Run *run, const Face *face, FaceStep step, int critical,
                                    Iterate iterate) {
    iterate.dual = step.gain;
    iterate.gap = iterate.step = NAN;
    if (run->is_logged)
        iterate.own =
            step_quantities(face, step.count, face_step_candidates(step), step.entering, critical);
    return run->report(run, &iterate);
}

#endif
