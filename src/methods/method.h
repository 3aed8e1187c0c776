/* What a method is given and what it gives back. A method never decides that it has succeeded: it
 * offers points, and the dispatcher's checker accepts one or does not. */
#ifndef PERIGEE_METHODS_METHOD_H
#define PERIGEE_METHODS_METHOD_H

#include "base/error.h"
#include "base/team.h"
#include "linalg/newton/newton.h"
#include "methods/quantities.h"
#include "model/cone.h"
#include "model/model.h"
#include "model/solution.h"
#include "simplex/cap.h"

/* The variants and kinds of problem in which a parameter has an effect. An lcp and an ldp come as
 * models. */
enum {
    TUNED_MODEL = 1,
    TUNED_NNLS = 2,
    PAPER_MODEL = 4,
    PAPER_NNLS = 8,
    TUNED = TUNED_MODEL | TUNED_NNLS,
    PAPER = PAPER_MODEL | PAPER_NNLS,
};

/* One --set key. It takes one of `choices`, or a text, or else a number from least to most. */
typedef struct {
    const char *key;
    unsigned heeded_by;
    const char *help;
    const char *choices; /* as "first|second" */
    const char *text;    /* its form, for the help */
    double least, most;
} Parameter;

enum { MAX_SETTINGS = 32, SETTING_TEXTS_SIZE = 1024 };

/* The --set values that were given. A choice is stored as its place in the list, and a text as its
 * place in `texts`. */
typedef struct {
    int count;
    struct {
        const char *key;
        double value;
    } item[MAX_SETTINGS];
    int texts_used;
    char texts[SETTING_TEXTS_SIZE];
} Settings;

/* One line of the iteration log, in the units of the model that the method was given. A measure
 * that the method does not have is NaN. */
typedef struct {
    double objective;
    double primal, dual, gap; /* the method's own measures of what is left to do */
    double step;
    double parameter;       /* what the method drives to zero: mu, gamma or the drop's radius */
    const char *event;      /* or NULL */
    const double *x;        /* the iterate, for plots of two variables, or NULL */
    double work;            /* of the iteration, in estimated nanoseconds; or 0 */
    long exchanges;         /* of members of an active set */
    bool factored;          /* the iteration computed a new factor */
    const char *factoriser; /* the name of what computed a sparse one, or NULL */
    bool is_unmeasured;     /* measuring it would have cost too much beside the iteration itself */
    Quantities own;         /* those that cost anything are there only if the run is logged */
} Iterate;

/* What a method leaves for its next solve of a model that has the same A and H, to the last bit;
 * for qlppf, only the places of their entries need be the same. */
typedef struct {
    Newton newton;
    void *work; /* anything else, or NULL */
    void (*release)(void *work);
} MethodCache;

typedef enum {
    OUTCOME_ACCEPTED, /* what was sought was found, and has passed its check */
    OUTCOME_STOPPED,  /* by a limit or an interrupt */
    OUTCOME_STALLED,  /* it was not found, for want of precision or because there is none */
    OUTCOME_UNSUITED, /* the problem is not one for this method; run->error says why */
    OUTCOME_FAILED,   /* see run->error */
} Outcome;

typedef struct Run Run;
struct Run {
    Variant variant;
    const Settings *settings;
    const Model *named; /* the model with its names, where the method gets it without presolve */
    double tolerance;
    /* The checker's unit for the gap, and the user's constant, which the model is given without;
     * both in the model's units. See run_relative_gap. */
    double objective_unit, constant;
    double cutoff; /* a point whose dual objective may be above this is worth offering; or NaN */
    const double *start_x, *start_y; /* either may be NULL */
    /* Or NULL. A row with one side and a finite entry here is *soft*: it may be violated at that
     * price, which is so the most that its dual can be. Only dual_lp.c sets it, for the searches of
     * cuts.h. */
    const double *most_duals;
    bool cautious;   /* an earlier attempt failed: prefer safety to speed */
    bool is_doubted; /* set by offer: the best point passes, but with a large absolute violation */
    bool impatient;  /* another method is waiting: give up early */
    bool is_logged;  /* so an iterate is worth describing in full */
    Factoriser factoriser; /* unless --set factor names another */
    double most_flops;     /* see NewtonOptions */
    double refused_flops;  /* set by run_analyse_newton; see Newton */
    Team *team;            /* or NULL; work that the team halts simply fails */
    MethodCache *cache;    /* or NULL, if there will be no next solve */
    Error *error;

