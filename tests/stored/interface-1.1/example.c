/* Two products share wood and labour. What is more wood worth?
 *
 *     cc example.c $(pkg-config --cflags --libs perigee) */
#include <perigee.h>
#include <stdio.h>

int main(void) {
    const double profit[] = {3, 2}, uses[] = {1, 2, 1, 1}; /* column by column */
    const perigee_matrix a = {.rows = 2, .cols = 2, .value = uses};
    double stock[] = {7, 10}, x[2];

    perigee_solver *solver = perigee_create();
    int failed = perigee_set_model(solver, &a, NULL) || perigee_set_costs(solver, profit) ||
                 perigee_set_option(solver, "sense", "maximize");
    for (int more = 0; !failed && more < 2; more++) {
        stock[0] += more;
        failed = perigee_set_sides(solver, NULL, stock) || perigee_solve(solver);
        if (perigee_get_status(solver) != PERIGEE_OPTIMAL)
            break;
        perigee_get_values(solver, "columns.value", x, 2);
        printf("wood %g: make %g and %g, for a profit of %g\n", stock[0], x[0], x[1],
               perigee_get_number(solver, "objective"));
    }
    if (failed)
        fprintf(stderr, "%s\n", perigee_message(solver));
    perigee_free(solver);
    return failed;
}
