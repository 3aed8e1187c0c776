/* The keys of a result. One table serves the JSON output and the library's perigee_get_*, so a new
 * key needs only a row there. */
#ifndef PERIGEE_IO_REPORTS_KEYS_H
#define PERIGEE_IO_REPORTS_KEYS_H

#include "io/reports/report.h"

typedef enum {
    VALUE_NUMBER,
    VALUE_TRUTH,      /* a number that is 1, 0 or NaN */
    VALUE_TEXT,       /* or NULL */
    VALUE_CODE,       /* a text that has a number too */
    VALUE_VIOLATIONS, /* those of the report, which are objects */
    VALUE_SETTINGS,   /* an object in the JSON, and a list of texts KEY=VALUE in the library */
} ValueType;

/* What a key holds in one report. A zeroed Value is left out of the JSON. */
typedef struct Value Value;
struct Value {
    enum { SHAPE_ABSENT, SHAPE_NULL, SHAPE_SINGLE, SHAPE_LIST } shape;
    int count; /* of a list */
    /* The entries are in `own`, `text` or `numbers`, or else number_at and text_at make them from
     * `items`. */
    double own[2];
    const char *text;
    const double *numbers;
    const void *items;
    const Report *report;
    double (*number_at)(const Value *value, int k);
    const char *(*text_at)(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]);
};

typedef struct ResultKey ResultKey;
struct ResultKey {
    const char *path; /* as "seconds.read"; keys of one object are neighbours */
    ValueType type;
    Value (*get)(const Report *report, size_t which);
    size_t which; /* an offset or a number, as `get` takes it */
    bool is_list; /* in the library, where a missing number is NaN but a missing list is empty */
};

/* In the order of the JSON output. It ends with a NULL path. */
extern const ResultKey result_keys[];

/* NULL for a key that there is not. */
const ResultKey *result_key_find(const char *path);
double value_number(const Value *value, int k);
/* The text may lie in `scratch`. */
const char *value_text(const Value *value, int k, char scratch[ERROR_TEXT_SIZE]);

#endif
