/* What can be added to an nnls. All but the bounds and the sum only change A and b, so the fit is
 * solved as the plain one of
 *
 *     [ root(w) A        root(w)   0  ]                [ root(w) b ]
 *     [ root(ridge) I       0      0  ] [    x      ]  [     0     ]
 *     [ root(smooth) D      0      0  ] [ intercept ] =[     0     ]
 *     [ tau 1'              0     tau ] [   slack   ]  [ tau sum   ],
 *
 * where D takes second differences, and the slack is what a sum may fall short by. The last row is
 * 0 wherever the sum holds, so it changes no answer. It is there because columns that only the sum
 * tells apart, such as one of zeros, must be independent. */
#ifndef PERIGEE_MODEL_FIT_TERMS_H
#define PERIGEE_MODEL_FIT_TERMS_H

#include "base/error.h"
#include "base/span.h"
#include "model/cone.h"

/* A sample whose variance is below this fraction of its mean square is constant, and has no R^2. */
#define LEAST_SPREAD 1e-28

typedef struct {
    bool is_given;
    double value;
} FitSum;

typedef enum { MISSING_STOP, MISSING_SKIP } Missing;

/* All zeros is the plain fit. */
typedef struct {
    FitSum sum, sum_at_most; /* not both */
    double ridge, smooth;
    bool intercept;
    const double *lower, *upper; /* for each column of A; NULL for 0, and for infinity */
    Span lower_list, upper_list; /* the bounds as text; see api/bound_lists.h */
    const Matrix *weights;       /* one column, or one for each sample; or NULL */
    Missing missing;             /* to skip is to give each NaN in B a weight of 0 */
    int start_stride; /* how far apart the samples' starts lie in start_x; 0 if they share one */
    bool keeps_going; /* a sample that cannot be fitted was not refused beforehand */
} FitTerms;

static inline FitSum fit_sum(const FitTerms *terms) {
    return terms->sum.is_given ? terms->sum : terms->sum_at_most;
}

/* Whether the fit has an intercept, a sum, or bounds other than x >= 0 on its n coefficients. */
bool fit_is_bounded(const FitTerms *terms, int n);

/* None may be negative. Unless `may_be_empty`, no column may be all 0. */
bool weights_are_usable(const Matrix *weights, bool may_be_empty, Error *error);

typedef struct {
    Pool pool;
    FitTerms terms;
    const Matrix *a; /* as it was given */
    Matrix extended;
    const double *weight; /* or NULL */
    double tau;
} ExtendedFit;

/* With these weights, which may be NULL, in place of those of the terms. If nothing changes A,
 * `extended` is A itself. False when memory runs out; free the pool in either case. */
bool extended_fit_create(ExtendedFit *fit, const Matrix *a, FitTerms terms, const double *weight);
/* Makes the cone of the extended fit, with its bounds and its sum. It scales `extended`. */
bool extended_fit_cone(ExtendedFit *fit, Cone *cone);
/* Writes column `sample` of B, extended. */
void extended_fit_sample(const ExtendedFit *fit, const Matrix *b, int sample, double *extended);
/* Turns a solution of the extended fit into one of the given, in place, and measures its quality.
 */
void extended_fit_restore(const ExtendedFit *fit, const Matrix *b, int sample, Solution *solution);

#endif
