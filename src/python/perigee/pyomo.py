"""perigee for Pyomo, on a model that lives between solves.

Pyomo's APPSI finds what has changed in the model, and this passes only that on to a Solver.
"""

import logging
import math
from collections.abc import Iterable, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.appsi import base
from pyomo.core import NumericLabeler, SymbolMap, is_constant, maximize, value
from pyomo.opt import SolverFactory
from pyomo.repn import generate_standard_repn

from ._library import PerigeeError, version
from ._result import Result
from ._staging import Staging

__all__ = ["Perigee", "register"]

logger = logging.getLogger(__name__)

CONDITIONS = {
    "optimal": base.TerminationCondition.optimal,
    "infeasible": base.TerminationCondition.infeasible,
    "unbounded": base.TerminationCondition.unbounded,
    "time_limit": base.TerminationCondition.maxTimeLimit,
    "iteration_limit": base.TerminationCondition.maxIterations,
    "cutoff": base.TerminationCondition.objectiveLimit,
    "inaccurate": base.TerminationCondition.error,
}


def varies(*expressions: Any) -> bool:
    return not all(each is None or is_constant(each) for each in expressions)


def terms_of(component: Any, expression: Any, is_quadratic: bool = False) -> Any:
    """The coefficients stay expressions, so that they follow the model's parameters."""
    terms = generate_standard_repn(expression, compute_values=False, quadratic=is_quadratic)
    if terms.nonlinear_expr is not None:
        kind = "linear or quadratic" if is_quadratic else "linear"
        raise PerigeeError(f"{component.name} must be {kind} for perigee")
    return terms


class Column:
    """A variable, as Staging takes it."""

    _place: int

    def __init__(self, variable: Any) -> None:
        self.variable = variable
        self.lb = self.ub = None

    def read_bounds(self) -> bool:
        """True if they have changed."""
        variable, old = self.variable, (self.lb, self.ub)
        self.lb, self.ub = (value(variable),) * 2 if variable.fixed else variable.bounds
        return old != (self.lb, self.ub)


class Row:
    """A constraint, as Staging takes it."""

    _place: int

    def __init__(self, constraint: Any, columns: dict[int, Column]) -> None:
        self.lower, body, self.upper = constraint.to_bounded_expression()
        terms = terms_of(constraint, body)
        pairs = [
            (columns[id(variable)], entry)
            for variable, entry in zip(terms.linear_vars, terms.linear_coefs, strict=True)
        ]
        self._terms = {column: value(entry) for column, entry in pairs}
        self.varying_terms = [(column, entry) for column, entry in pairs if varies(entry)]
        self.constant = terms.constant
        self.has_varying_sides = varies(self.lower, self.upper, self.constant)
        self.lb = self.ub = self._offset = None
        self.read_sides()

    def read_sides(self) -> bool:
        """True if they have changed."""
        old = self.lb, self.ub, self._offset
        self.lb = None if self.lower is None else value(self.lower)
        self.ub = None if self.upper is None else value(self.upper)
        self._offset = value(self.constant)
        return old != (self.lb, self.ub, self._offset)


class Objective:
    """An objective, as Staging takes it."""

    def __init__(self, objective: Any, columns: dict[int, Column]) -> None:
        terms = terms_of(objective, 0 if objective is None else objective.expr, True)
        self.direction = "max" if objective is not None and objective.sense == maximize else "min"
        self.constant = terms.constant
        self.costs = [
            (columns[id(variable)], cost)
            for variable, cost in zip(terms.linear_vars, terms.linear_coefs, strict=True)
        ]
        self.curvatures = [
            ((columns[id(x)], columns[id(y)]), factor)
            for (x, y), factor in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
        ]
        self._terms: dict[Column, float] = {}
        self._products: dict[tuple[Column, Column], float] = {}
        self._offset = 0.0

    def read(self, staging: Staging) -> None:
        for column, expression in self.costs:
            if (cost := value(expression)) != self._terms.get(column):
                self._terms[column] = cost
                staging.changed_costs.add(column)
        products = {pair: value(factor) for pair, factor in self.curvatures}
        staging.has_new_hessian |= products != self._products
        self._products, self._offset = products, value(self.constant)


