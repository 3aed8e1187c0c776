#include "check/remarks.h"

#include <stdio.h>

enum { NAME_SIZE = 128 };

/* As "row 'demand'" or "a bound of column 'x'". */
static const char *name_most_violated(const Model *model, Verdict verdict, char name[NAME_SIZE]) {
    int v = verdict.most_violated, k = v < model->cols ? v : v - model->cols;
    const Names *names = v < model->cols ? &model->col_names : &model->row_names;
    const char *what = v < model->cols ? "a bound of column" : "row";
    if (k < names->count)
        snprintf(name, NAME_SIZE, "%s '%.80s'", what, names_get(names, k));
    else
        snprintf(name, NAME_SIZE, "%s %d", what, k + 1);
    return name;
}

void warn_of_violation(const Model *model, Verdict verdict, Warnings *warnings) {
    char name[NAME_SIZE];
    warn_at(warnings, NULL, 0,
            "%s is violated by %.2g, which is within the rounding error of its large terms",
            name_most_violated(model, verdict, name), verdict.absolute.primal);
}

void warn_of_rounded_data(const Model *model, Verdict verdict, Warnings *warnings) {
    char name[NAME_SIZE];
    warn_at(warnings, NULL, 0,
            "no point is exactly feasible, as if the data were rounded; this one is within the "
            "tolerance, and violates %s by %.2g",
            name_most_violated(model, verdict, name), verdict.absolute.primal);
}

void warn_of_least_violation(const Model *model, Verdict least, double tolerance,
                             Warnings *warnings) {
    char name[NAME_SIZE], advice[NAME_SIZE] = "";
    if (tolerance > 0)
        snprintf(advice, sizeof advice, "; if its data are rounded, --tol %g would admit it",
                 tolerance);
    warn_at(warnings, NULL, 0,
            "the model is infeasible by little: the best point violates %s by %.2g%s",
            name_most_violated(model, least, name), least.absolute.primal, advice);
}

void warn_of_cancellation(Verdict verdict, double allowed, Warnings *warnings) {
    double error = larger(verdict.absolute.gap, verdict.complementarity);
    if (smaller(error, verdict.objective_rounding) > allowed)
        warn_at(warnings, NULL, 0,
                "the objective is a difference of large terms, whose rounding leaves it uncertain "
                "by about %.1g",
                smaller(error, verdict.objective_rounding));
}

void warn_of_doubt(Warnings *warnings) {
    warn_at(warnings, NULL, 0,
            "the residuals are small, but only beside huge values or duals, or in columns with "
            "much room; no accurate solve confirmed that this point is optimal");
}

void warn_of_distance(double distance, Warnings *warnings) {
    warn_at(warnings, NULL, 0,
            "the objective is within the tolerance, but it is so flat that x may be off by up to "
            "about %.1g",
            distance);
}
