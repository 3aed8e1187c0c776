"""Linear programs, convex quadratic programs and non-negative least squares, with checked answers.

`linprog` and `nnls` stand in for SciPy's. `solve_qp`, `lcp` and `ldp` solve one problem or a stack,
and a `Solver` holds a model that can be read, edited and solved again. The modules `cvxpy`,
`linopy`, `optlang`, `pyomo` and `qpsolvers` of this package serve the packages of those names.
"""

import importlib
from types import ModuleType

from ._exact import Exact
from ._library import PerigeeError, version
from ._linprog import linprog
from ._nnls import nnls
from ._qp import lcp, ldp, solve_qp
from ._result import Conflict, Result
from ._solver import Solver
from ._stack import Results

__version__ = version()
__all__ = [
    "Conflict",
    "Exact",
    "PerigeeError",
    "Result",
    "Results",
    "Solver",
    "__version__",
    "lcp",
    "ldp",
    "linprog",
    "nnls",
    "solve_qp",
]


def __getattr__(name: str) -> ModuleType:
    """Each of these needs the package of its name, so it is imported when it is first used."""
    if name in ("cvxpy", "linopy", "optlang", "pyomo", "qpsolvers"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
