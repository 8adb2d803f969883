"""`rising=` and `falling=` on a plain Dataset."""

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize as run_pymoo
from scipy.optimize import minimize

import paretolr as plr
from paretolr.studies.validating.validation import cross_validation_of
from tests.helpers import GAPS, grouped, plain_scores, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")

# `c` truly falls, and `d` has no effect.
TABLE = grouped(5).assign(d=np.sin(np.arange(600.0) ** 2))
OPTIONS = {"drop": ["sex", "site"], "rising": ["a", "c"], "falling": "d"}
DATA = plr.Dataset.from_frame(TABLE, "y", **OPTIONS)
FREE = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])


def obeys(coef):
    table = pd.DataFrame([coef]) if isinstance(coef, pd.Series) else coef
    return (table.reindex(columns=["a", "c", "d"], fill_value=0) * [1, 1, -1] >= 0).all(axis=None)


@pytest.mark.parametrize("solver", ["newton", "dbn", "cmt", "act", "lwwz"])
def test_a_fit_is_a_bounded_optimisers(solver):
    bounds = [(None, None), (0, None), (None, None), (0, None), (None, 0)]
    best = minimize(lambda coef: -plain_scores(DATA.X, DATA.y, coef)[0][0], np.zeros(5), bounds=bounds)
    assert plr.fit(DATA, solver).logl == pytest.approx(-best.fun, abs=1e-5)


@pytest.mark.parametrize("solver", ["umda-logl", "umda-auc"])
def test_umda_obeys(solver):
    assert obeys(plr.fit(DATA, solver, max_iter=10).coef)


@pytest.mark.parametrize(
    ("method", "second"),
    [
        *[(method, "auc") for method in ("trace", "rm-meda", "nsga2", "umda-sweep")],
        *[("trace", second) for second in ("net_benefit:0.3", "sensitivity", *GAPS)],
        (None, "hosmer_lemeshow"),
    ],
)
def test_every_model_that_a_search_visits_obeys(method, second):
    assert obeys(plr.explore(DATA, method, objectives=["logl", second], max_evals=500, history="all").visited)


def test_plain_pymoo_obeys():
    problem = plr.LogisticProblem(DATA)
    assert obeys(problem.coef(run_pymoo(problem, plr.RMMEDA(20), ("n_gen", 3), seed=0).X))


@pytest.mark.parametrize(("second", "max_evals"), [("auc", 5000), ("net_benefit:0.3", 12_000)])
def test_trace_loses_little_to_a_bound(second, max_evals):
    bound = plr.Dataset.from_frame(TABLE, "y", formula="a + b + c + d", rising="c")
    without = plr.Dataset.from_frame(TABLE, "y", formula="a + b + d")
    ours, best = (plr.explore(data, objectives=["logl", second], max_evals=max_evals) for data in (bound, without))
    reference = plr.reference_point(best)
    assert plr.hypervolume(ours, reference) > 0.9 * plr.hypervolume(best, reference)


def test_exact_gives_the_allowed_part_of_the_whole_front():
    whole = plr.explore(plr.Dataset.from_frame(TABLE[:150], "y", formula="a + d"), "exact")
    sign = np.sign(whole.coef["d"][0])
    data = plr.Dataset.from_frame(TABLE[:150], "y", formula="a + d", **{"rising" if sign > 0 else "falling": "d"})
    assert plr.epsilon(plr.explore(data, "exact"), whole.values[whole.coef["d"] * sign >= 0]) < 1e-6


def test_rows_that_a_zero_coefficient_ties_cost_no_models():
    data = plr.Dataset.from_frame(TABLE.round({"a": 0, "b": 0}), "y", formula="a + b + c", rising="c")
    front = plr.explore(data, objectives=["logl", GAPS[2]], max_evals=300)
    assert (front.coef["c"] == 0).sum() > 10 and "rounding error" not in str(front)


def test_every_subset_obeys():
    assert obeys(plr.simplify(DATA, folds=None).front.coef)


def test_a_card_obeys():
    card = plr.simplify(DATA, points=True, folds=None, max_size=6).select(6)
    assert (np.diff(card.predict_proba(pd.DataFrame({"a": 0, "b": 0, "c": np.arange(-3, 4), "d": 0}))) >= 0).all()


def test_every_fold_obeys():
    cv = cross_validation_of(plr.validate(DATA, folds=3, repeats=1, max_evals=200))
    coef = [cv.model(fold, name).coef for fold in cv.folds for name in cv.names(fold)]
    assert obeys(pd.DataFrame(coef, columns=DATA.terms))


def test_a_mend_adds_its_own_to_them():
    assert (
        plr.mend(DATA, rising="b").summary().facts["Directions"].startswith("the risk may only rise with 'a', 'c', 'b'")
    )


@pytest.mark.parametrize("make", [plr.fit, lambda data: plr.explore(data, max_evals=300).select(-1)])
def test_they_are_saved_with_the_model(make, tmp_path):
    loaded = plr.Model.load(make(DATA).save(tmp_path / "model.json"))
    assert loaded.summary().facts["Directions"] == "the risk may only rise with 'a', 'c' and may only fall with 'd'"


def test_given_coefficients_that_break_them_do_not_claim_them():
    assert "Directions" not in plr.Model.from_coefficients(plr.fit(FREE).coef, DATA).summary().facts


def test_a_given_front_that_breaks_them_is_warned_of():
    _, notes = warnings_of(plr.Front.from_coefficients, DATA, plr.fit(FREE).coef)
    assert any("goes against rising=" in note for note in notes)


@pytest.mark.parametrize(
    "call",
    [
        lambda free: plr.explore(DATA, start=free),
        lambda free: plr.merge(free, plr.explore(DATA, max_evals=1)),
        lambda free: plr.validate(DATA, folds=2, repeats=1, max_evals=1).select(free),
        lambda _: plr.validate(FREE, folds=2, repeats=1, max_evals=1).select(plr.explore(DATA, max_evals=1)),
    ],
)
def test_a_front_without_them_does_not_mix_with_one_that_has_them(call):
    with pytest.raises(plr.InputError, match=r"rising=|directions"):
        call(plr.explore(FREE, max_evals=1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rising": "sex"}, "is a category"),
        ({"rising": "a", "falling": "a"}, "in both"),
        ({"rising": "a", "drop": "a"}, "no rising predictor 'a'"),
        ({"falling": "a", "formula": "a * b"}, "in an interaction"),
        ({"target": "site", "rising": "a"}, "two classes"),
    ],
)
def test_a_direction_that_cannot_hold_is_refused(options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Dataset.from_frame(TABLE, **({"target": "y"} | options))


def test_a_term_that_its_sign_holds_does_not_diverge():
    table = TABLE.assign(d=(TABLE["y"] == 1) & (TABLE.index < 30))
    assert plr.fit(plr.Dataset.from_frame(table, "y", **OPTIONS)).converged
