"""Models that are edited and solved again, beside highspy and GLPK; and the cost of one small call.

Each loop runs once on perigee, which fixes its edits. Every solver then replays the same edits, and
must find the same objectives. The first solve is not timed.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

import cobra
import highspy
import numpy as np
import qpsolvers
import swiglpk as glpk
from common import print_table
from peers import Vector
from scipy import sparse

import perigee

REPEATS, TRIAL_EDITS = 3, 500
CUTS, WIDTHS, ROLL = 100, 120, 10000
AGREEMENT = 1e-6


@dataclass
class Edit:
    costs: dict[int, float] = field(default_factory=dict)
    bounds: dict[int, tuple[float, float]] = field(default_factory=dict)
    column: Vector | None = None  # with a cost of 1, and at least 0
    row: Vector | None = None  # at most `side`
    side: float = 0


Step = Callable[[Edit], float]  # to the objective, or NaN


def perigee_steps(model: perigee.Solver) -> Step:
    solver = perigee.Solver(*parts_of(model), threads=1)

    def step(edit: Edit) -> float:
        if edit.costs:
            solver.update(c=edit.costs)
        if edit.bounds:
            lower, upper = ({j: pair[k] for j, pair in edit.bounds.items()} for k in (0, 1))
            solver.update(lower=lower, upper=upper)
        if edit.column is not None:
            solver.add_columns(1, edit.column)
        if edit.row is not None:
            solver.add_rows(edit.row, upper=edit.side)
        return solver.solve().objective

    return step


def parts_of(model: perigee.Solver) -> tuple[Any, ...]:
    return model.c, model.A, model.row_lower, model.row_upper, model.lower, model.upper


def highs_steps(model: perigee.Solver, strategy: int) -> Step:
    c, a, row_lower, row_upper, lower, upper = parts_of(model)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "simplex_strategy": strategy}.items():
        highs.setOptionValue(name, value)
    highs.addRows(row_lower.size, row_lower, row_upper, 0, np.zeros(1), np.zeros(0), np.zeros(0))
    highs.addCols(c.size, c, lower, upper, a.nnz, a.indptr[:-1], a.indices, a.data)

    def step(edit: Edit) -> float:
        for j, cost in edit.costs.items():
            highs.changeColCost(j, cost)
        for j, pair in edit.bounds.items():
            highs.changeColBounds(j, *pair)
        if edit.column is not None:
            index = np.flatnonzero(edit.column)
            highs.addCol(1, 0, np.inf, index.size, index, edit.column[index])
        if edit.row is not None:
            index = np.flatnonzero(edit.row)
            highs.addRow(-np.inf, edit.side, index.size, index, edit.row[index])
        highs.run()
        is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(highs.getObjectiveValue()) if is_optimal else np.nan

    return step


def glpk_bounds(lower: float, upper: float) -> tuple[int, float, float]:
    kinds = [[glpk.GLP_DB, glpk.GLP_LO], [glpk.GLP_UP, glpk.GLP_FR]]
    kind = glpk.GLP_FX if lower == upper else kinds[int(np.isinf(lower))][int(np.isinf(upper))]
    return kind, float(lower), float(upper)


def glpk_entries(index: Any, values: Vector) -> tuple[Any, ...]:
    places, numbers = glpk.intArray(index.size + 1), glpk.doubleArray(index.size + 1)
    for k, (place, number) in enumerate(zip(index.tolist(), values.tolist(), strict=True), 1):
        places[k], numbers[k] = place + 1, number
    return index.size, places, numbers


def glpk_steps(model: perigee.Solver, method: int) -> Step:
    c, a, row_lower, row_upper, lower, upper = parts_of(model)
    lp, settings = glpk.glp_create_prob(), glpk.glp_smcp()
    glpk.glp_term_out(glpk.GLP_OFF)
    glpk.glp_init_smcp(settings)
    settings.meth = method

    def add_column(cost: float, bounds: tuple[float, float], index: Any, values: Vector) -> None:
        j = glpk.glp_add_cols(lp, 1)
        glpk.glp_set_obj_coef(lp, j, cost)
        glpk.glp_set_col_bnds(lp, j, *glpk_bounds(*bounds))
        glpk.glp_set_mat_col(lp, j, *glpk_entries(index, values))

    for sides in zip(row_lower, row_upper, strict=True):
        glpk.glp_set_row_bnds(lp, glpk.glp_add_rows(lp, 1), *glpk_bounds(*sides))
    for j in range(c.size):
        part = slice(a.indptr[j], a.indptr[j + 1])
        add_column(c[j], (lower[j], upper[j]), a.indices[part], a.data[part])

    def step(edit: Edit) -> float:
        for j, cost in edit.costs.items():
            glpk.glp_set_obj_coef(lp, j + 1, cost)
        for j, pair in edit.bounds.items():
            glpk.glp_set_col_bnds(lp, j + 1, *glpk_bounds(*pair))
        if edit.column is not None:
            index = np.flatnonzero(edit.column)
            add_column(1, (0, np.inf), index, edit.column[index])
        if edit.row is not None:
            index, i = np.flatnonzero(edit.row), glpk.glp_add_rows(lp, 1)
            glpk.glp_set_row_bnds(lp, i, *glpk_bounds(-np.inf, edit.side))
            glpk.glp_set_mat_row(lp, i, *glpk_entries(index, edit.row[index]))
        glpk.glp_simplex(lp, settings)
        is_optimal = glpk.glp_get_status(lp) == glpk.GLP_OPT
        return float(glpk.glp_get_obj_val(lp)) if is_optimal else np.nan

    return step


# Each peer is given its primal and its dual simplex method, and the faster counts.
SOLVERS: dict[str, list[Callable[[perigee.Solver], Step]]] = {
    "perigee": [perigee_steps],
    "highspy": [lambda model: highs_steps(model, 1), lambda model: highs_steps(model, 4)],
    "GLPK": [
        lambda model: glpk_steps(model, glpk.GLP_PRIMAL),
        lambda model: glpk_steps(model, glpk.GLP_DUALP),
    ],
}
Loop = tuple[perigee.Solver, list[Edit]]


def metabolism() -> perigee.Solver:
    """iJO1366, with one column for each reaction. It minimises minus the growth."""
    model = cobra.io.read_sbml_model(str(files(cobra) / "data" / "iJO1366.xml.gz"))
    a = sparse.csc_array(cobra.util.create_stoichiometric_matrix(model))
    lower, upper = np.array([reaction.bounds for reaction in model.reactions]).T
    costs = [-reaction.objective_coefficient for reaction in model.reactions]
    return perigee.Solver(costs, a, 0, 0, lower, upper)


def flux_variability() -> Loop:
    """The least of each flux and then the greatest, at 90% of the best growth."""
    model = metabolism()
    last = int(np.argmin(model.c))
    model.update(lower={last: -0.9 * model.solve().objective})
    edits = []
    for sign in 1.0, -1.0:
        for j in range(model.shape[1]):
            edits.append(Edit(costs={last: 0.0, j: sign}))
            last = j
    return model, edits


def knock_outs() -> Loop:
    model = metabolism()
    bounds = list(zip(model.lower.tolist(), model.upper.tolist(), strict=True))
    return model, [Edit(bounds={j - 1: bounds[j - 1], j: (0, 0)}) for j in range(1, len(bounds))]


def best_pattern(widths: Any, prices: Vector) -> Vector:
    """The unbounded knapsack, by dynamic programming over the width used."""
    worth, last = np.zeros(ROLL + 1), np.full(ROLL + 1, -1)
    for k, width in enumerate(widths):
        for _ in range(ROLL // width):
            gain = worth[:-width] + prices[k]
            is_better = gain > worth[width:] + 1e-12
            worth[width:][is_better], last[width:][is_better] = gain[is_better], k
    pattern, left = np.zeros(len(widths)), ROLL
    while last[left] >= 0:
        pattern[last[left]] += 1
        left -= widths[last[left]]
    return pattern


def cutting_stock() -> Loop:
    """Gilmore and Gomory's column generation, to its end."""
    random = np.random.default_rng(1)
    widths, demands = random.integers(ROLL // 20, ROLL // 2, WIDTHS), random.integers(5, 99, WIDTHS)
    model, master = (
        perigee.Solver(np.ones(WIDTHS), np.diag(ROLL // widths), demands) for _ in range(2)
    )

    def edits() -> Iterator[Edit]:
        while (prices := master.solve().y) is not None:
            pattern = best_pattern(widths, prices)
            if prices @ pattern < 1 + 1e-7:
                return
            master.add_columns(1, pattern)
            yield Edit(column=pattern)

    return model, list(edits())


def cuts(path: Path) -> Loop:
    """Each cut takes 2% off the sum of 20 columns that are strictly between their bounds."""
    random, model = np.random.default_rng(1), perigee.Solver.read(path)
    edits: list[Edit] = []
    solver, result = perigee.Solver(*parts_of(model)), model.solve()
    while len(edits) < CUTS and result.x is not None:
        inside = np.flatnonzero((result.x > model.lower + 1) & (result.x < model.upper - 1))
        row = np.zeros(result.x.size)
        row[random.choice(inside, 20, replace=False)] = 1
        edits.append(Edit(row=row, side=0.98 * float(row @ result.x)))
        solver.add_rows(row, upper=edits[-1].side)
        result = solver.solve()
    return model, edits


def replay(prepare: Callable[[perigee.Solver], Step], loop: Loop) -> tuple[float, Vector]:
    model, edits = loop
    step = prepare(model)
    step(Edit())
    start = time.perf_counter()
    objectives = [step(edit) for edit in edits]
    return (time.perf_counter() - start) / len(edits), np.array(objectives)


def fastest_of(
    ways: list[Callable[[perigee.Solver], Step]], loop: Loop
) -> Callable[[perigee.Solver], Step]:
    """On the first edits, since the slower way may take twenty times as long."""
    model, edits = loop
    return min(ways, key=lambda prepare: replay(prepare, (model, edits[:TRIAL_EDITS]))[0])


def compare_loops(netlib: Path | None) -> None:
    loops = {
        "flux variability": flux_variability(),
        "knock-outs": knock_outs(),
        "cutting stock": cutting_stock(),
    }
    if netlib:
        loops["cuts"] = cuts(next(netlib.glob("80bau3b*")))
    rows = []
    for name, loop in loops.items():
        seconds, objectives = {}, {}
        for solver, ways in SOLVERS.items():
            prepare = fastest_of(ways, loop)
            runs = [replay(prepare, loop) for _ in range(REPEATS)]
            seconds[solver], objectives[solver] = min(runs, key=lambda run: run[0])
        differing = [
            int(np.sum(~np.isclose(found, objectives["perigee"], AGREEMENT, AGREEMENT, True)))
            for found in (objectives["highspy"], objectives["GLPK"])
        ]
        rows.append(
            [
                name,
                len(loop[1]),
                *(f"{1e6 * each:.0f}" for each in seconds.values()),
                *(f"{seconds['perigee'] / seconds[peer]:.2f}" for peer in ("highspy", "GLPK")),
                "{} and {}".format(*differing),
            ]
        )
    print("## loops: µs a solve\n")
    print_table(["Loop", "Solves", *SOLVERS, "Over highspy", "Over GLPK", "Other objectives"], rows)


def compare_small_calls() -> None:
    p, q = np.array([[4.0, 1], [1, 2]]), np.array([1.0, 1])
    parts = p, q, -np.eye(2), np.zeros(2), np.ones((1, 2)), np.ones(1)
    perigee.qpsolvers.register()
    calls: dict[str, Callable[[], object]] = {
        "perigee.solve_qp": lambda: perigee.solve_qp(*parts),
        "perigee through qpsolvers": lambda: qpsolvers.solve_qp(*parts, solver="perigee"),
        "PIQP through qpsolvers": lambda: qpsolvers.solve_qp(*parts, solver="piqp"),
    }
    seconds = dict.fromkeys(calls, np.inf)
    for _ in range(20):
        for name, call in calls.items():
            start = time.perf_counter()
            for _ in range(200):
                call()
            seconds[name] = min(seconds[name], (time.perf_counter() - start) / 200)
    print("## a QP of two variables\n")
    piqp = seconds["PIQP through qpsolvers"]
    print_table(
        ["Call", "µs", "Over PIQP"],
        ([name, f"{1e6 * each:.1f}", f"{each / piqp:.2f}"] for name, each in seconds.items()),
    )
