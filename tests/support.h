/* What the tests share. `make check` puts the built programs on PATH and the source tree in
 * $SOURCE. Each test runs in its own process, in its own empty folder. */
#ifndef PERIGEE_TESTS_SUPPORT_H
#define PERIGEE_TESTS_SUPPORT_H

#include "base/error.h"
#include "check/ray.h"
#include <check.h>
#include <math.h>

/* A suite with one case, to which the tests are added. */
Suite *new_suite(const char *name, TCase **tests);

typedef struct {
    int exit_code;
    const char *out, *err; /* valid until the next command */
} Ran;

/* Runs a command line in bash. */
Ran run(const char *format, ...) PRINTF_LIKE(1, 2);
/* The same, and it must exit with this code. Returns its standard output. */
const char *run_expecting(int exit_code, const char *format, ...) PRINTF_LIKE(2, 3);

void write_file(const char *name, const char *text);
void write_bytes(const char *name, const void *bytes, size_t size);
/* The number after the first `"key": ` in a JSON text. */
double json_value(const char *json, const char *key);
int count_occurrences(const char *text, const char *part);

#define assert_contains(text, part)                                                                \
    ck_assert_msg(strstr(text, part) != NULL, "no '%s' in: %.900s", part, text)
#define assert_close(value, expected, tolerance)                                                   \
    ck_assert_double_le(fabs((value) - (expected)), (tolerance) * (1 + fabs((double)(expected))))

/* Reads a model that must be sound. */
Model model_from_text(const char *text);
bool is_proof(const Model *model, RayKind kind, const double *ray);

Suite *habits_suite(void), *system_suite(void), *number_suite(void), *linalg_suite(void),
    *model_file_suite(void), *table_suite(void), *checker_suite(void), *presolve_suite(void),
    *planted_suite(void), *nearest_suite(void), *paper_suite(void), *cli_suite(void),
    *stored_suite(void), *fault_suite(void), *allocation_suite(void), *docs_suite(void),
    *team_suite(void), *public_suite(void), *lu_suite(void), *vertex_suite(void),
    *answers_suite(void), *container_suite(void), *fit_suite(void), *ampl_suite(void),
    *library_suite(void), *exact_suite(void), *rounding_suite(void), *editing_suite(void),
    *large_suite(void), *crossing_suite(void), *claims_suite(void), *strategy_suite(void),
    *batch_suite(void), *comparison_suite(void), *active_sets_suite(void), *stack_suite(void),
    *mismatches_suite(void), *structure_suite(void), *sweep_suite(void);

#endif