class Perigee(base.PersistentBase, base.PersistentSolver):  # type: ignore[misc]
    """An APPSI solver. `perigee_options` takes the options of perigee.Solver."""

    def __init__(self, only_child_vars: bool = False) -> None:
        self._config = base.SolverConfig()
        self.perigee_options: dict[str, Any] = {}
        self._forget(only_child_vars)

    def _forget(self, only_child_vars: bool) -> None:
        base.PersistentBase.__init__(self, only_child_vars)
        self._staging = Staging()
        self._columns: dict[int, Column] = {}
        self._rows: dict[Any, Row] = {}
        self._varying_columns: set[Column] = set()
        self._varying_rows: set[Row] = set()
        self._integers: set[Column] = set()  # that are not fixed
        self._goal = Objective(None, {})
        self._options: dict[str, Any] = {}  # as the Solver has them
        self._result: Result | None = None
        self._loader: Any = None

    def available(self) -> Any:
        return self.Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version().split(".")))

    @property
    def config(self) -> Any:
        return self._config

    @config.setter
    def config(self, config: Any) -> None:
        self._config = config

    @property
    def symbol_map(self) -> Any:
        return SymbolMap(NumericLabeler("x"))

    # The model's changes, as APPSI reports them.

    def set_instance(self, model: Any) -> None:
        update_config: Any = self._update_config
        self._forget(self._only_child_vars)
        self._update_config: Any = update_config
        self.add_block(model)
        self._model = model

    def _add_variables(self, variables: Sequence[Any]) -> None:
        for variable in variables:
            column = self._columns[id(variable)] = Column(variable)
            self._staging.columns.add(column)
        self._update_variables(variables)

    def _update_variables(self, variables: Sequence[Any]) -> None:
        for variable in variables:
            column = self._columns[id(variable)]
            self._read_bounds(column)
            self._varying_columns.discard(column)
            self._integers.discard(column)
            if varies(variable.lower, variable.upper):
                self._varying_columns.add(column)
            if not variable.is_continuous() and not variable.fixed:
                self._integers.add(column)

    def _read_bounds(self, column: Column) -> None:
        if column.read_bounds() and column not in self._staging.columns.new:
            self._staging.columns.rebounded.add(column)

    def _remove_variables(self, variables: Sequence[Any]) -> None:
        for variable in variables:
            column = self._columns.pop(id(variable))
            self._staging.columns.remove(column)
            self._varying_columns.discard(column)
            self._integers.discard(column)

    def _add_constraints(self, constraints: Sequence[Any]) -> None:
        for constraint in constraints:
            row = self._rows[constraint] = Row(constraint, self._columns)
            self._staging.rows.add(row)
            if row.has_varying_sides or row.varying_terms:
                self._varying_rows.add(row)

    def _remove_constraints(self, constraints: Sequence[Any]) -> None:
        for constraint in constraints:
            row = self._rows.pop(constraint)
            self._staging.rows.remove(row)
            self._varying_rows.discard(row)

    def _add_sos_constraints(self, constraints: Sequence[Any]) -> None:
        if constraints:
            raise PerigeeError(f"{constraints[0].name} is an ordered set, which perigee refuses")

    def _remove_sos_constraints(self, constraints: Sequence[Any]) -> None:
        """There never are any."""

    def _add_params(self, params: Sequence[Any]) -> None:
        """They are read through the expressions that have them."""

    _remove_params = _add_params

    def _set_objective(self, objective: Any) -> None:
        self._staging.changed_costs.update(self._goal._terms)
        self._staging.has_new_hessian |= bool(self._goal._products)
        self._goal = Objective(objective, self._columns)
        self._goal.read(self._staging)

    def update_params(self) -> None:
        staging = self._staging
        for column in self._varying_columns:
            self._read_bounds(column)
        for row in self._varying_rows:
            is_placed = row not in staging.rows.new
            if row.has_varying_sides and row.read_sides() and is_placed:
                staging.rows.rebounded.add(row)
            for column, expression in row.varying_terms:
                if (entry := value(expression)) != row._terms[column]:
                    row._terms[column] = entry
                    staging.changed_entries.add((row, column))
        self._goal.read(staging)

    # Solving.

    def _follow(self, model: Any, timer: Any) -> None:
        """After an error the changes are half made, so the next solve reads the model anew."""
        try:
            if model is self._model:
                self.update(timer)
            else:
                self.set_instance(model)
            self._staging.flush(self._goal)
        except BaseException:
            self._model = None
            raise

    def _take_options(self, model: Any) -> None:
        """An option cannot be unset, so a model whose solver has one too many is read anew."""
        limit = self.config.time_limit
        options = {"time_limit": math.inf if limit is None else limit}
        options |= {"log": self.config.stream_solver, **self.perigee_options}
        if not self._options.keys() <= options.keys():
            self.set_instance(model)
            self._staging.flush(self._goal)
        changed = {k: v for k, v in options.items() if (k, v) not in self._options.items()}
        self._staging.solver.set_options(**changed)
        self._options = options

    def solve(self, model: Any, timer: Any = None) -> Any:
        """Starts from the last solve. With `warmstart`, the first starts from the variables."""
        if self._loader is not None:
            self._loader.invalidate()
        self._follow(model, timer)
        self._take_options(model)
        if self._integers and not self.perigee_options.get("relax"):
            name = min(column.variable.name for column in self._integers)
            raise PerigeeError(
                f"{name} is an integer variable that is not fixed, and perigee solves continuous "
                "models only; set the option relax for the relaxation"
            )
        start = None
        if self.config.warmstart and self._result is None:
            start = [column.variable.value or 0 for column in self._staging.columns.placed]
        result = self._result = self._staging.solver.solve(x=start)
        for warning in result.warnings:
            logger.warning("%s", warning)

        results = base.Results()
        results.termination_condition = CONDITIONS[result.status]
        results.solution_loader = self._loader = base.PersistentSolutionLoader(self)
        results.best_objective_bound = result.bound
        if result.status == "optimal":
            results.best_feasible_objective = results.best_objective_bound = result.objective
        if self.config.load_solution:
            self.load_vars()
        return results

    def _optimum(self) -> Any:
        if self._result is None or self._result.status != "optimal":
            status = self._result.status if self._result else "unsolved"
            raise RuntimeError(
                f"there is no solution to load, since the model is {status}; solve with "
                "load_solutions=False, and look at the termination condition first"
            )
        return self._result

    def _by_variable(self, values: Any, variables: Iterable[Any] | None) -> Any:
        columns, listed = self._columns, values.tolist()
        chosen = columns.values() if variables is None else (columns[id(v)] for v in variables)
        return ComponentMap((column.variable, listed[column._place]) for column in chosen)

    def _chosen_rows(self, constraints: Iterable[Any] | None) -> Iterable[tuple[Any, Row]]:
        rows = self._rows
        return rows.items() if constraints is None else ((c, rows[c]) for c in constraints)

    def get_primals(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self._by_variable(self._optimum().x, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self._by_variable(self._optimum().z, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        y = self._optimum().y.tolist()
        return {constraint: y[row._place] for constraint, row in self._chosen_rows(cons_to_load)}

    def get_slacks(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        """The nearer side less the value of the constraint."""
        activity, slacks = self._optimum().activity.tolist(), {}
        for constraint, row in self._chosen_rows(cons_to_load):
            body = activity[row._place] + row._offset
            gaps = (side - body for side in (row.lb, row.ub) if side is not None)
            slacks[constraint] = min(gaps, key=abs, default=math.inf)
        return slacks


class PerigeePersistent(base.LegacySolverInterface, Perigee):  # type: ignore[misc]
    """The same with the arguments and results of Pyomo's SolverFactory."""

    def __init__(self, options: dict[str, Any] | None = None) -> None:
        super().__init__()
        self.options = dict(options or {})

    @property
    def options(self) -> dict[str, Any]:
        return self.perigee_options

    @options.setter
    def options(self, options: dict[str, Any]) -> None:
        self.perigee_options = options

    def solve(self, model: Any, *arguments: Any, **keywords: Any) -> Any:
        """The options of one call add to the solver's own, and end with it even if it fails."""
        config, options = self.config, self.options
        keywords["options"] = options | dict(keywords.get("options") or {})
        try:
            return super().solve(model, *arguments, **keywords)
        finally:
            self.config, self.options = config, options


def register() -> None:
    """After this, SolverFactory("perigee_persistent") gives a solver."""
    SolverFactory.register("perigee_persistent", "perigee, on a living model")(PerigeePersistent)
