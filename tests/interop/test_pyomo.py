"""The real Pyomo, which calls perigee as one of AMPL's solvers."""

import json
import subprocess

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError

import perigee


def solve(model, **options):
    results = pyo.SolverFactory("asl:perigee").solve(model, options=options, load_solutions=False)
    if pyo.check_optimal_termination(results):
        model.solutions.load_from(results)
    return str(results.solver.termination_condition)


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeReals)
    m.y = pyo.Var(bounds=(0, 10))
    m.profit = pyo.Objective(expr=3 * m.x + 2 * m.y + 1, sense=pyo.maximize)
    m.wood = pyo.Constraint(expr=m.x + m.y <= 7)
    m.balance = pyo.Constraint(expr=(-5, m.x - m.y + 1, 3))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def test_values_and_duals(model):
    assert pyo.SolverFactory("asl:perigee").available()
    assert solve(model, time_limit=60) == "optimal"
    assert (model.x.value, model.y.value, model.profit()) == (4.5, 2.5, 19.5)
    assert (model.dual[model.wood], model.dual[model.balance]) == (2.5, 0.5)


def test_each_other_ending(model):
    assert solve(model, iteration_limit=0, method="qlppf", variant="paper") == "maxIterations"
    model.impossible = pyo.Constraint(expr=model.x + 2 * model.y >= 30)
    assert solve(model) == "infeasible"
    for row in model.impossible, model.wood, model.balance:
        row.deactivate()
    assert solve(model) == "unbounded"


def test_squares_of_sums_and_named_expressions_are_multiplied_out():
    random = np.random.default_rng(1)
    a, b = random.uniform(size=(40, 12)), random.normal(size=40)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(12), bounds=(0, None))
    m.miss = pyo.Expression(range(40), rule=lambda m, i: sum(a[i, j] * m.x[j] for j in m.x) - b[i])
    m.size = pyo.Expression(expr=sum(m.x[j] * m.x[j] for j in m.x))
    m.cost = pyo.Objective(expr=(sum(m.miss[i] ** 2 for i in m.miss) + 3 * m.size) / 2)
    m.whole = pyo.Constraint(expr=sum(m.x.values()) == 1)
    assert solve(m) == "optimal"
    x, _ = perigee.nnls(a, b, sum=1, ridge=3)
    assert [m.x[j].value for j in m.x] == pytest.approx(x, abs=1e-9)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (lambda m: pyo.exp(m.x) <= 3, "the model uses exp"),
        (lambda m: m.x * m.y <= 3, "is quadratic"),
        (lambda m: m.x**3 <= 3, "raised to the power 3"),
        (lambda m: m.x + m.count <= 3, "1 integer column"),
    ],
)
def test_what_is_out_of_scope_is_named(model, row, cause, caplog):
    model.count = pyo.Var(within=pyo.NonNegativeIntegers)
    model.extra = pyo.Constraint(rule=row)
    with pytest.raises(ApplicationError):
        solve(model)
    assert cause in caplog.text


def test_the_file_is_solved_and_converted_under_its_names(model, tmp_path):
    model.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    subprocess.run(["perigee", "convert", "m.nl", "m.lp"], cwd=tmp_path, check=True)
    for name in "m.nl", "m.lp":
        command = ["perigee", tmp_path / name, "--format", "json"]
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        assert result["objective"] == 19.5
        assert (result["columns"]["name"], result["rows"]["name"]) == (
            ["x", "y"],
            ["wood", "balance"],
        )


def test_reduced_costs_and_ranges(model):
    for name in "rc", "upper_bound_duals", "cost_low", "bound_high":
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    model.y.setub(2)
    assert solve(model, sensitivity=1) == "optimal"
    assert (model.rc[model.x], model.rc[model.y], model.upper_bound_duals[model.y]) == (0, 5, 5)
    assert (model.cost_low[model.y], model.bound_high[model.wood]) == (-3, np.inf)