    /* Counts and logs one iteration. False means that a limit is reached: offer the best point and
     * stop. */
    bool (*report)(Run *run, const Iterate *iterate);
    /* True if the checker accepts the point, with row duals y, as optimal. The best offer is kept.
     */
    bool (*offer)(Run *run, const double *x, const double *y);
    /* True if the checker accepts y as a proof of infeasibility. */
    bool (*offer_farkas)(Run *run, const double *y);
    /* True if it accepts d as a direction of endless gain. x is a point that may be feasible. */
    bool (*offer_direction)(Run *run, const double *x, const double *d);
    /* Or NULL. True if crossover from this rough point reaches a verdict within the cap. */
    bool (*try_crossover)(Run *run, const double *x, const double *y, CrossoverCap cap);
    /* Or NULL. Takes a point that was accepted to its active set, with the method's own system,
     * whose factor is lost. It stalls if a point nearer to the optimum may do better. */
    Outcome (*try_finish)(Run *run, const double *x, const double *y, Newton *newton);
    void *dispatcher;
    /* Takes a line for the log that is no iteration; or NULL. */
    void (*note)(void *observer, const char *topic, const char *text);
    void *observer;
};

/* A block of samples of min |Ax - b|, x >= 0, each scaled to entries near 1. */
typedef struct FitBlock FitBlock;
struct FitBlock {
    int count;
    const double *b;    /* rows x count */
    double *x;          /* cols x count; comes in as zeros, or as the start if `started` */
    const double *unit; /* for each: what the user's b was multiplied by */
    bool started;
    /* For each sample: no gain hides behind a small gradient. A method knows that from a factor of
     * its final face, or because `passes` said so. */
    bool *settled;
    int current; /* the sample that run->report is about */
    /* Whether the checker accepts x for the current sample, and finds no nearer fit. */
    bool (*passes)(Run *run, const double *x);
};

/* Nearest points in one cone. `prepare` does the work that samples share, and returns
 * NULL with run->error set if it fails. Threads may then call `solve` at once. */
typedef struct {
    void *(*prepare)(const Cone *cone, int samples, Run *run);
    bool (*solve)(const void *prepared, FitBlock *block, Run *run);
    void (*release)(void *prepared);
    bool takes_bounds; /* a sum, and any bounds; without that, such a fit comes as a QP */
} ConeSolver;

/* What a method can do, and what follows it. The rows are in solve/catalogue.c. */
typedef struct Method Method;
struct Method {
    const char *name;
    const Method *part_of; /* the method that users know these steps by, or NULL */
    const char *summary;
    unsigned classes;            /* CLASS(problem), for each that it solves */
    const Parameter *parameters; /* ends with a NULL key */
    unsigned takes_start;        /* in which variants: TUNED, PAPER or both */
    bool wants_presolve;         /* when tuned; scaling comes with it */
    bool ends_on_vertex;         /* so that its basis is always worked out */
    bool is_simplex;             /* so a basis is a start, and crossover may do the solving */
    bool is_dense;               /* and so not for every problem of its classes */
    bool is_factor_free;         /* so the steps after it may use only cheap factors */
    /* The method follows the central path. So the last optimum is a poor start, its cache holds for
     * any values in the same pattern, and its distance from the optimum goes as the square root of
     * its gap. */
    bool is_interior;
    const Method *in_rounds;      /* how it solves a model whose H is not definite, or NULL */
    const Method *fallback;       /* what `auto` turns to if it stalls, or NULL */
    const Method *without_factor; /* what `auto` turns to if its factor is refused, or NULL */
    /* Solves a minimisation. An lcp or an ldp comes as the equivalent QP. */
    Outcome (*solve)(const Model *model, Run *run);
    const ConeSolver *cone[2]; /* by Variant; without them an nnls comes as a QP too */
};

