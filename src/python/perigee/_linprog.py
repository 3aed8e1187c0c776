"""Linear programs, as in SciPy."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._exact import numbers
from ._labels import by_columns, by_rows
from ._library import MatrixLike, Vector, real
from ._qp import rows_of, stack
from ._result import Result
from ._solver import Solver

SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
RENAMED = {"maxiter": "iteration_limit", "disp": "log"}
OWN_OPTIONS = (
    "tol",
    "abs_tol",
    "iteration_limit",
    "threads",
    "crossover",
    "variant",
    "set",
    "log",
    "exact",
)
TOLERANCES = (
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
)
FLAGS = ("disp", "presolve")
NUMBERS = ("maxiter", "time_limit", "mip_rel_gap", "mip_max_nodes", *TOLERANCES)
PRICING_RULES = ("dantzig", "devex", "steepest", "steepest-devex")
DEFAULT_TOLERANCE, LEAST_TOLERANCE = 1e-8, 1e-14
SCIPY_FEASIBILITY_TOLERANCE = 1e-7
OUTCOMES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "inaccurate": (4, "Numerical difficulties: the best point does not pass the check."),
}


def read_bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """One pair for all variables or one for each, in which None means no bound."""
    pairs = numbers("bounds", (0, np.inf) if bounds is None else bounds)
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.shape != (n, 2):
        if pairs.size != 2 or pairs.ndim > 2:
            raise ValueError(
                f"bounds must be one pair or {n} pairs, and has the shape {pairs.shape}"
            )
        pairs = np.tile(pairs.ravel(), (n, 1))
    lower, upper = pairs.T
    lacks_lower, lacks_upper = np.isnan(real("bounds", pairs)).T
    return np.where(lacks_lower, -np.inf, lower), np.where(lacks_upper, np.inf, upper)


def warn(message: str) -> None:
    from scipy.optimize import OptimizeWarning

    warnings.warn(message, OptimizeWarning, stacklevel=4)


def is_usable(name: str, value: Any) -> bool:
    if name in FLAGS:
        return value in (True, False)
    if name in NUMBERS:
        return isinstance(value, Real) and float(value) >= 0
    if name == "simplex_dual_edge_weight_strategy":
        return value in PRICING_RULES
    return name in OWN_OPTIONS


def read_options(method: str, given: Mapping[str, Any], has_integers: bool) -> dict[str, Any]:
    """SciPy's methods all mean auto. Its tolerances tighten the check; see also `admit`."""
    if has_integers and method not in SCIPY_METHODS[1:]:
        raise ValueError("perigee solves continuous models only, so integrality must be 0")
    if has_integers:
        warn(f"The method {method} ignores integrality, as it does in SciPy")
    options: dict[str, Any] = {"method": "auto" if method in SCIPY_METHODS else method}
    for name, value in given.items():
        if value is not None and not is_usable(name, value):
            warn(f"Unrecognized options or values are ignored: {name}={value!r}")
        elif value is not None and name in TOLERANCES:
            options["tol"] = max(LEAST_TOLERANCE, min(value, options.get("tol", DEFAULT_TOLERANCE)))
        elif name in (*OWN_OPTIONS, *RENAMED, "time_limit"):
            options[RENAMED.get(name, name)] = bool(value) if name in FLAGS else value
    return options


def admit(solver: Solver, refusal: Result, given: Mapping[str, Any]) -> Result:
    """For a model that has no vertex: solves it again, and overlooks as much as SciPy would."""
    asked = given.get("primal_feasibility_tolerance")
    if asked is None or not is_usable("primal_feasibility_tolerance", asked):
        asked = SCIPY_FEASIBILITY_TOLERANCE
    if given.get("exact") or given.get("tol") is not None or asked <= DEFAULT_TOLERANCE:
        return refusal
    if asked <= SCIPY_FEASIBILITY_TOLERANCE and not refusal.warnings:
        return refusal  # one that is infeasible by so little comes with a warning
    solver.set_options(tol=min(asked, 1))
    return solver.solve()