def test_a_conflict_and_a_repair(model):
    model.iis, model.repair = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    model.order = pyo.Constraint(expr=model.x + 3 * model.y >= 24)
    model.balance.deactivate()
    results = pyo.SolverFactory("asl:perigee").solve(
        model, options={"iis": 1, "repair": 1}, symbolic_solver_labels=True
    )
    assert {each.name: side for each, side in model.iis.items()} == {"x": 1, "wood": 3, "order": 1}
    assert {each.name: move for each, move in model.repair.items()} == {"wood": 1}
    assert "order >= 24" in " ".join(results.solver.message.split())


def test_a_recurrence_of_many_steps(model):
    model.inflow = pyo.Var(range(1500), bounds=(0, 1))
    level = model.x**2
    for inflow in model.inflow.values():
        level = 0.99 * level + inflow
    model.profit.expr = -level + 2 * model.inflow[1499]
    assert solve(model) == "optimal"
    assert [j for j, each in model.inflow.items() if each.value > 0.5] == [1499]


def test_a_repair_survives_a_conflict_that_was_not_declared(model):
    model.repair = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.much = pyo.Constraint(expr=model.x + 2 * model.y >= 100)
    pyo.SolverFactory("asl:perigee").solve(model, options={"iis": 1, "repair": 1})
    assert len(model.repair) > 0


@pytest.fixture
def persistent():
    perigee.pyomo.register()
    return pyo.SolverFactory("perigee_persistent")


def test_a_living_model_has_the_answers_of_highs_after_each_edit(model, persistent):
    m, highs = model, pyo.SolverFactory("appsi_highs")
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.p = pyo.Param(initialize=1.5, mutable=True)
    m.z = pyo.Var(bounds=(0, m.p))
    m.sum = pyo.Expression(expr=m.x + 0.3 * m.y)
    edits = [
        lambda: None,
        lambda: m.add_component("cap", pyo.Constraint(expr=m.p * m.sum + m.z <= 2 * m.p + 3)),
        lambda: m.profit.set_value(3 * m.x + m.p * m.y + 7 * m.z + m.p),
        lambda: m.p.set_value(2.25),
        lambda: m.y.fix(1.25),
        lambda: m.y.fix(0.75),
        lambda: m.y.unfix(),
        lambda: m.sum.set_value(0.7 * m.x + 0.1 * m.y),
        lambda: m.p.set_value(0.4),
        lambda: m.balance.deactivate(),
        lambda: m.x.setub(2.1),
        lambda: m.profit.set_value(m.x + 2 * m.y - m.z),
        lambda: m.profit.set_sense(pyo.minimize),
    ]
    for edit in edits:
        edit()
        answers = []
        for solver in persistent, highs:
            problem = solver.solve(m, warmstart=True).problem
            active = m.component_data_objects(pyo.Constraint, active=True)
            values = [problem.lower_bound, problem.upper_bound, m.x.value, m.y.value, m.rc[m.x]]
            answers.append(values + [m.dual[constraint] for constraint in active])
        assert answers[0] == pytest.approx(answers[1], abs=1e-9)
    assert persistent._staging.solver.report()["method"] == "simplex"


def test_a_living_qp_follows_its_parameters(model, persistent):
    model.aim = pyo.Param(initialize=1, mutable=True)
    model.profit.set_value(-model.aim * (model.x - model.aim) ** 2 - (model.y - 2) ** 2)
    for aim in 1, 3:
        model.aim = aim
        model.solutions.load_from(persistent.solve(model, load_solutions=False))
        assert [model.x.value, model.y.value] == pytest.approx([aim, 2])


def test_a_living_model_recovers_from_each_refusal(model, persistent):
    model.curved = pyo.Constraint(expr=model.x * model.y <= 1)
    with pytest.raises(perigee.PerigeeError, match="curved must be linear"):
        persistent.solve(model)
    model.curved.set_value(model.x >= 100)
    with pytest.raises(RuntimeError, match="infeasible"):
        persistent.solve(model)
    model.curved.deactivate()
    model.y.domain = pyo.Integers
    with pytest.raises(perigee.PerigeeError, match="y is an integer"):
        persistent.solve(model)
    stopped = persistent.solve(
        model, load_solutions=False, options={"relax": True, "time_limit": 0}
    )
    assert str(stopped.solver.termination_condition) == "maxTimeLimit"
    model.y.domain = pyo.Reals
    assert persistent.solve(model).problem.upper_bound == pytest.approx(19.5)
