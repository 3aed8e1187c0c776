#include "model/summary.h"

#include <math.h>

/* Numbers that are this many times apart leave a double fewer digits than the usual tolerance. */
#define WIDE_RANGE 1e9

static void widen(SizeRange *range, Offset count, const double *values) {
    for (Offset k = 0; k < count; k++) {
        double size = fabs(values[k]);
        if (size == 0 || isinf(size))
            continue;
        /* Each test is also true of the NaN that a range begins with. */
        if (!(size >= range->least))
            range->least = size;
        if (!(size <= range->greatest))
            range->greatest = size;
    }
}

SizeRange model_range(const Model *model, RangeKind kind) {
    SizeRange range = {NAN, NAN};
    if (kind == RANGE_MATRIX) {
        widen(&range, sparse_count(&model->a), model->a.value);
    } else if (kind == RANGE_COSTS) {
        widen(&range, model->cols, model->cost);
    } else if (kind == RANGE_BOUNDS) {
        widen(&range, model->cols, model->lower);
        widen(&range, model->cols, model->upper);
    } else {
        widen(&range, model->rows, model->row_lower);
        widen(&range, model->rows, model->row_upper);
    }
    return range;
}

const char *range_name(RangeKind kind) {
    static const char *const names[RANGE_KINDS] = {"matrix", "costs", "bounds", "sides"};
    return names[kind];
}

const char *range_advice(RangeKind kind, SizeRange range) {
    if ((kind == RANGE_BOUNDS || kind == RANGE_SIDES) && range.greatest >= FAR_BOUND)
        return "leave out any that only stand for infinity, or choose larger units";
    if (!(range.greatest >= WIDE_RANGE * range.least))
        return NULL;
    if (kind == RANGE_COSTS)
        return "so wide a range costs digits; lower any penalty, or make it a constraint";
    return "so wide a range costs digits; choose units that narrow it, and write 0 for noise";
}
