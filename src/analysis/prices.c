#include "analysis/prices.h"

#include "analysis/kkt_offer.h"
#include "model/tidy.h"

/* Takes the next item off a list. A comma within brackets belongs to a name. */
static Span next_item(Span *list) {
    int length = 0;
    for (int depth = 0; length < list->length && (list->text[length] != ',' || depth > 0); length++)
        depth +=
            (strchr("([", list->text[length]) != NULL) - (strchr(")]", list->text[length]) != NULL);
    Span item = {list->text, length};
    length = smaller_int(length + 1, list->length);
    *list = (Span){list->text + length, list->length - length};
    return span_trimmed(item);
}

static bool is_listed(Span list, const char *name) {
    while (list.length > 0)
        if (span_matches(next_item(&list), name))
            return true;
    return false;
}

bool prices_have_rows(const Model *model, Span list, Error *error) {
    while (list.length > 0) {
        Span item = next_item(&list);
        int i = 0;
        while (i < model->rows && !span_matches(item, names_get(&model->row_names, i)))
            i++;
        if (i == model->rows)
            return FAIL_USAGE(error, "--prices names '%.*s', and the model has no such row",
                              QUOTED(item));
    }
    return true;
}

/* The drift of the bound that a variable is on, or nearer to. Those of an equation move together.
 * Sets *bound, to NaN if the variable is free. */
static Drift drift_of_bound(const Model *model, const Solution *optimum, int v, double sign,
                            double *bound) {
    double lower = model_lower(model, v), upper = model_upper(model, v),
           value = v < model->cols ? optimum->x[v] : optimum->activity[v - model->cols];
    bool is_lower = lower == upper || value - lower <= upper - value;
    *bound = is_lower ? lower : upper;
    if (isinf(*bound)) {
        *bound = NAN;
        return (Drift){v};
    }
    return (Drift){v, is_lower ? sign : 0, !is_lower || lower == upper ? sign : 0};
}

typedef End Study(Kkt *kkt, const Budget *budget, Solution *solution);

static Outcome study_optimum(Study *study, const Model *model, Budget *budget, Solution *solution,
                             Error *error) {
    Kkt kkt;
    Team team;
    team_start(&team, budget_team(budget));
    End end = kkt_create(&kkt, model, 0, NULL, &team) ? kkt_adopt(&kkt, solution) : END_FAILED;
    if (end == END_OPTIMAL)
        end = study(&kkt, budget, solution);
    kkt_free(&kkt);
    return budget_outcome(budget, end, error);
}

/* The slope as the side moves this way. A dual that took steps to find must pass the check. */
static End find_price(Kkt *kkt, Referee *referee, Tolerance tolerance, Drift drift, double *slope) {
    Simplex *simplex = &kkt->driver.simplex;
    long steps = simplex->steps;
    double length;
    kkt_aim(kkt, 1, &drift);
    End end = kkt_settle(kkt, INFINITY, &length);
    if (end == END_OPTIMAL && simplex->steps > steps && !kkt_offer(kkt, referee, tolerance))
        end = END_STALLED;
    *slope = end == END_OPTIMAL ? kkt_slope(kkt) : NAN;
    kkt_aim(kkt, 0, NULL);
    if (team_must_stop(simplex->team, 0))
        return END_STOPPED;
    return end == END_INFEASIBLE ? END_OPTIMAL : end;
}

static End price_rows(Kkt *kkt, const Budget *budget, Solution *solution) {
    const Model *model = kkt->model;
    Tolerance tolerance = budget->options->tolerance;
    Referee *referee = referee_create(model, tolerance);
    Prices prices = {0, NEW_UNSET(&solution->pool, Price, model->rows)};
    End end = referee && prices.of ? END_OPTIMAL : END_FAILED;
    /* A stretch within the simplex tolerance may be only rounding, and its slope would mislead. */
    kkt->least_room = kkt->driver.simplex.tolerance;
    for (int i = 0; i < model->rows && end == END_OPTIMAL; i++) {
        if (!is_listed(budget->options->prices, names_get(&model->row_names, i)))
            continue;
        double side, slope[2] = {0};
        for (int rises = 0; rises < 2 && end == END_OPTIMAL; rises++)
            end =
                find_price(kkt, referee, tolerance,
                           drift_of_bound(model, solution, model->cols + i, rises ? 1 : -1, &side),
                           &slope[rises]);
        prices.of[prices.count++] = (Price){i, 0 - slope[0], slope[1]};
    }
    if (end == END_OPTIMAL)
        solution->prices = prices;
    referee_free(referee);
    return end;
}

Outcome find_prices(const Model *model, Budget *budget, Solution *solution, Error *error) {
    return study_optimum(price_rows, model, budget, solution, error);
}

/* Where a number that drifts from `start` ends its range. */
static double end_of_range(Kkt *kkt, Drift drift, double start, double sign, double most) {
    kkt_aim(kkt, 1, &drift);
    double reach = kkt_reach(kkt, most);
    kkt_aim(kkt, 0, NULL);
    return isinf(reach) ? sign * reach
                        : tidy(start + sign * reach, TIDY_NOISE * (fabs(start) + reach));
}

static End range_active_set(Kkt *kkt, const Budget *budget, Solution *solution) {
    const Model *model = kkt->model;
    Pool *pool = &solution->pool;
    Ranges cost = {NEW_UNSET(pool, double, model->cols), NEW_UNSET(pool, double, model->cols)},
           bounds = {NEW_UNSET(pool, double, kkt->pairs), NEW_UNSET(pool, double, kkt->pairs)};
    (void)budget;
    if (pool->failed)
        return END_FAILED;
    for (int v = 0; v < kkt->pairs; v++) {
        if (team_must_stop(kkt->driver.simplex.team, 0))
            return END_STOPPED;
        for (int sign = -1; sign <= 1; sign += 2) {
            double bound, width = model_upper(model, v) - model_lower(model, v);
            Drift drift = drift_of_bound(model, solution, v, sign, &bound);
            double most = drift.lower > drift.upper ? width : INFINITY;
            (sign < 0 ? bounds.low : bounds.high)[v] =
                isnan(bound) ? sign * (double)INFINITY
                             : end_of_range(kkt, drift, bound, sign, most);
            if (v < model->cols)
                (sign < 0 ? cost.low : cost.high)[v] =
                    end_of_range(kkt, (Drift){v, .cost = sign}, model->cost[v], sign, INFINITY);
        }
    }
    solution->cost_range = cost;
    solution->bound_range = bounds;
    return END_OPTIMAL;
}

Outcome find_ranges_of_qp(const Model *model, Budget *budget, Solution *solution, Error *error) {
    return study_optimum(range_active_set, model, budget, solution, error);
}
