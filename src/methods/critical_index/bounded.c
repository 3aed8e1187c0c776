/* Tuned critical-index for an nnls with a sum or other bounds; see linalg/face/box_search.h. As in
 * tuned.c, the search on inner products goes first, and an orthogonal factor settles what it leaves
 * in doubt. */
#include "methods/critical_index/bounded.h"

#include "linalg/dense.h"
#include "linalg/face/box_search.h"
#include "linalg/vector.h"
#include "methods/critical_index/steps.h"

static bool watch(void *run, const Face *face, FaceStep step) {
    return report_face_step(run, face, step, -1,
                            (Iterate){.objective = NAN,
                                      .parameter = NAN,
                                      .event = face->dimension ? "orthogonal" : "subspace"});
}

typedef struct {
    BoundedBlock given;
    BoxSearch by_products, orthogonal; /* `orthogonal` is made when first needed */
    bool has_answer;                   /* `by_products` holds the previous sample's answer */
    Run *run;
} BoundedFit;

static bool solve_sample(BoundedFit *self, FitBlock *block, int k) {
    const BoundedBlock *given = &self->given;
    int m = given->cone->a.rows, n = given->cone->a.cols;
    const double *b = given->b + dense_at(0, k, m);
    double *x = block->x + dense_at(0, k, n), length = vector_norm(m, b);
    const double *start = block->started ? x : NULL;
    Box box = cone_box(given->cone, block->unit[k]);
    block->current = k;
    if (given->gram) {
        if (self->has_answer)
            box_search_restart(&self->by_products, box, given->c + dense_at(0, k, n));
        else
            box_search_start(&self->by_products, box, given->c + dense_at(0, k, n), start);
        SearchResult result = box_search_run(&self->by_products, length, watch, self->run);
        self->has_answer = result == SEARCH_DONE;
        block->settled[k] = self->has_answer && box_search_is_clear(&self->by_products);
        vector_copy(n, self->by_products.x, x);
        box_enforce(box, n, x);
        if (block->settled[k] || result == SEARCH_STOPPED)
            return true;
        start = x;
    }
    if (!self->orthogonal.x && !box_search_create(&self->orthogonal, n, given->a, given->height,
                                                  smaller_int(given->height, n)))
        return false;
    box_search_start(&self->orthogonal, box, b, start);
    block->settled[k] = box_search_run(&self->orthogonal, length, watch, self->run) == SEARCH_DONE;
    vector_copy(n, self->orthogonal.x, x);
    box_enforce(box, n, x);
    return true;
}

bool bounded_solve(BoundedBlock given, FitBlock *block, Run *run) {
    BoundedFit self = {given, .run = run};
    int n = given.cone->a.cols;
    bool done = !given.gram || box_search_create(&self.by_products, n, given.gram, 0,
                                                 smaller_int(given.cone->a.rows, n));
    for (int k = 0; done && k < block->count; k++)
        done = solve_sample(&self, block, k);
    face_free(&self.by_products.face);
    face_free(&self.orthogonal.face);
    return done;
}
