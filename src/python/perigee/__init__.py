"""Linear programs, convex quadratic programs and non-negative least squares, with checked answers.

`linprog` and `nnls` stand in for SciPy's. `solve_qp` solves one QP, and a `Solver` solves a model
again and again as its costs and bounds change. `perigee.cvxpy.PERIGEE` is a solver for CVXPY.
"""

from ._exact import Exact
from ._library import PerigeeError, version
from ._linprog import linprog
from ._nnls import nnls
from ._solver import Result, Solver, solve_qp

__version__ = version()
__all__ = [
    "Exact",
    "PerigeeError",
    "Result",
    "Solver",
    "__version__",
    "linprog",
    "nnls",
    "solve_qp",
]
