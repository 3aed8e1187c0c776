"""linopy and PyPSA, beside HiGHS."""

import linopy
import numpy as np
import pandas as pd
import pypsa
import pytest

import perigee

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def network(is_quadratic=False):
    """A ring of buses with wind, gas and storage. Random data make the prices unique."""
    random, n = np.random.default_rng(1), pypsa.Network()
    n.set_snapshots(range(24))
    buses = [f"bus{k}" for k in range(4)]
    n.add("Carrier", "AC")
    n.add("Bus", buses)
    for k, bus in enumerate(buses):
        n.add("Load", f"load{k}", bus=bus, p_set=50 + 40 * random.random(24))
        n.add("Line", f"line{k}", bus0=bus, bus1=buses[k - 1], x=0.1 + k / 10, r=0.01, s_nom=30)
        wind = {"p_nom_extendable": True, "capital_cost": 300 + 20 * k}
        n.add("Generator", f"wind{k}", bus=bus, p_max_pu=random.random(24), **wind)
        gas = {"marginal_cost": 40 + 7 * k, "marginal_cost_quadratic": 0.1 * is_quadratic}
        n.add("Generator", f"gas{k}", bus=bus, p_nom=100, **gas)
    n.add("StorageUnit", "battery", bus=buses[0], p_nom=20, max_hours=3, efficiency_store=0.9)
    return n


@pytest.mark.parametrize("is_quadratic", [False, True])
def test_a_network_has_the_objective_and_prices_of_highs(is_quadratic):
    ours, theirs = network(is_quadratic), network(is_quadratic)
    assert perigee.linopy.optimize(ours) == theirs.optimize(solver_name="highs", output_flag=False)
    assert ours.objective == pytest.approx(theirs.objective, 1e-7)
    closeness = 1e-2 if is_quadratic else 1e-6  # HiGHS adds 1e-7 to the diagonal of a QP
    prices = theirs.buses_t.marginal_price.to_numpy()
    assert ours.buses_t.marginal_price.to_numpy() == pytest.approx(prices, abs=closeness)
    sizes = theirs.generators.p_nom_opt.to_numpy()
    assert ours.generators.p_nom_opt.to_numpy() == pytest.approx(sizes, abs=closeness)


def test_the_keywords_of_pypsa_are_passed_on():
    def cap_wind(n, snapshots):
        assert list(snapshots) == list(range(6))
        n.model.add_constraints(n.model["Generator-p_nom"].sum() >= 10, name="some-wind")

    ours, theirs = network(), network()
    keywords = {"extra_functionality": cap_wind, "assign_all_duals": True}
    assert perigee.linopy.optimize(ours, range(6), time_limit=60, **keywords)[0] == "ok"
    theirs.optimize(range(6), solver_name="highs", output_flag=False, **keywords)
    assert ours.objective == pytest.approx(theirs.objective, 1e-8)
    assert ours.model.constraints["some-wind"].dual.item() > 0


def test_an_infeasible_network_is_explained_in_its_own_labels(caplog):
    n = network()
    n.generators["p_nom_max"] = 10.0
    n.loads_t.p_set.loc[7, "load2"] = 1000
    assert perigee.linopy.optimize(n) == ("warning", "infeasible")
    assert "Bus-nodal_balance[7, bus2]" in caplog.text
    conflict = perigee.linopy.conflict(n.model)
    places = [n.model.constraints.get_label_position(label) for label in conflict.constraints]
    assert {place.get("snapshot", 7) for _, place in places} == {7}
    assert "gas2" in str(conflict)


def masked_model():
    model, index = linopy.Model(), pd.RangeIndex(5, name="i")
    mask = pd.Series([True, False, True, True, False], index)
    x = model.add_variables(0, 4, coords=[index], name="x", mask=mask)
    y = model.add_variables(0, coords=[index], name="y")
    model.add_constraints(x + y <= pd.Series(np.arange(5.0, 10), index), name="room", mask=mask)
    model.add_constraints(y <= 7, name="most")
    model.add_objective(3 * x.sum() + y.sum(), sense="max")
    return model


def test_masks_and_maximising():
    ours, theirs = masked_model(), masked_model()
    assert perigee.linopy.solve(ours) == theirs.solve("highs", output_flag=False)
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    for name in "x", "y":
        np.testing.assert_allclose(ours.solution[name], theirs.solution[name])
    for name in "room", "most":
        np.testing.assert_allclose(ours.dual[name], theirs.dual[name])
    assert perigee.linopy.conflict(ours) is None


def test_only_an_optimum_is_ok():
    model = masked_model()
    assert perigee.linopy.solve(model, time_limit=0) == ("aborted", "time_limit")
    model.remove_constraints("most")
    assert perigee.linopy.solve(model) == ("warning", "unbounded")


