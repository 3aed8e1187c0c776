"""The Python package: linprog beside SciPy's, and a control QP that is solved again and again."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import daqp
import numpy as np
import osqp
import peers
from common import LIMIT, Times, best_of, models_in, print_table
from peers import Vector
from scipy import linalg, optimize, sparse

import perigee

MASSES, HORIZON, STEPS = 6, 30, 1000
MOST_FORCE, MOST_DISPLACEMENT, MOST_KICK = 0.5, 4.0, 0.5


def linprog_arguments(path: Path) -> dict[str, Any]:
    qp = peers.read_qp(path)
    a, n = qp.a, qp.c.size
    lower, upper = qp.lower[n:], qp.upper[n:]
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    return {
        "c": qp.c,
        "A_ub": sparse.vstack([a[above], -a[below]], format="csr"),
        "b_ub": np.concatenate([upper[above], -lower[below]]),
        "A_eq": a[equal],
        "b_eq": upper[equal],
        "bounds": np.column_stack([qp.lower[:n], qp.upper[:n]]),
    }


def call_seconds(linprog: Callable[[], Any]) -> float:
    start = time.perf_counter()
    success = linprog().success
    return time.perf_counter() - start if success else LIMIT


def compare_linprog(folder: Path) -> Times:
    calls: dict[str, Callable[..., Any]] = {
        "perigee": partial(perigee.linprog, options={"time_limit": LIMIT, "threads": 1}),
        "SciPy": partial(optimize.linprog, options={"time_limit": LIMIT}),
    }
    times: Times = {solver: {} for solver in calls}
    for name, path in models_in(folder).items():
        arguments = linprog_arguments(path)
        for solver, call in calls.items():
            times[solver][name] = best_of(partial(call_seconds, partial(call, **arguments)))
    return times


@dataclass
class Control:
    """Minimise x'Hx/2 with |x| <= most and |Ax - shift @ state| <= width."""

    h: Any
    a: Any
    most: Vector
    shift: Vector
    width: Vector

    def sides(self, state: Vector) -> tuple[Vector, Vector]:
        middle = self.shift @ state
        return middle - self.width, middle + self.width

    def solver(self, lower: Vector, upper: Vector) -> perigee.Solver:
        zeros = np.zeros(self.most.size)
        return perigee.Solver(
            zeros, self.a, lower, upper, -self.most, self.most, H=self.h, threads=1
        )


