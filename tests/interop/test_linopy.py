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
