"""perigee as a solver interface of optlang. In COBRApy: model.solver = perigee.optlang."""

import math
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from optlang import interface

from ._expressions import Polynomial, expression_of, polynomial_of
from ._library import PerigeeError
from ._result import Result
from ._solver import Solver
from ._staging import Staging

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable", "register"]

# COBRApy takes the point of a "numeric" status for an answer, so an unchecked one is "undefined".
STATUSES = {
    "optimal": interface.OPTIMAL,
    "infeasible": interface.INFEASIBLE,
    "unbounded": interface.UNBOUNDED,
    "time_limit": interface.TIME_LIMIT,
    "iteration_limit": interface.ITERATION_LIMIT,
    "cutoff": interface.CUTOFF,
    "inaccurate": interface.UNDEFINED,
}
DEFAULT_TOLERANCE, LEAST_TOLERANCE = 1e-8, 1e-14
COBRA_TOLERANCE = 1e-7


def register() -> None:
    """Lets COBRApy take the name "perigee", and keep perigee for its quadratic programs."""
    from cobra.util import solver

    solver.solvers["perigee"] = sys.modules[__name__]
    if (name := solver.interface_to_str(__name__)) not in solver.qp_solvers:
        solver.qp_solvers.append(name)


def value_of(item: Any, vector: str) -> float | None:
    """None before a solve, and NaN if the last one gave no such value."""
    result = item.problem._result if item.problem is not None else None
    if result is None:
        return None
    values = getattr(result, vector)
    return math.nan if values is None or item._place is None else float(values[item._place])


class Variable(interface.Variable):  # type: ignore[misc]
    _place: int | None = None

    @interface.Variable.type.setter  # type: ignore[untyped-decorator]
    def type(self, value: str) -> None:
        interface.Variable.type.fset(self, value)
        if self.problem is not None:
            self.problem._note_type(self)
            self.set_bounds(self.lb, self.ub)

    def _get_primal(self) -> float | None:
        return value_of(self, "x")

    @property
    def dual(self) -> float | None:
        return value_of(self, "z")


class Expression:
    """What a constraint and an objective share. The numbers are the truth, and the symbolic
    expression is made from them when it is asked for."""

    problem: Any
    _expression: Any
    _is_stale = False

    def _read(self, expression: Any) -> None:
        self._offset, self._terms, self._products = polynomial_of(expression)

    def _get_expression(self) -> Any:
        if self.problem is not None:
            self.problem.update()
        if self._is_stale:
            self._expression = expression_of(Polynomial(self._offset, self._terms, self._products))
            self._is_stale = False
        return self._expression

    def _model(self) -> Any:
        if self.problem is None:
            raise ValueError("coefficients can be read and set only within a model")
        self.problem.update()
        return self.problem

    def get_linear_coefficients(self, variables: Iterable[Variable]) -> dict[Variable, float]:
        model = self._model()
        return {variable: self._terms.get(model._own(variable), 0.0) for variable in variables}

    def set_linear_coefficients(self, coefficients: Mapping[Variable, float]) -> None:
        model = self._model()
        changes = {model._own(variable): float(value) for variable, value in coefficients.items()}
        for variable, value in changes.items():
            if value:
                self._terms[variable] = value
            else:
                self._terms.pop(variable, None)
        self._is_stale = True
        self._note_terms(changes)

    def _note_terms(self, variables: Iterable[Variable]) -> None:
        raise NotImplementedError

    def _become(self, expression: Any) -> Any:
        old_terms, had_products = self._terms, bool(self._products)
        self._read(expression)
        self._is_stale = True
        if self.problem is not None:
            self.problem._adopt_variables(self)
            self._note_terms([*old_terms, *self._terms])
            self.problem._staging.has_new_hessian |= had_products or bool(self._products)
        return self

    def __iadd__(self, other: Any) -> Any:
        return self._become(self._get_expression() + other)

    def __isub__(self, other: Any) -> Any:
        return self._become(self._get_expression() - other)

    def __imul__(self, other: Any) -> Any:
        return self._become(self._get_expression() * other)

    def __itruediv__(self, other: Any) -> Any:
        return self._become(self._get_expression() / other)


