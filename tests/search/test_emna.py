"""EMNA as a pymoo algorithm, as a solver and in the sweep."""

import copy

import numpy as np
import pytest
import statsmodels.api as sm
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from scipy import optimize
from scipy.special import expit

import paretolr as plr
from tests.helpers import grouped, simulated


def tilted_valley(**bounds):
    return FunctionalProblem(2, lambda x: 1000 * (x[0] - x[1]) ** 2 + (x[0] + x[1] - 40) ** 2, **bounds)


def test_it_follows_a_tilted_valley_far_beyond_its_prior():
    np.testing.assert_allclose(minimize(tilted_valley(), plr.EMNA(), seed=0).X, 20, atol=0.01)


def test_it_finds_a_minimum_on_a_bound():
    np.testing.assert_allclose(minimize(tilted_valley(xl=0, xu=5), plr.EMNA(), seed=0).X, 5, atol=0.01)


def test_constraints_are_respected():
    assert minimize(get_problem("g1"), plr.EMNA(), ("n_gen", 150), seed=0).CV.max() == 0


@pytest.mark.parametrize(("n_var", "sizes"), [(1, (16, 8)), (25, (40, 20))])
def test_the_population_grows_with_the_variables(n_var, sizes):
    emna = plr.EMNA().setup(Problem(n_var=n_var))
    assert (emna.pop_size, emna.n_select) == sizes


def test_more_selected_than_the_population_holds_are_refused():
    with pytest.raises(plr.InputError, match=r"n_select must be less than pop_size \(16\)"):
        plr.EMNA(n_select=16).setup(Problem(n_var=1))


def told(emna, xs):
    """After a generation of these values of one variable, of which the largest is best."""
    infills = emna.ask()
    infills.set("X", np.array(xs, dtype=float)[:, None])
    infills.set("F", -infills.get("X"))
    emna.tell(infills=infills)
    return emna


@pytest.fixture
def begun():
    return told(plr.EMNA(4).setup(Problem(n_var=1), seed=0), [0, 1, -1, 2])


def test_the_mean_weighs_the_best_by_the_logarithms_of_their_ranks(begun):
    assert begun.mean.item() == pytest.approx(np.average([2, 1], weights=np.log([2.5, 1.25])))


def test_the_covariance_remembers_the_prior(begun):
    rate = 1 - np.exp(-1.1 * 2**1.2)
    spread = np.cov([2, 1], aweights=np.log([2.5, 1.25]), ddof=0)
    assert begun.covariance.item() == pytest.approx(1 - rate + rate * spread)


def test_each_generation_holds_the_best_of_the_last(begun):
    assert begun.ask()[0].X.item() == 2


def test_a_quarter_of_the_draws_go_twice_the_last_shift_ahead(begun):
    begun.covariance[:] = 0
    shift = (1 - np.exp(-1.2 * 2**0.31)) * begun.mean.item()
    assert begun.ask().get("X")[1:, 0] - begun.mean == pytest.approx([0, 0, 2 * shift])


@pytest.mark.parametrize(("deviations", "multiplier"), [(0.95, 1), (1.05, 1 / 0.9)])
def test_only_improvements_beyond_a_standard_deviation_widen_it(begun, deviations, multiplier):
    improvement = begun.mean.item() + deviations * np.sqrt(begun.covariance.item())
    assert told(begun, [2, 0, improvement, 0]).multiplier == pytest.approx(multiplier)


@pytest.mark.parametrize(("before", "after"), [(2, 1.8), (1.05, 1), (1, 1)])
def test_without_an_improvement_it_narrows_back_to_1(begun, before, after):
    begun.multiplier = before
    assert told(begun, [2, 0, 1, 0]).multiplier == pytest.approx(after)


def test_after_long_without_an_improvement_it_narrows_further(begun):
    multipliers = [told(begun, [2, 0, 1, -k]).multiplier for k in range(27)]
    assert multipliers[-3:] == pytest.approx([1, 0.9, 0.81])


def test_an_improvement_ends_that_narrowing(begun):
    for k in range(30):
        told(begun, [2, 0, 1, -k])
    told(begun, [2, 2.001, 0, 0])
    assert told(begun, [2.001, 0, 1, 0]).multiplier == 1


