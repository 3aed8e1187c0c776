"""A Pyomo model that changes between solves, beside HiGHS's persistent solver."""

import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from common import print_table

import perigee

PLANTS, HOURS, SOLVES, REPEATS = 30, 96, 40, 3


def dispatch(random: np.random.Generator) -> Any:
    """Plants with ramps meet a load. The load, the prices and the efficiencies are parameters."""
    m = pyo.ConcreteModel()
    plants, hours = range(PLANTS), range(HOURS)
    m.load_in = pyo.Param(hours, initialize=lambda _, t: 900 + 300 * np.sin(t / 4), mutable=True)
    m.price = pyo.Param(plants, initialize=lambda *_: random.uniform(10, 90), mutable=True)
    m.efficiency = pyo.Param(plants, initialize=0.9, mutable=True)
    m.p = pyo.Var(plants, hours, bounds=(0, 80))
    m.balance = pyo.Constraint(
        hours, rule=lambda m, t: sum(m.efficiency[g] * m.p[g, t] for g in plants) == m.load_in[t]
    )
    m.ramp = pyo.Constraint(
        plants, hours[1:], rule=lambda m, g, t: (-10, m.p[g, t] - m.p[g, t - 1], 10)
    )
    m.cost = pyo.Objective(expr=sum(m.price[g] * m.p[g, t] for g in plants for t in hours))
    return m


def run(name: str) -> tuple[float, list[float]]:
    random = np.random.default_rng(1)
    model, solver, objectives = dispatch(random), pyo.SolverFactory(name), []
    start = time.perf_counter()
    for _ in range(SOLVES):
        for hour in model.load_in:
            model.load_in[hour] = model.load_in[hour].value * random.uniform(0.99, 1.01)
        plant = int(random.integers(PLANTS))
        model.price[plant], model.efficiency[plant] = random.uniform((10, 0.85), (90, 0.95))
        objectives.append(solver.solve(model, options={"threads": 1}).problem.upper_bound)
    return time.perf_counter() - start, objectives


def compare_pyomo() -> None:
    perigee.pyomo.register()
    rounds = [[run(name) for name in ("perigee_persistent", "appsi_highs")] for _ in range(REPEATS)]
    assert np.allclose(rounds[0][0][1], rounds[0][1][1], 1e-7)
    ours, theirs = (min(each[k][0] for each in rounds) for k in (0, 1))
    print(f"## {SOLVES} solves of a changing Pyomo model\n")
    print_table(
        ["perigee, s", "appsi_highs, s", "Ratio"],
        [[f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"]],
    )
