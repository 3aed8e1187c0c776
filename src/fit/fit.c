/* Samples with the same weights and the same gaps are fitted as a group. Where they differ, the
 * samples of one window are sorted into groups, and their solutions are held until they can be
 * handed on in order. */
#include "fit/fit.h"

#include "base/machine.h"
#include "base/names.h"
#include "fit/compressed.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/catalogue.h"

enum { WINDOW_BYTES = 16 << 20 };

typedef struct {
    Pool pool;
    const Matrix *a, *b;
    const SolveOptions *options;
    FitReceiver receiver;
    Delivery delivery; /* to hold_fit */
    int m, n;          /* the rows, and the coefficients that are shown */

    int first, count;
    int *next;      /* the next sample of the same group, or -1 */
    int *last;      /* the last sample of each group so far */
    int *member;    /* of the group that is being solved */
    Solution *held; /* of each sample; x is NULL until it is solved */
    double *vectors, *weight, *sample;
} Window;

/* Fills self->weight for one sample, with 0 for each missing value. False if the sample cannot be
 * fitted. */
static bool weigh_sample(Window *self, int sample) {
    const FitTerms *terms = &self->options->fit;
    bool has_rows = false, is_finite = true;
    if (terms->weights)
        matrix_get_column(terms->weights, terms->weights->cols > 1 ? sample : 0, self->weight);
    else
        vector_fill(self->m, 1, self->weight);
    matrix_get_column(self->b, sample, self->sample);
    for (int i = 0; i < self->m; i++) {
        if (isnan(self->sample[i]) && terms->missing == MISSING_SKIP)
            self->weight[i] = 0;
        has_rows |= self->weight[i] > 0;
        is_finite &= self->weight[i] == 0 || isfinite(self->sample[i]);
    }
    return has_rows && is_finite;
}

/* Points the solution's vectors at the storage of sample k. */
static void place_vectors(const Window *self, int k, Solution *solution) {
    solution->x = self->vectors + dense_at(0, k, 2 * (self->n + self->m));
    solution->z = solution->x + self->n;
    solution->activity = solution->z + self->n;
    solution->y = solution->activity + self->m;
}

static bool hold_fit(void *owner, int sample, const Solution *fit) {
    Window *self = owner;
    Solution *held = &self->held[sample - self->first];
    *held = *fit;
    place_vectors(self, sample - self->first, held);
    vector_copy(self->n, fit->x, held->x);
    vector_copy(self->n, fit->z, held->z);
    vector_copy(self->m, fit->activity, held->activity);
    vector_copy(self->m, fit->y, held->y);
    return true;
}

static void hold_nothing(Window *self, int k) {
    Solution *held = &self->held[k];
    *held = solution_empty();
    held->method = "none";
    held->is_fit = true;
    held->quality = (FitQuality){NAN, NAN, NAN, 0};
    place_vectors(self, k, held);
    vector_fill(2 * (self->n + self->m), NAN, held->x);
}

/* Groups the samples by interning the bytes of their weights as a name. */
static bool sort_into_groups(Window *self) {
    Names groups = {0};
    int group = 0;
    for (int k = 0; k < self->count && group >= 0; k++) {
        self->next[k] = -1;
        self->held[k].x = NULL;
        if (!weigh_sample(self, self->first + k)) {
            hold_nothing(self, k);
            continue;
        }
        int before = groups.count;
        group = names_intern(&groups, (Span){(char *)self->weight, self->m * (int)sizeof(double)});
        if (group >= 0 && group < before)
            self->next[self->last[group]] = k;
        if (group >= 0)
            self->last[group] = k;
    }
    names_free(&groups);
    return group >= 0;
}

static bool solve_group_of(Window *self, int k, Error *error) {
    FitGroup group = {self->a, self->b, self->weight, self->first, 0, self->member};
    for (int other = k; other >= 0; other = self->next[other])
        self->member[group.count++] = other;
    return solve_fit_group(group, self->options, &self->delivery, error);
}