def test_one_that_has_run_starts_afresh(small):
    emna = plr.EMNA()
    fresh = plr.explore(small, copy.deepcopy(emna), max_evals=200)
    emna.setup(get_problem("sphere", n_var=30), termination=("n_gen", 3), seed=0).run()
    np.testing.assert_array_equal(plr.explore(small, emna, max_evals=200).values, fresh.values)


def test_its_sweep_differs_from_that_of_umda(small):
    umda, emna = (plr.explore(small, name, max_evals=900, history="all") for name in ("umda-sweep", "emna-sweep"))
    assert not umda.visited["logl"].equals(emna.visited["logl"])


def test_its_sweep_spends_the_budget_on_every_sigma(small):
    visited = plr.explore(small, plr.EMNASweep([0.1, 1], 20, 3), max_evals=120, history="all").visited
    assert visited.groupby("sigma").size().to_dict() == {0.1: 60, 1: 60}


class TestSolver:
    @pytest.mark.parametrize("seed", range(3))
    def test_it_reaches_the_mle_of_correlated_columns(self, seed):
        X, y = simulated(0, 300, [1, -1, 0.5, 0, 1, -0.5])
        X = X + 20 * X[:, :1]
        best = sm.Logit(y, sm.add_constant(X)).fit(disp=0).llf
        assert plr.fit(plr.Dataset.from_arrays(X, y), "emna-logl", seed=seed).logl == pytest.approx(best, abs=0.01)

    def test_it_climbs_the_penalised_logl(self, small):
        np.testing.assert_allclose(plr.fit(small, "emna-logl", l2=20).coef, plr.fit(small, l2=20).coef, atol=0.01)

    def test_it_obeys_signs(self):
        data = plr.load("diabetes", formula="glucose + mass + age", falling="age")
        assert plr.fit(data, "emna-logl").logl == pytest.approx(plr.fit(data).logl, abs=0.01)

    @pytest.mark.parametrize("eda", ["umda", "emna"])
    def test_the_brier_fit_is_that_of_least_squares(self, eda):
        X, y = simulated(0, 200)
        terms = sm.add_constant(X)
        best = optimize.least_squares(lambda coef: expit(terms @ coef) - y, np.zeros(terms.shape[1])).x
        np.testing.assert_allclose(plr.fit(plr.Dataset.from_arrays(X, y), f"{eda}-brier").coef, best, atol=0.03)

    @pytest.mark.parametrize(("solver", "has_intervals"), [("emna-logl", True), ("emna-brier", False)])
    def test_only_a_fit_of_logl_has_standard_errors(self, small, solver, has_intervals):
        table = plr.fit(small, solver).to_frame()
        assert ("se" in table and table["se"].notna().all()) == has_intervals

    def test_a_fit_of_auc_keeps_risks_that_can_be_told_apart(self, diabetes):
        assert plr.fit(diabetes, "emna-auc").predict_proba(diabetes.to_frame()).max() < 1

    def test_an_objective_may_read_a_column(self):
        data = plr.Dataset.from_frame(grouped(0, 200), "y")
        model = plr.fit(data, "emna-calibration_gap:sex", max_iter=40)
        scored = plr.evaluate(model, data, objectives=["calibration_gap:sex"]).to_frame()
        assert model.history["calibration_gap:sex"].iloc[-1] == pytest.approx(scored["calibration_gap:sex"][0])

    def test_its_objective_is_plotted(self, small):
        ax = plr.plot.evolution(plr.fit(small, "umda-hosmer_lemeshow", max_iter=2))
        assert ax.figure.axes[1].get_ylabel() == "Hosmer–Lemeshow statistic, 10 groups"

    def test_a_penalty_that_has_no_effect_is_warned_of(self, small):
        with pytest.warns(plr.ParetoWarning, match="l2= is a penalty on logL"):
            plr.fit(small, "emna-brier", l2=1, max_iter=2)

    @pytest.mark.parametrize(("solver", "hint"), [("emna-breir", "brier"), ("emma-logl", "emna-logl")])
    def test_a_misspelt_solver_gets_a_hint(self, small, solver, hint):
        with pytest.raises(plr.InputError, match=f"mean '{hint}'"):
            plr.fit(small, solver)
