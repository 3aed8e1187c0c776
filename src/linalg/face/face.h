/* The projection face: independent vectors V with weights w, and a factor of V that is updated as
 * they come and go. Its projection is the w that minimises
 *
 *     |Vw|^2 / 2 - g'w.
 *
 * With g = V'b, Vw is the point nearest to b in the span of V; with the right-hand sides of
 * constraints as g, it is the shortest y with V'y = g. It serves critical-index, gravity and
 * ldp-cut.
 *
 * A face that has a dimension keeps V = QR. One without keeps only R, from inner products, which is
 * cheaper but squares the condition number. Vectors should have lengths near 1. */
#ifndef PERIGEE_LINALG_FACE_FACE_H
#define PERIGEE_LINALG_FACE_FACE_H

#include "base/pool.h"

typedef struct {
    int id;       /* the caller's */
    bool is_free; /* its weight may be negative, so it never leaves */
    double cap;   /* the most that its weight may be; 0 for no limit */
} Member;

typedef struct {
    Pool pool;
    int dimension, capacity, size;
    Member *member;
    int last_dropped; /* the id of the last member to leave; a search sets it to -1 before a step */
    long exchanges;   /* how many members have entered or left */
    double *weight;
    double *r, *inverse; /* R by rows, `capacity` apart; the inverses of its diagonal */
    double *q;
    double *reduced;          /* R^-T g */
    const double *target;     /* b, or NULL where g is given */
    double *residual;         /* b less its projection on the span */
    double *column, distance; /* of the last probe: its part of R, and its distance from the span */
    double *solution;         /* scratch, and the result of face_solve */
} Face;

bool face_create(Face *face, int dimension, int capacity);
void face_free(Face *face);
/* What face_create would allocate. */
double face_bytes(int dimension, int capacity);

/* Keeps the first `size` members and sets b, which must last; or with NULL, expects g to be given.
 */
void face_aim(Face *face, int size, const double *target);
/* Gives the members a new g. */
void face_set_gains(Face *face, const double *g);

/* These return the distance of a candidate vector v from the span, and prepare face_admit. For
 * face_probe_products, the caller puts V'v in face->column and passes v'v. */
double face_probe(Face *face, const double *vector);
double face_probe_products(Face *face, double own_product);
/* Admits the vector last probed, whose distance must be positive. g is ignored if there is a
 * target. */
void face_admit(Face *face, Member member, double g, double weight);
void face_drop(Face *face, int position);

/* Moves the weights towards the projection, dropping each member whose weight reaches zero. Returns
 * -1 once they get there, or the position of a member whose weight has reached its cap on the way.
 */
int face_settle(Face *face);

typedef enum {
    EXCHANGE_DROPPED, /* a member has left */
    EXCHANGE_CAPPED,  /* a weight has reached its cap */
    EXCHANGE_ENDLESS, /* no weight ever runs out; face->solution has the vector's coefficients */
} ExchangeEnd;

typedef struct {
    double weight, cap; /* of the entering vector; the cap is 0 for no limit */
    int capped; /* after EXCHANGE_CAPPED: that member's position, or -1 for the vector itself */
} Exchange;

/* For a probed vector that lies in the span: shifts weight from the members to it, leaving Vw
 * unchanged, for as long as the weights allow. */
ExchangeEnd face_exchange(Face *face, Exchange *entering);

/* x = R^-1 x and x = R^-T x */
void face_solve(const Face *face, double *x);
void face_solve_transposed(const Face *face, double *x);
/* y += factor Q x, and x = Q'y */
void face_add_combination(const Face *face, double factor, const double *x, double *y);
void face_coordinates(const Face *face, const double *y, double *x);
/* Removes from a vector its part in the span, and leaves that part's coordinates in face->solution.
 */
void face_orthogonalise(Face *face, double *vector);
/* Clears the rounding error that updates leave in the residual. */
void face_refresh(Face *face);

typedef struct {
    int entering;
    double gain;         /* of that vector, before it entered */
    const double *gains; /* of all `count` vectors then; a member's is not positive */
    int count;
} FaceStep;

/* How many vectors would have gained: the size of the paper's near side N(x). */
int face_step_candidates(FaceStep step);

/* Called after each vector enters. False stops the search. */
typedef bool FaceWatcher(void *watcher, const Face *face, FaceStep step);
typedef enum { SEARCH_DONE, SEARCH_STOPPED, SEARCH_LOST } SearchResult;

/* Takes the face, whose ids are column numbers, to the point nearest the target in the cone of the
 * `count` columns of `vectors`. `gain` is scratch for that many values. `watch` may be NULL. */
SearchResult face_search(Face *face, const double *vectors, int count, double *gain,
                         FaceWatcher *watch, void *watcher);

#endif