def test_integers_must_be_fixed_or_relaxed():
    model = linopy.Model()
    x = model.add_variables(0, 3, name="x", integer=True)
    model.add_objective(2 * x)
    with pytest.raises(perigee.PerigeeError, match="x is an integer variable"):
        perigee.linopy.solve(model)
    assert perigee.linopy.solve(model, relax=True) == ("ok", "optimal")
    x.lower = 3
    assert perigee.linopy.solve(model) == ("ok", "optimal")
    assert model.objective.value == 6


@pytest.fixture
def methods(monkeypatch):
    """The method of each solve."""
    used, solve = [], perigee.Solver.solve

    def spy(solver, **keywords):
        result = solve(solver, **keywords)
        used.append(solver.report()["method"])
        return result

    perigee.linopy.register()
    perigee._linopy_solvers.last.clear()
    monkeypatch.setattr(perigee.Solver, "solve", spy)
    return used


def rolling_horizon(n, **solver):
    n.generators["p_nom_extendable"], n.generators["p_nom"] = False, 100.0
    objectives = []

    def note_last(n, _):
        objectives.append(n._objective or 0)

    n.remove("StorageUnit", "battery")  # what it holds after a window is not unique
    n.optimize.optimize_with_rolling_horizon(horizon=8, extra_functionality=note_last, **solver)
    return [*objectives, n.objective]


def security_constrained(n, **solver):
    n.optimize.optimize_security_constrained(branch_outages=["line0", "line2"], **solver)
    return [n.objective]


def near_optimal(n, **solver):
    n.optimize(**solver)
    weights, sizes = {"Generator": {"p_nom": {"wind0": 1}}}, []
    for sense in "min", "max":
        n.optimize.optimize_mga(weights=weights, sense=sense, slack=0.05, **solver)
        sizes.append(n.generators.p_nom_opt["wind0"])
    return sizes


@pytest.mark.parametrize("study", [rolling_horizon, security_constrained, near_optimal])
def test_a_study_by_name_has_the_objectives_of_highs_and_starts_warm(study, methods):
    ours = study(network(), solver_name="perigee", log_to_console=False)
    assert ours == pytest.approx(
        study(network(), solver_name="highs", output_flag=False), 1e-6, 1e-6
    )
    assert methods[0] == "qlppf" and set(methods[1:]) <= {"simplex"}
    assert len(methods) == (1 if study is security_constrained else 3)


@pytest.mark.parametrize("is_quadratic", [False, True])
def test_the_files_that_linopy_names_are_written_and_read(is_quadratic, methods, tmp_path):
    basis, log = tmp_path / "network.bas", tmp_path / "network.log"
    first, second = network(is_quadratic), network(is_quadratic)
    first.optimize(solver_name="perigee", basis_fn=basis, log_fn=log)
    assert "presolved" in log.read_text() and first.copy().objective == first.objective
    second.optimize(solver_name="perigee", warmstart_fn=basis, warm=False, log_fn=log)
    assert second.objective == pytest.approx(first.objective) and "presolved" not in log.read_text()
    assert methods == ["qlppf", "qlppf" if is_quadratic else "simplex"]


def test_ranges_and_repairs_come_back_in_labels(methods):
    model = masked_model()
    model.solve("highs", output_flag=False)
    model.solve("perigee", sensitivity=True)
    ranges = model.solver.ranges
    np.testing.assert_array_equal(ranges.variables["x"].cost_low, [1, np.nan, 1, 1, np.nan])
    np.testing.assert_array_equal(ranges.constraints["room"].bound_low, [4, np.nan, 4, 4, np.nan])
    model.add_constraints(2 * model["x"].sel(i=2) >= 9, name="much")
    assert model.solve("perigee", repair=True) == ("warning", "infeasible")
    assert model.solver.repair.constraints["much"].repair_lower.item() == pytest.approx(1)
    assert model.compute_infeasibilities() == [model.constraints["much"].labels.item()]


def test_a_long_conflict_begins_with_its_rarest_family(caplog):
    model = linopy.Model()
    x = model.add_variables(coords=[pd.RangeIndex(200, name="hour")], name="gas")
    model.add_constraints(x >= 1, name="demand")
    model.add_constraints(x.sum() <= 100, name="co2")
    model.add_objective(x.sum())
    perigee.linopy.solve(model)
    lines = str(model.solver.conflict).splitlines()
    assert [line.split()[:3] for line in lines] == [
        ["1", "like", "co2:"],
        ["200", "like", "demand[0]:"],
    ]
    assert lines[0] in caplog.text and len(model.solver.conflict.text.splitlines()) > 200


def test_a_model_needs_an_objective_as_in_linopy():
    model = linopy.Model()
    model.add_variables(0, 1, name="x")
    with pytest.raises(ValueError, match="No objective"):
        perigee.linopy.solve(model)
