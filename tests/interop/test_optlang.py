"""optlang's abstract tests of an interface, from its installed package, but for integers.

Their model, the core of E. coli, is not installed with them, so it is made from COBRApy's.
"""

import copy
import json
import pickle
from importlib.resources import files

import cobra
import pytest
from optlang import glpk_interface
from optlang.tests import abstract_test_cases as abstract

import perigee
from perigee import optlang as ours

GROWTH = 0.8739215069684305
NEEDS_BRANCHING = pytest.mark.skip(reason="it solves a model with integer variables")


@pytest.fixture(scope="module", autouse=True)
def core_model(tmp_path_factory):
    core = cobra.io.read_sbml_model(str(files(cobra) / "data" / "textbook.xml.gz"))
    core.reactions.Biomass_Ecoli_core.id = "Biomass_Ecoli_core_w_GAM"
    first = ("PGK", "Biomass_Ecoli_core_w_GAM")
    reactions = [core.reactions.get_by_id(name) for name in first]
    reactions += [each for each in core.reactions if each.id not in first]
    flux = {
        each: glpk_interface.Variable(f"R_{each.id}", lb=each.lower_bound, ub=each.upper_bound)
        for each in reactions
    }
    rows = [
        glpk_interface.Constraint(
            sum(reaction.metabolites[each] * flux[reaction] for reaction in each.reactions),
            lb=0,
            ub=0,
            name=f"M_{each.id}".replace("__", "_"),
        )
        for each in core.metabolites
    ]
    model = glpk_interface.Model(variables=list(flux.values()), constraints=rows)
    model.objective = glpk_interface.Objective(flux[reactions[1]])
    path = tmp_path_factory.mktemp("optlang") / "model.json"
    path.write_text(json.dumps(model.to_json()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(abstract, "TESTMODELPATH", str(path))
        yield


def load():
    with open(abstract.TESTMODELPATH) as file:  # noqa: PTH123
        return ours.Model.from_json(json.load(file))


def row_of(model, constraint):
    solver = model.problem
    row = solver.A.tocsr()[[solver.row_names.index(constraint.name)]].tocoo()
    return {solver.column_names[j]: value for j, value in zip(row.col, row.data, strict=True)}


def costs_of(model):
    solver = model.problem
    return {name: cost for name, cost in zip(solver.column_names, solver.c, strict=True) if cost}


class TestVariable(abstract.AbstractVariableTestCase):
    __test__, interface = True, ours

    def test_get_primal(self):
        assert self.var.primal is None
        model = load()
        model.optimize()
        assert model.variables[1].primal == pytest.approx(GROWTH)

    def test_changing_variable_names_is_reflected_in_the_solver(self):
        model = load()
        model.variables[3].name = "other"
        assert model.problem.column_names[3] == "other"


class TestConstraint(abstract.AbstractConstraintTestCase):
    __test__, interface = True, ours

    def test_get_primal(self):
        assert self.constraint.primal is None
        self.model.optimize()
        assert [each.primal for each in self.model.constraints] == pytest.approx([0] * 72, abs=1e-9)


class TestObjective(abstract.AbstractObjectiveTestCase):
    __test__, interface = True, ours

    def setUp(self):
        self.model = load()

    def test_change_direction(self):
        self.model.objective.direction = "min"
        assert self.model.problem.sense == "minimize"
        self.model.objective.direction = "max"
        assert self.model.problem.sense == "maximize"


class TestConfiguration(abstract.AbstractConfigurationTestCase):
    __test__, interface = True, ours


class TestModel(abstract.AbstractModelTestCase):
    __test__, interface = True, ours

    for name in (
        "test_optimize_milp",
        "test_binary_variables",
        "test_integer_variable_dual",
        "test_integer_constraint_dual",
        "test_integer_batch_duals",
        "test_implicitly_convert_milp_to_lp",
    ):
        locals()[name] = NEEDS_BRANCHING(getattr(abstract.AbstractModelTestCase, name))

    def test_an_integer_is_refused_unless_it_is_fixed(self):
        self.model.variables[0].type = "integer"
        with pytest.raises(perigee.PerigeeError, match="R_PGK is an integer"):
            self.model.optimize()
        self.model.variables[0].set_bounds(-16, -16)
        assert self.model.optimize() == "optimal"

    def test_pickle_ability(self):
        self.model.optimize()
        other = pickle.loads(pickle.dumps(self.model))
        assert other.to_lp() == self.model.to_lp()
        assert other.objective.value == pytest.approx(GROWTH)
        assert other.problem.solve().iterations == 0

    def test_config_gets_copied_too(self):
        self.model.configuration.timeout = 9
        self.model.configuration.tolerances.feasibility = 1e-9
        other = copy.copy(self.model).configuration
        assert (other.timeout, other.tolerances.feasibility) == (9, 1e-9)

    def test_init_from_existing_problem(self):
        other = ours.Model(problem=self.model.problem)
        assert other.variables.keys() == self.model.variables.keys()
        assert other.optimize() == "optimal"
        assert other.objective.value == pytest.approx(GROWTH)

    def test_add_non_cplex_conform_variable(self):
        self.model.add(ours.Variable("12x!!@#5_3", lb=-666, ub=666))
        assert copy.copy(self.model).variables["12x!!@#5_3"].lb == -666

    def test_change_of_constraint_is_reflected_in_low_level_solver(self):
        x, y, z = map(ours.Variable, "xyz")
        constraint = ours.Constraint(0.3 * x + 0.4 * y, lb=-100, name="test")
        self.model.add(constraint)
        assert row_of(self.model, constraint) == {"x": 0.3, "y": 0.4}
        constraint += 77 * z - 0.4 * y + 5
        assert row_of(self.model, constraint) == {"x": 0.3, "z": 77}
        assert self.model.problem.row_lower[-1] == -105

    def test_constraint_set_problem_to_None_caches_the_latest_expression_from_solver_instance(self):
        x, y = map(ours.Variable, "xy")
        constraint = ours.Constraint(2.0 * x, lb=0)
        self.model.add([y, constraint])
        self.model.update()
        constraint.set_linear_coefficients({y: 3})
        self.model.remove(constraint)
        self.model.update()
        assert constraint.expression - 2.0 * x - 3.0 * y == 0

    def test_change_of_objective_is_reflected_in_low_level_solver(self):
        x, y = map(ours.Variable, "xy")
        self.model.optimize()
        self.model.objective = ours.Objective(0.3 * x + 0.4 * y)
        assert costs_of(self.model) == {"x": 0.3, "y": 0.4}

    def test_change_variable_bounds(self):
        self.model.optimize()
        self.model.variables[2].set_bounds(None, 42)
        assert (self.model.problem.lower[2], self.model.problem.upper[2]) == (-float("inf"), 42)

    def test_change_constraint_bounds(self):
        self.model.optimize()
        self.model.constraints[2].ub = 42
        assert (self.model.problem.row_lower[2], self.model.problem.row_upper[2]) == (0, 42)

    def test_iadd_objective(self):
        self.model.objective += 2 * self.model.variables[0]
        assert costs_of(self.model) == {"R_PGK": 2, "R_Biomass_Ecoli_core_w_GAM": 1}

    def test_imul_objective(self):
        self.model.objective *= 2
        assert costs_of(self.model) == {"R_Biomass_Ecoli_core_w_GAM": 2}

    def test_set_copied_objective(self):
        first = copy.copy(self.model.objective)
        self.model.objective = ours.Objective(self.model.variables[0])
        self.model.objective = first
        assert costs_of(self.model) == {"R_Biomass_Ecoli_core_w_GAM": 1}

    def test_timeout(self):
        self.model.configuration.timeout = 0
        assert self.model.optimize() == "time_limit"
        self.model.configuration.timeout = None
        assert self.model.optimize() == "optimal"

    def test_set_linear_coefficients_objective(self):
        self.model.objective.set_linear_coefficients({self.model.variables.R_TPI: 666})
        assert costs_of(self.model)["R_TPI"] == 666

    def test_set_linear_coefficients_constraint(self):
        self.model.optimize()
        constraint = self.model.constraints.M_atp_c
        constraint.set_linear_coefficients({self.model.variables.R_TPI: 666})
        assert row_of(self.model, constraint)["R_TPI"] == 666


class TestQuadratic(abstract.AbstractQuadraticProgrammingTestCase):
    __test__ = True

    def setUp(self):
        self.x, self.y = ours.Variable("x", lb=0), ours.Variable("y", lb=0)
        self.model = ours.Model(constraints=[ours.Constraint(self.x + self.y, lb=1)])

    def least(self, expression):
        self.model.objective = ours.Objective(expression, direction="min")
        assert self.model.optimize() == "optimal"
        return self.model.objective.value

    def test_convex_obj(self):
        assert self.least(self.x**2 + self.y**2) == pytest.approx(0.5)
        assert self.least(self.x + 2 * self.y) == 1

    def test_non_convex_obj(self):
        with pytest.raises(perigee.PerigeeError, match="nonconvex"):
            self.least(self.x * self.y)

    def test_qp_convex(self):
        assert self.least((self.x + 2 * self.y + 1) ** 2) == pytest.approx(4)
        other = copy.copy(self.model)
        other.remove("x")
        other.optimize()
        assert other.objective.value == pytest.approx(9)

    def test_qp_non_convex(self):
        self.least(self.x**2)
        self.model.objective.direction = "max"
        with pytest.raises(perigee.PerigeeError, match="nonconvex"):
            self.model.optimize()


def test_two_spellings_of_one_square_add_up():
    x = perigee.optlang.Variable("x")
    model = perigee.optlang.Model()
    model.objective = perigee.optlang.Objective(x**2 + x**2.0 - 4 * x, direction="min")
    assert model.optimize() == "optimal" and x.primal == pytest.approx(1)