def masses_on_springs() -> tuple[Vector, Vector]:
    """A row of masses between two walls, with an actuator for each pair, in steps of 0.5 s."""
    n, zero = MASSES, np.zeros((MASSES, MASSES))
    springs = np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n)
    pulls = np.kron(np.eye(n // 2), [[1], [-1]])
    pulls[[3, 4]] = pulls[[4, 3]]
    flow = np.zeros((2 * n + n // 2, 2 * n + n // 2))
    flow[: 2 * n] = np.block([[zero, np.eye(n), 0 * pulls], [springs, zero, pulls]])
    step = linalg.expm(0.5 * flow)
    return step[: 2 * n, : 2 * n], step[: 2 * n, 2 * n :]


def with_states(drift: Vector, push: Vector, horizon: int = HORIZON) -> Control:
    """The variables are the forces and then the states, and the rows are the dynamics."""
    (nx, nu), each = push.shape, sparse.eye(horizon)
    states = sparse.eye(horizon * nx) - sparse.kron(sparse.eye(horizon, k=-1), drift)
    a = sparse.hstack([-sparse.kron(each, push), states], format="csc")
    limits = np.repeat([MOST_DISPLACEMENT, np.inf], MASSES)
    most = np.concatenate([np.full(horizon * nu, MOST_FORCE), np.tile(limits, horizon)])
    shift = np.vstack([drift, np.zeros(((horizon - 1) * nx, nx))])
    return Control(sparse.eye(most.size, format="csc"), a, most, shift, np.zeros(horizon * nx))


def condensed(whole: Control) -> Control:
    """The variables are departures from the unconstrained optimum, and the rows are the limits."""
    forces, a = whole.a.shape[1] - whole.a.shape[0], whole.a.toarray()
    free = np.vstack([np.eye(forces), -np.linalg.solve(a[:, forces:], a[:, :forces])])
    limited = np.isfinite(whole.most)
    shift = -np.linalg.pinv(a) @ whole.shift
    return Control(
        free.T @ free, free[limited], np.full(forces, np.inf), shift[limited], whole.most[limited]
    )


def closed_loop(whole: Control, drift: Vector, push: Vector) -> Iterator[Vector]:
    """The states under this controller, while the masses are kicked at random."""
    random, state = np.random.default_rng(1), np.zeros(2 * MASSES)
    solver = whole.solver(*whole.sides(state))
    for _ in range(STEPS):
        state[MASSES:] += random.uniform(-MOST_KICK, MOST_KICK, MASSES)
        yield state
        lower, upper = whole.sides(state)
        solver.update(row_lower=lower, row_upper=upper)
        x = solver.solve().x
        state = 0 * state if x is None else drift @ state + push @ x[: push.shape[1]]


Step = Callable[[Vector, Vector], float]  # from the sides to the objective, or NaN


def perigee_afresh(qp: Control) -> Step:
    return lambda lower, upper: qp.solver(lower, upper).solve().objective


def perigee_again(qp: Control) -> Step:
    solver = qp.solver(-qp.width, qp.width)

    def step(lower: Vector, upper: Vector) -> float:
        solver.update(row_lower=lower, row_upper=upper)
        return solver.solve().objective

    return step


def osqp_again(tolerance: float, qp: Control) -> Step:
    limited = np.isfinite(qp.most)
    rows = sparse.vstack([sparse.csr_matrix(qp.a), sparse.eye(qp.most.size, format="csr")[limited]])
    most, solver = qp.most[limited], osqp.OSQP()
    width = np.concatenate([qp.width, most])
    solver.setup(
        sparse.csc_matrix(sparse.triu(qp.h)),
        np.zeros(qp.most.size),
        rows.tocsc(),
        -width,
        width,
        verbose=False,
        eps_abs=tolerance,
        eps_rel=tolerance,
        max_iter=100000,
    )

    def step(lower: Vector, upper: Vector) -> float:
        solver.update(l=np.concatenate([lower, -most]), u=np.concatenate([upper, most]))
        info = solver.solve(raise_error=False).info
        return float(info.obj_val) if info.status == "solved" else np.nan

    return step


def daqp_again(qp: Control) -> Step:
    equality = 5
    h, a = (np.ascontiguousarray(sparse.csr_matrix(matrix).toarray()) for matrix in (qp.h, qp.a))
    most, solver = np.minimum(qp.most, 1e30), daqp.Model()
    width = np.concatenate([most, qp.width])
    solver.setup(
        h, np.zeros(most.size), a, width, -width, np.where(width == 0, equality, 0).astype(np.intc)
    )

    def step(lower: Vector, upper: Vector) -> float:
        solver.update(bupper=np.concatenate([most, upper]), blower=np.concatenate([-most, lower]))
        _, objective, flag, _ = solver.solve()
        return float(objective) if flag > 0 else np.nan

    return step


def compare_control() -> None:
    """Each time includes the set-up. An error is that of the objective, against perigee afresh."""
    drift, push = masses_on_springs()
    whole = with_states(drift, push)
    states = list(closed_loop(whole, drift, push))
    solvers: dict[str, Callable[[Control], Step]] = {
        "perigee, afresh": perigee_afresh,
        "perigee, again": perigee_again,
        "OSQP at 1e-3": partial(osqp_again, 1e-3),
        "OSQP at 1e-8": partial(osqp_again, 1e-8),
        "DAQP": daqp_again,
    }
    for form, qp in ("with its states", whole), ("condensed", condensed(whole)):
        sides, rows = [qp.sides(state) for state in states], []
        for name, prepare in solvers.items():
            start = time.perf_counter()
            step = prepare(qp)
            objectives = np.array([step(*pair) for pair in sides])
            rows.append((name, time.perf_counter() - start, objectives))
        _, afresh, exact = rows[0]
        print(f"## control QP, {form}: {qp.a.shape[0]} rows, {qp.a.shape[1]} columns\n")
        print_table(
            ["Solver", "Optimal", "µs a solve", "Over afresh", "Worst error"],
            (
                [
                    name,
                    np.isfinite(found).sum(),
                    f"{1e6 * seconds / STEPS:.0f}",
                    f"{seconds / afresh:.3f}",
                    f"{np.nanmax(abs(found - exact) / (1 + exact)):.0e}",
                ]
                for name, seconds, found in rows
            ),
        )
