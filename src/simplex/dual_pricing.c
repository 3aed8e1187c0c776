#include "simplex/dual_pricing.h"

#include <float.h>
#include <stdlib.h>

/* The shortlist is narrowed when it is longer than both LONG_LIST and ROOTS sqrt(m). The square
 * root balances the cost of scanning the list against that of refilling it from all rows. */
#define LONG_LIST 1000
#define ROOTS 8
enum { NARROWING = 4, SAMPLES = 256 };

void dual_pricing_start(Simplex *simplex) {
    shortlist_clear(&simplex->shortlist);
    simplex->shortlist.cutoff = 0;
    for (int position = 0; position < simplex->m; position++)
        dual_pricing_note(simplex, position);
    simplex->work += simplex->m;
}

static int by_falling_value(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a < b) - (a > b);
}

/* Raises the cutoff so that about `wanted` positions stay, estimating it from evenly spaced members
 * of the list. */
static void narrow(Simplex *simplex, int wanted) {
    Shortlist *list = &simplex->shortlist;
    double sample[SAMPLES];
    for (int k = 0; k < SAMPLES; k++)
        sample[k] = dual_merit(simplex, list->item[(long)k * list->count / SAMPLES]);
    qsort(sample, SAMPLES, sizeof *sample, by_falling_value);
    list->cutoff = larger(list->cutoff, sample[1 + (long)SAMPLES * wanted / list->count]);
    simplex->work += 3 * list->count + 30 * SAMPLES;
    for (int k = list->count - 1, ties = 0; k >= 0; k--) {
        double merit = dual_merit(simplex, list->item[k]);
        if (merit < list->cutoff || (merit == list->cutoff && ++ties > wanted))
            shortlist_remove(list, k);
    }
}

static int best_on_list(Simplex *simplex) {
    Shortlist *list = &simplex->shortlist;
    double longest = larger(LONG_LIST, ROOTS * sqrt(simplex->m)), most = 0;
    /* Narrowing is useless if the pivot column is so long that the next step would refill the
     * list. */
    if (list->count > longest && list->count > 2 * simplex->column.count)
        narrow(simplex, (int)(longest / NARROWING));
    int best = -1;
    for (int k = list->count - 1; k >= 0; k--) {
        double merit = dual_merit(simplex, list->item[k]);
        if (!(merit >= larger(list->cutoff, DBL_MIN))) {
            shortlist_remove(list, k);
        } else if (merit > most) {
            most = merit;
            best = list->item[k];
        }
    }
    simplex->work += 3 * list->count;
    return best;
}

int dual_pricing_choose(Simplex *simplex) {
    int best = best_on_list(simplex);
    if (best >= 0 || simplex->shortlist.cutoff == 0)
        return best;
    dual_pricing_start(simplex);
    return best_on_list(simplex);
}
