#include "solve/strategy.h"

#include "solve/choice.h"

/* Where a factor is too dear, gradient steps get this part of the work that qlppf would take. So if
 * they fail, the solve takes only a quarter longer. */
#define GRADIENT_SHARE 0.25
/* The work of qlppf, in nanoseconds per operation of its factor: twenty factorisations at 25
 * Gflop/s. */
#define QLPPF_WORK_A_FLOP 0.8

Strategy first_strategy(Problem problem, const SolveOptions *options) {
    Strategy strategy = {.method = choose_for_problem(problem, options)};
    strategy.most_work = affordable_work(problem, strategy.method);
    if (solve_is_auto(options))
        strategy.most_flops = affordable_flops(problem.model);
    else if (strategy.method->is_factor_free)
        strategy.most_flops = cheap_flops(problem.model);
    return strategy;
}

static bool needs_no_factor(Strategy strategy, Situation now) {
    return now.is_auto && strategy.method->without_factor && now.refusal != FACTOR_NOT_REFUSED;
}

/* A named method falls back only on another part of itself. */
static bool can_fall_back(Strategy strategy, Situation now) {
    const Method *method = strategy.method;
    return method->fallback && (now.is_auto || method->fallback == method->part_of) &&
           !strategy.lacks_memory;
}

/* Only its factor tells whether an H is definite enough for a dense method, so that is tried first.
 */
static bool needs_rounds(Strategy strategy, Situation now) {
    return !now.is_auto && !now.is_definite && strategy.method->in_rounds;
}

bool strategy_gives_way(Strategy strategy, Situation now) {
    return now.is_open && (needs_no_factor(strategy, now) || can_fall_back(strategy, now) ||
                           needs_rounds(strategy, now));
}

/* Why a solve ends. The method changes at most five times: two dense methods, qlppf, gradient
 * steps, qlppf with a factor of any cost, and gradient steps for good. A named method changes at
 * most twice. The rows go one way through Rows. Between those changes the method turns cautious at
 * most twice, before and after the one combined row. And between all of these the horizon only
 * grows, past at least one of the finitely many bounds each time. */
bool next_strategy(Strategy *strategy, Situation now) {
    Strategy next = *strategy;
    bool admits_point = now.has_least_violation && next.rows == ROWS_AS_READ;
    if (!now.is_open && !admits_point)
        return false;
    if (admits_point) {
        next.recovery = "rounded data";
        next.rows = ROWS_ADMITTING;
    } else if (needs_no_factor(next, now)) {
        next.recovery = "gradient steps";
        next.method = next.method->without_factor;
        next.most_flops = cheap_flops(now.model);
        next.lacks_memory = now.refusal == FACTOR_DID_NOT_FIT;
        next.most_work =
            next.lacks_memory ? 0 : GRADIENT_SHARE * QLPPF_WORK_A_FLOP * now.refused_flops;
    } else if (can_fall_back(next, now)) {
        next.recovery = "second method";
        if (next.method->is_factor_free)
            next.most_flops = 0;
        next.most_work = 0;
        next.method = next.method->fallback;
    } else if (needs_rounds(next, now)) {
        next.recovery = "rounds";
        next.method = next.method->in_rounds;
    } else if (now.next_horizon > 0) {
        next.recovery = "far bounds";
        next.horizon = now.next_horizon;
    } else if (now.is_tuned && next.method->wants_presolve && !next.is_cautious) {
        next.recovery = "caution";
        next.is_cautious = true;
        next.horizon = 0;
    } else if (now.has_dependent_row && !next.combines_row && next.rows != ROWS_WIDENED) {
        next.recovery = "combined row";
        next.combines_row = true;
        next.is_cautious = false;
    } else if (now.may_widen_rows && next.rows != ROWS_WIDENED) {
        next.recovery = "wider rows";
        next.rows = ROWS_WIDENED;
        next.is_cautious = next.combines_row = false;
    } else {
        return false;
    }
    *strategy = next;
    return true;
}