static bool solve_window(Window *self, Error *error) {
    if (!sort_into_groups(self))
        return out_of_memory(error);
    for (int k = 0; k < self->count && !self->delivery.has_ended; k++) {
        weigh_sample(self, self->first + k);
        if (!self->held[k].x && !solve_group_of(self, k, error))
            return false;
        self->held[k].weight = self->weight;
        self->delivery.has_ended =
            !self->receiver.receive(self->receiver.owner, self->first + k, &self->held[k]);
    }
    return true;
}

static bool solve_in_windows(Window *self, int first, int end, Error *error) {
    Pool *pool = &self->pool;
    double bytes = 24.0 * self->m + 16.0 * self->n + sizeof(Solution);
    int size = (int)clamp(WINDOW_BYTES / bytes, 1, end - first);
    self->next = NEW_UNSET(pool, int, size);
    self->last = NEW_UNSET(pool, int, size);
    self->member = NEW_UNSET(pool, int, size);
    self->held = NEW_UNSET(pool, Solution, size);
    self->vectors = NEW_UNSET(pool, double, dense_at(0, size, 2 * (self->n + self->m)));
    self->sample = NEW_UNSET(pool, double, self->m);
    self->delivery = (Delivery){hold_fit, self, &self->receiver};
    bool done = !pool->failed || out_of_memory(error);
    for (self->first = first; done && self->first < end && !self->delivery.has_ended;
         self->first += size) {
        self->count = smaller_int(size, end - self->first);
        done = solve_window(self, error);
    }
    return done;
}

static bool terms_can_be_met(const Matrix *a, const SolveOptions *options, Error *error) {
    const FitTerms *terms = &options->fit;
    if (fit_is_bounded(terms, a->cols) && options->variant == VARIANT_PAPER)
        return FAIL_USAGE(error, "the papers have no sum, no intercept and no bound but x >= 0; "
                                 "leave out --variant paper");
    double added_rows = ((terms->ridge > 0) + (terms->smooth > 0)) * (double)a->cols;
    return added_rows == 0 || !a->dense ||
           machine_can_hold(8.0 * a->cols * (a->rows + added_rows),
                            "the matrix with its ridge or its smoothing", error);
}

static bool are_one_group(const Matrix *b, int first, int end, const FitTerms *terms) {
    const Matrix *weights = terms->weights;
    if (weights && (weights->cols > 1 || terms->keeps_going))
        return false;
    bool may_have_gaps = b->dense && (terms->missing == MISSING_SKIP || terms->keeps_going);
    for (int sample = first; may_have_gaps && sample < end; sample++)
        if (!vector_is_finite(b->rows, b->dense + dense_at(0, sample, b->rows)))
            return false;
    return true;
}

static bool solve_as_one_group(FitGroup all, const SolveOptions *options, FitReceiver receiver,
                               Error *error) {
    CompressedFit compressed;
    Delivery direct = {receiver.receive, receiver.owner, &receiver};
    bool done = compress_fit(&compressed, all, options)
                    ? solve_compressed_fit(&compressed, options, receiver, error)
                    : solve_fit_group(all, options, &direct, error);
    pool_free(&compressed.pool);
    return done;
}

bool solve_nnls(Matrix a, const Matrix *b, int first, int end, const SolveOptions *options,
                FitReceiver receiver, Error *error) {
    const Matrix *weights = options->fit.weights;
    assert(b->rows == a.rows && first < end && end <= b->cols &&
           (!weights || weights->rows == a.rows));
    Window window = {.a = &a, b, options, receiver, .m = a.rows, a.cols + options->fit.intercept};
    window.weight = NEW_UNSET(&window.pool, double, a.rows);
    bool done = (window.weight || out_of_memory(error)) &&
                solve_prepare(options, PROBLEM_NNLS, receiver.warnings, error) &&
                terms_can_be_met(&a, options, error);
    if (done && are_one_group(b, first, end, &options->fit)) {
        if (weights)
            matrix_get_column(weights, 0, window.weight);
        FitGroup all = {&a, b, weights ? window.weight : NULL, first, end - first};
        done = solve_as_one_group(all, options, receiver, error);
    } else if (done) {
        done = solve_in_windows(&window, first, end, error);
    }
    pool_free(&window.pool);
    return done;
}
