#include "support.h"

#include <stdio.h>
#include <stdlib.h>

int main(void) {
    SRunner *runner = srunner_create(number_suite());
    Suite *(*const others[])(void) = {
        linalg_suite,    model_file_suite, table_suite,      checker_suite,     presolve_suite,
        planted_suite,   nearest_suite,    paper_suite,      cli_suite,         stored_suite,
        habits_suite,    system_suite,     team_suite,       fault_suite,       allocation_suite,
        docs_suite,      public_suite,     lu_suite,         vertex_suite,      answers_suite,
        container_suite, fit_suite,        ampl_suite,       library_suite,     exact_suite,
        rounding_suite,  editing_suite,    large_suite,      crossing_suite,    claims_suite,
        strategy_suite,  batch_suite,      comparison_suite, active_sets_suite, stack_suite,
        structure_suite, mismatches_suite, sweep_suite};
    for (int k = 0; k < COUNT_OF(others); k++)
        srunner_add_suite(runner, others[k]());
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
