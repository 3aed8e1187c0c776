"""COBRApy's analyses, beside GLPK."""

import pickle
from importlib.resources import files

import cobra
import numpy as np
import pytest
from cobra import flux_analysis
from cobra.io import read_sbml_model

import perigee


def both(name):
    theirs = read_sbml_model(str(files(cobra) / "data" / f"{name}.xml.gz"))
    theirs.solver = "glpk"
    ours = theirs.copy()
    ours.solver = perigee.optlang
    theirs.tolerance = 1e-9  # at its default of 1e-7, a blocked flux of iJO1366 reaches 2e-4
    return ours, theirs


@pytest.fixture(scope="module", params=["textbook", "iJO1366"])
def models(request):
    return both(request.param)


def test_flux_variability(models):
    ours, theirs = (flux_analysis.flux_variability_analysis(each, processes=1) for each in models)
    # At a fraction of 1 a flux moves by 1e4 times any slack in the growth, which GLPK allows.
    np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-4)


def test_knock_outs(models):
    ours, theirs = (flux_analysis.single_reaction_deletion(each, processes=1) for each in models)
    ours, theirs = (each.set_index(each.ids.map(min)).sort_index() for each in (ours, theirs))
    assert list(ours.status) == list(theirs.status)
    np.testing.assert_allclose(ours.growth, theirs.growth, atol=1e-6)


def test_edits_in_a_context_are_undone():
    growths = []
    for model in both("textbook"):
        values = [model.slim_optimize()]
        with model:
            model.remove_reactions(["SUCDi", "ME1"])
            values.append(model.slim_optimize())
            model.add_boundary(model.metabolites.atp_c, type="sink", lb=-5)
            model.reactions.PFK.add_metabolites({"h_c": 2})
            values.append(model.slim_optimize())
            model.objective = "EX_etoh_e"
            values.append(model.slim_optimize())
        values += [model.slim_optimize(), flux_analysis.pfba(model).objective_value]
        growths.append(values)
    assert growths[0] == pytest.approx(growths[1], 1e-7)
    assert growths[0][0] == pytest.approx(growths[0][4], 1e-9)


def test_copies_pickles_and_worker_processes():
    ours, theirs = both("textbook")
    growth = ours.slim_optimize()
    for copy in ours.copy(), pickle.loads(pickle.dumps(ours)):
        assert copy.problem is perigee.optlang
        copy.reactions.EX_o2_e.knock_out()
        assert copy.slim_optimize() < growth == pytest.approx(ours.slim_optimize())
    np.testing.assert_allclose(
        flux_analysis.flux_variability_analysis(ours, fraction_of_optimum=0.9, processes=2),
        flux_analysis.flux_variability_analysis(theirs, fraction_of_optimum=0.9, processes=1),
        atol=1e-6,
    )


@pytest.mark.filterwarnings("ignore:Solver status")
def test_by_name_with_prices_a_quadratic_program_and_no_point():
    perigee.optlang.register()
    _, model = both("textbook")
    prices = model.optimize().shadow_prices
    model.solver = "perigee"
    wild = model.optimize()
    assert wild.shadow_prices["glc__D_e"] == pytest.approx(prices["glc__D_e"])
    with model:
        model.reactions.PGI.knock_out()
        nearest = flux_analysis.moma(model, wild, linear=False)
        assert model.problem is perigee.optlang
        distance = ((nearest.fluxes - wild.fluxes) ** 2).sum()
        assert distance == pytest.approx(nearest.objective_value, 1e-6)
        assert distance < ((model.optimize().fluxes - wild.fluxes) ** 2).sum()
    model.reactions.ATPM.lower_bound = 900
    assert model.optimize().status == "infeasible"