#define CLASS(problem) (1U << (problem))

/* The name under which results and logs show the method. */
static inline const char *method_title(const Method *method) {
    return method->part_of ? method->part_of->name : method->name;
}

/* The method, in the way that it takes an LP or a singular H. */
static inline const Method *method_for_singular(const Method *method) {
    return method->in_rounds ? method->in_rounds : method;
}

/* The value given for a key, or the fallback. */
static inline double settings_value(const Settings *settings, const char *key, double fallback) {
    for (int k = settings->count - 1; k >= 0; k--)
        if (strcmp(settings->item[k].key, key) == 0)
            return settings->item[k].value;
    return fallback;
}

static inline double setting(const Run *run, const char *key, double fallback) {
    return settings_value(run->settings, key, fallback);
}

/* The text given for a key, or an empty one. */
static inline const char *setting_text(const Run *run, const char *key) {
    int place = (int)setting(run, key, -1);
    return place < 0 ? "" : run->settings->texts + place;
}

/* The row of a method's parameters that run_factoriser reads. */
#define FACTOR_PARAMETER(heeded_by)                                                                \
    {                                                                                              \
        "factor", heeded_by, "what factors a definite Newton system (cholmod)",                    \
            .choices = "ldl|cholmod"                                                               \
    }

static inline Factoriser run_factoriser(const Run *run) {
    return (Factoriser)setting(run, "factor", run->factoriser);
}

/* newton_analyse for a method's own system, with the run's factoriser, team and cache. */
static inline bool run_analyse_newton(Run *run, Newton *newton, const Model *model, Form form) {
    NewtonOptions options = {form, run_factoriser(run), run->team,
                             run->cache ? &run->cache->newton : NULL, run->most_flops};
    if (!newton_analyse(newton, &model->h, &model->a, options, run->error)) {
        run->refused_flops = newton->refused_flops;
        return false;
    }
    if (run->note) {
        char text[NEWTON_TEXT_SIZE];
        newton_describe(newton, text);
        run->note(run->observer, "factor", text);
    }
    return true;
}

/* A gap as the checker would weigh it, at this value of the model's objective. */
static inline double run_relative_gap(const Run *run, double gap, double objective) {
    return gap / (run->objective_unit + smaller(fabs(objective), fabs(objective + run->constant)));
}

static inline Outcome outcome_out_of_memory(Error *error) {
    out_of_memory(error);
    return OUTCOME_FAILED;
}

static inline Outcome run_out_of_memory(Run *run) {
    return outcome_out_of_memory(run->error);
}

static inline void method_cache_clear(MethodCache *cache) {
    if (cache->work)
        cache->release(cache->work);
    newton_free(&cache->newton);
    *cache = (MethodCache){0};
}

/* For a model that is known to have an optimum, in which any ray that a method finds is spurious.
 */
static inline bool decline_farkas(Run *run, const double *y) {
    (void)run, (void)y;
    return false;
}

static inline bool decline_direction(Run *run, const double *x, const double *d) {
    (void)run, (void)x, (void)d;
    return false;
}

/* The outcome of a method that could not be set up. */
static inline Outcome outcome_without(Readiness readiness) {
    return readiness == UNSUITED ? OUTCOME_UNSUITED : OUTCOME_FAILED;
}

/* The outcome once a last point has been offered. */
static inline Outcome finish_with(Run *run, const double *x, const double *y, Outcome otherwise) {
    return run->offer(run, x, y) ? OUTCOME_ACCEPTED : otherwise;
}

#endif