class Constraint(Expression, interface.Constraint):  # type: ignore[misc]
    _INDICATOR_CONSTRAINT_SUPPORT = False
    _place: int | None = None

    def __init__(self, expression: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(expression, *arguments, **keywords)
        self._read(self._expression)

    def _read(self, expression: Any) -> None:
        polynomial = polynomial_of(expression)
        if polynomial.products:
            raise ValueError(f"perigee takes only linear constraints, and {expression} is not one")
        self._offset, self._terms, self._products = polynomial

    def _note_sides(self) -> None:
        if self._place is not None:
            self.problem._staging.rows.rebounded.add(self)

    def _note_terms(self, variables: Iterable[Variable]) -> None:
        if self._place is not None:
            self.problem._staging.changed_entries.update((self, each) for each in variables)
        self._note_sides()  # they take up the offset

    @interface.Constraint.lb.setter  # type: ignore[untyped-decorator]
    def lb(self, value: float | None) -> None:
        interface.Constraint.lb.fset(self, value)
        self._note_sides()

    @interface.Constraint.ub.setter  # type: ignore[untyped-decorator]
    def ub(self, value: float | None) -> None:
        interface.Constraint.ub.fset(self, value)
        self._note_sides()

    @property
    def primal(self) -> float | None:
        activity = value_of(self, "activity")
        return None if activity is None else activity + self._offset

    @property
    def dual(self) -> float | None:
        return value_of(self, "y")


class Objective(Expression, interface.Objective):  # type: ignore[misc]
    def __init__(self, expression: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(expression, *arguments, **keywords)
        self._read(self._expression)

    def _note_terms(self, variables: Iterable[Variable]) -> None:
        self.problem._staging.changed_costs.update(variables)

    @property
    def value(self) -> float | None:
        result = self.problem._result if self.problem is not None else None
        return None if result is None or math.isnan(result.objective) else result.objective


class Configuration(interface.MathematicalProgrammingConfiguration):  # type: ignore[misc]
    """`presolve` is only remembered: COBRApy turns it off to keep GLPK's warm starts, which
    perigee has either way. Other options go to `model.problem.set_options`."""

    def __init__(
        self,
        problem: "Model | None" = None,
        verbosity: int = 0,
        timeout: float | None = None,
        presolve: bool | str = False,
        tolerances: Mapping[str, float] | None = None,
    ) -> None:
        self._tolerances = dict.fromkeys(("feasibility", "optimality"), COBRA_TOLERANCE)
        super().__init__(problem)
        self.verbosity, self.timeout, self.presolve = verbosity, timeout, presolve
        for name, value in (tolerances or {}).items():
            if name in self._tolerances:
                self._set_tolerance(name, value)

    def _set(self, **options: object) -> None:
        if self.problem is not None:
            self.problem._staging.solver.set_options(**options)

    def _set_tolerance(self, name: str, value: float) -> None:
        """COBRApy's default stands for perigee's, which is tighter."""
        least = min((self._tolerances | {name: value}).values())
        is_default = DEFAULT_TOLERANCE <= least <= COBRA_TOLERANCE
        self._set(tol=DEFAULT_TOLERANCE if is_default else max(least, LEAST_TOLERANCE))
        self._tolerances[name] = value

    def _tolerance_functions(self) -> dict[str, tuple[Callable[..., Any], ...]]:
        def accessors(name: str) -> tuple[Callable[..., Any], ...]:
            return lambda: self._tolerances[name], lambda value: self._set_tolerance(name, value)

        return {name: accessors(name) for name in self._tolerances}

    @property
    def verbosity(self) -> int:
        return self._verbosity

    @verbosity.setter
    def verbosity(self, value: int) -> None:
        if value not in (0, 1, 2, 3):
            raise ValueError(f"the verbosity must be 0, 1, 2 or 3, not {value!r}")
        self._set(log=value >= 2)
        self._verbosity = value

    @property
    def timeout(self) -> float | None:
        return self._timeout

    @timeout.setter
    def timeout(self, value: float | None) -> None:
        self._set(time_limit=math.inf if value is None else value)
        self._timeout = value

    @property
    def presolve(self) -> bool | str:
        return self._presolve

    @presolve.setter
    def presolve(self, value: bool | str) -> None:
        self._presolve = value

    def __getstate__(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in ("verbosity", "timeout", "presolve")}
        return settings | {"tolerances": dict(self._tolerances)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)


class Model(interface.Model):  # type: ignore[misc]
    """Every edit reaches one living perigee.Solver, so each solve starts from the last basis."""

    _result: Result | None = None

    def _initialize_problem(self) -> None:
        self._staging = Staging()
        self._integers: set[Variable] = set()

    def _initialize_model_from_problem(self, problem: object) -> None:
        if not isinstance(problem, Solver):
            raise TypeError(f"the problem must be a perigee.Solver, not {type(problem).__name__}")
        self._initialize_problem()
        self._fill(problem.__getstate__())

    def _fill(self, state: dict[str, Any]) -> None:
        """From the state of a Solver."""
        parts = state["arguments"]

        def pairs(lower: str, upper: str) -> Iterable[list[float | None]]:
            both = zip(parts[lower].tolist(), parts[upper].tolist(), strict=True)
            return ([None if math.isinf(bound) else bound for bound in pair] for pair in both)

        x = [
            Variable(name, *bounds, "integer" if is_integer else "continuous")
            for name, bounds, is_integer in zip(
                parts["column_names"], pairs("lower", "upper"), state["integer"], strict=True
            )
        ]
        self._add_variables(x)
        a, rows = parts["A"].tocsr(), []
        for i, sides in enumerate(pairs("row_lower", "row_upper")):
            row = Constraint(0, *sides, name=parts["row_names"][i], sloppy=True)
            part = slice(a.indptr[i], a.indptr[i + 1])
            columns = (x[j] for j in a.indices[part])
            row._terms = dict(zip(columns, a.data[part].tolist(), strict=True))
            row._is_stale = True
            rows.append(row)
        self._add_constraints(rows)
        objective = Objective(parts["constant"], direction=parts["sense"][:3])
        objective._terms = {x[j]: cost for j, cost in enumerate(parts["c"].tolist()) if cost}
        entries = {} if parts["H"] is None else parts["H"].todok()
        objective._products = {
            (x[i], x[j]): value / 2 if i == j else value
            for (i, j), value in entries.items()
            if i <= j
        }
        objective._is_stale = True
        self.objective = objective
        self.problem._take_basis(state["basis"])

    @property
    def problem(self) -> Solver:
        """The Solver, brought up to date. It may be read, written and given options."""
        self._flush()
        columns, rows = self._staging.columns.placed, self._staging.rows.placed
        solver = self._staging.solver
        solver._set_names([each.name for each in columns], [each.name for each in rows])
        return solver

    def _flush(self) -> None:
        self.update()
        if self._staging.is_reshaped():
            self._result = None
        self._staging.flush(self._objective)

    def optimize(self) -> str:
        self._flush()
        for variable in self._integers:
            if variable.lb is None or variable.lb != variable.ub:
                raise PerigeeError(
                    f"{variable.name} is an integer variable that is not fixed, and perigee solves "
                    "continuous models only"
                )
        self._result, self._status = None, None
        self._result = self._staging.solver.solve()
        self._status = STATUSES[self._result.status]
        return str(self._status)

    @property
    def is_integer(self) -> bool:
        self.update()
        return bool(self._integers)

    # What optlang calls for each edit.

    def _own(self, variable: Variable) -> Variable:
        """The model's variable of that name."""
        return variable if variable.problem is self else self._variables[variable.name]

    def _adopt_variables(self, expression: Expression) -> None:
        used = [*expression._terms, *(each for pair in expression._products for each in pair)]
        self._add_variables([each for each in dict.fromkeys(used) if each.problem is not self])

    def _note_type(self, variable: Variable) -> None:
        if variable.type == "continuous":
            self._integers.discard(variable)
        else:
            self._integers.add(variable)

    def _add_variables(self, variables: list[Variable]) -> None:
        for variable in variables:
            super()._add_variables([variable])
            self._staging.columns.add(variable)
            self._note_type(variable)

    def _remove_variables(self, variables: list[Variable]) -> None:
        gone = {self._own(variable) for variable in variables}
        super()._remove_variables(list(gone))
        self._integers -= gone
        for variable in gone:
            self._staging.columns.remove(variable)
        for expression in [*self._constraints, self._objective]:
            for variable in gone.intersection(expression._terms):
                del expression._terms[variable]
                expression._is_stale = True
        for pair in [pair for pair in self._objective._products if gone.intersection(pair)]:
            del self._objective._products[pair]
            self._objective._is_stale = True

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        for constraint in constraints:
            self._adopt_variables(constraint)
            super()._add_constraints([constraint], sloppy=True)
            self._staging.rows.add(constraint)

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        own = [self._constraints[constraint.name] for constraint in constraints]
        super()._remove_constraints(own)
        for constraint in own:
            self._staging.rows.remove(constraint)

    def _set_variable_bounds_on_problem(
        self, lower: list[tuple[Variable, Any]], upper: list[tuple[Variable, Any]]
    ) -> None:
        changed = (variable for variable, _ in lower + upper if variable._place is not None)
        self._staging.columns.rebounded.update(changed)

    @interface.Model.objective.setter  # type: ignore[untyped-decorator]
    def objective(self, value: Objective) -> None:
        if not isinstance(value, Objective):
            raise TypeError("the objective must be a perigee.optlang.Objective")
        old = self._objective
        interface.Model.objective.fset(self, value)
        self._staging.changed_costs.update(old._terms, value._terms)
        self._staging.has_new_hessian |= bool(old._products or value._products)

    # Files and copies.

    def to_lp(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.lp")
            self._marked_problem().write(path)
            return path.read_text()

    @classmethod
    def from_lp(cls, text: str) -> "Model":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.lp")
            path.write_text(text)
            return cls(problem=Solver.read(path))

    def _marked_problem(self) -> Solver:
        solver = self.problem
        solver._mark_integers([each in self._integers for each in self._staging.columns.placed])
        return solver

    def __getstate__(self) -> dict[str, Any]:
        return {
            "solver": self._marked_problem().__getstate__(),
            "configuration": self.configuration.__getstate__(),
            "binaries": [each.name for each in self._integers if each.type == "binary"],
            "names": (self.name, self._objective.name),
            "was_optimal": self._status == interface.OPTIMAL,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self)
        self._fill(state["solver"])
        self.configuration = Configuration(self, **state["configuration"])
        self.name, self._objective.name = state["names"]
        for name in state["binaries"]:
            self._variables[name]._type = "binary"
        if state["was_optimal"]:
            self.optimize()
