/* The size of a model and the ranges of its numbers, for the log and the JSON output. */
#ifndef PERIGEE_MODEL_SUMMARY_H
#define PERIGEE_MODEL_SUMMARY_H

#include "model/model.h"

/* Over the sizes of the numbers that are finite and not 0. Both are NaN if there is none. */
typedef struct {
    double least, greatest;
} SizeRange;

typedef enum { RANGE_MATRIX, RANGE_COSTS, RANGE_BOUNDS, RANGE_SIDES, RANGE_KINDS } RangeKind;

SizeRange model_range(const Model *model, RangeKind kind);
const char *range_name(RangeKind kind);
/* A sentence for the modeller if the range is one that costs digits or time, and otherwise NULL. */
const char *range_advice(RangeKind kind, SizeRange range);

#endif