def restate(result: Result, sides: Vector, inequalities: int, bounds: tuple[Vector, Vector]) -> Any:
    from scipy.optimize import OptimizeResult

    status, message = OUTCOMES[result.status]
    x, y, z, activity = result.x, result.y, result.z, result.activity
    parts: dict[str, tuple[Any, Any]] = dict.fromkeys(
        ("ineqlin", "eqlin", "lower", "upper"), (None, None)
    )
    never_began = status == 1 and result.iterations == 0
    if x is None or y is None or z is None or activity is None or never_began:
        x = None
    else:
        left = sides - activity
        parts = {
            "ineqlin": (left[:inequalities], y[:inequalities]),
            "eqlin": (left[inequalities:], y[inequalities:]),
            "lower": (x - bounds[0], np.maximum(z, 0)),
            "upper": (bounds[1] - x, np.minimum(z, 0)),
        }
    return OptimizeResult(
        x=x,
        fun=None if x is None else result.objective,
        slack=parts["ineqlin"][0],
        con=parts["eqlin"][0],
        success=status == 0,
        status=status,
        message=" ".join([message, *result.warnings]),
        nit=result.iterations,
        **({"mip_gap": 0.0, "mip_dual_bound": 0.0, "mip_node_count": 0} if status == 0 else {}),
        **{
            name: OptimizeResult(residual=one, marginals=other)
            for name, (one, other) in parts.items()
        },
    )


def linprog(
    c: ArrayLike,
    A_ub: MatrixLike = None,
    b_ub: ArrayLike | None = None,
    A_eq: MatrixLike = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> Any:
    """Minimises c'x with A_ub x <= b_ub, A_eq x = b_eq and bounds, like scipy.optimize.linprog.

    It returns SciPy's OptimizeResult, whose x is a vertex. `method` and `options` may also be those
    of the command line. Integer variables are refused, and so is a callback, as SciPy's default
    method refuses it.
    """
    has_integers = integrality is not None and bool(np.any(integrality))
    own_options = read_options(method.lower(), options or {}, has_integers)
    if callback is not None:
        raise NotImplementedError("perigee does not support the callback interface")
    (A_ub, A_eq), _, (c, bounds, x0) = by_columns([A_ub, A_eq], None, [c, bounds, x0])
    costs = np.atleast_1d(numbers("c", c).squeeze())
    if costs.ndim != 1 or costs.size == 0:
        raise ValueError(f"c must be a vector that is not empty, and has the shape {costs.shape}")
    blocks, sides = [], []
    for name, matrix, side in ("A_ub", A_ub, b_ub), ("A_eq", A_eq, b_eq):
        if matrix is not None and np.ndim(matrix) != 2:
            raise ValueError(f"{name} must have exactly two dimensions")
        matrix, side = by_rows(matrix, side)
        side = np.atleast_1d(numbers(name, [] if side is None else side).squeeze())
        matrix, side = rows_of(
            name, np.empty((0, costs.size)) if matrix is None else matrix, side, costs.size
        )
        if not np.isfinite(real(name, side)).all():
            raise ValueError(f"the right-hand side of {name} must not contain inf, nan or None")
        blocks.append(matrix)
        sides.append(side)
    row_upper, limits = np.concatenate(sides), read_bounds(bounds, costs.size)
    solver = Solver(
        costs,
        stack([block for block in blocks if block.shape[0]] or blocks[:1]),
        np.concatenate([np.full(sides[0].size, -np.inf), sides[1]]),
        row_upper,
        *limits,
        **own_options,
    )
    result = solver.solve(x=x0)
    if result.status in ("infeasible", "optimal") and result.basis is None:
        result = admit(solver, result, options or {})
    answer = restate(
        result,
        real("b", row_upper),
        sides[0].size,
        (real("bounds", limits[0]), real("bounds", limits[1])),
    )
    if result.exact:
        answer.exact = result.exact
    answer.crossover_nit = int(solver._handle.number(b"pivots"))
    return answer
