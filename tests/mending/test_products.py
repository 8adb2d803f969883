"""Products in a mended model, and pairs at fault."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit
from scipy.stats import chi2

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.mending.faults import find_faults
from paretolr.mending.products import Piece, open_pairs, shortlist
from tests.helpers import hurried

GRID = np.linspace(-2, 2, 9)
A, B = (values.ravel() for values in np.meshgrid(GRID, GRID))


def simulate(truth, rows=2000, n_idle=2, seed=0, **options):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(rows, n_idle))).add_prefix("idle")
    table = table.assign(a=rng.normal(size=rows), ward=rng.choice(list("uvw"), rows), flag=rng.integers(0, 2, rows))
    table["b"] = 0.6 * table["a"] + 0.8 * rng.normal(size=rows)
    return plr.Dataset.from_frame(table.assign(y=rng.random(rows) < expit(truth(table))), "y", **options)


def pairs_in(data, **options):
    effects = plr.fit(plr.mend(data, interactions=True, **options)).lookup()["effect"]
    return {effect for effect in effects if ":" in effect}


TRUTHS = {
    "a:b": lambda t: t["a"] * t["b"] - 1,
    "a:ward": lambda t: t["a"] * np.where(t["ward"] == "u", 1.5, 0),
    "ward:flag": lambda t: 2 * t["flag"] * (t["ward"] == "v") - 1,
}


@pytest.mark.parametrize("curves", [True, False])
@pytest.mark.parametrize("pair", TRUTHS)
def test_a_true_product_is_found(pair, curves):
    assert {frozenset(found.split(":")) for found in pairs_in(simulate(TRUTHS[pair]), curves=curves)} == {
        frozenset(pair.split(":"))
    }


def test_none_is_sought_unless_asked_for():
    assert not [term for term in plr.mend(simulate(TRUTHS["a:b"])).terms if ":" in term]


def test_curves_that_add_up_get_none():
    assert not any(pairs_in(simulate(lambda t: t["a"] ** 2 - np.abs(t["b"]), seed=seed)) for seed in range(5))


def test_once_a_product_is_in_its_columns_do_not_bend_for_it():
    assert {"a", "b"} <= set(plr.mend(simulate(TRUTHS["a:b"]), interactions=True).terms)


@pytest.mark.parametrize(("trials", "expected"), [(1, set()), (2, {"a:b"})])
def test_a_product_needs_strong_evidence(without_noise, trials, expected):
    assert pairs_in(plr.Dataset(without_noise({"a": A, "b": B}, 0.35 * A * B, trials))) == expected


@pytest.mark.parametrize(
    ("weight", "n_rows", "is_open"), [(1, 19, False), (1, 20, True), (2, 10, True), (0.5, 20, True)]
)
def test_a_product_needs_twenty_cases(weight, n_rows, is_open):
    pieces = [Piece(name, name, np.arange(100) < n_rows, None) for name in "ab"]
    assert open_pairs(pieces, np.full(100, weight))[0, 1] == is_open


def test_the_shortlist_is_in_the_order_of_the_score_tests():
    rng = np.random.default_rng(0)
    values = rng.normal(3, 1, (5, 200)) + rng.normal(size=200)
    weights, residuals = rng.uniform(0.05, 0.25, 200), rng.normal(size=200)
    centred = values - np.average(values, axis=1, weights=weights)[:, None]

    def statistic(pair):
        product = centred[pair].prod(axis=0)
        return (product @ residuals) ** 2 / np.cov(product, aweights=weights, ddof=0)

    is_open = np.triu(np.ones((5, 5), dtype=bool), 1)
    expected = sorted(np.argwhere(is_open).tolist(), key=statistic, reverse=True)
    assert shortlist(values, is_open, residuals, weights).tolist() == expected


@pytest.mark.parametrize(
    ("shift", "piece"), [(0, "clip(a, 0, 2)"), (1, "I(clip(a, 1, 3) - 1)"), (-3, "I(clip(a, -3, -1) + 3)")]
)
def test_a_product_may_act_to_one_side_of_a_columns_middle(without_noise, shift, piece):
    data = plr.Dataset(without_noise({"a": A + shift, "b": B}, np.maximum(A, 0) * B, 30))
    assert plr.mend(data, interactions=True).terms[-1] == f"{piece}:clip(b, -2, 2)"


def test_there_are_at_most_six():
    data = simulate(lambda t: t.filter(like="idle").sum(axis=1) ** 2 / 3 - 2, rows=3000, n_idle=6)
    assert sum(":" in term for term in plr.mend(data, interactions=True).terms) == 6


def test_a_directed_column_is_in_none():
    assert not any("a" in pair.split(":") for pair in pairs_in(simulate(TRUTHS["a:b"]), rising="a"))


def test_a_products_name_is_a_formula_for_it():
    data = simulate(TRUTHS["a:b"])
    mended = plr.mend(data, interactions=True)
    again = plr.Dataset.from_frame(data.to_frame(), "y", formula=mended.terms[-1])
    np.testing.assert_allclose(again.X[:, -1], mended.X[:, -1])


def faults(data):
    return find_faults(observations_of(data), has_maximum=True)


@pytest.mark.parametrize("pair", TRUTHS)
def test_explain_names_the_pair_alone(pair):
    assert [finding.column for finding in faults(simulate(TRUTHS[pair]))] == [pair]


def test_but_a_column_where_its_curve_is_the_cause():
    assert [finding.column for finding in faults(simulate(lambda t: t["a"] ** 2 - 1))] == ["a"]


def test_a_pairs_gain_is_that_of_its_term_in_statsmodels():
    data = simulate(TRUTHS["a:ward"])
    (pair,) = faults(data)
    table = data.to_frame().astype({"y": int})
    plain = "y ~ idle0 + idle1 + a + ward + flag + b"
    with_term, without = (smf.logit(formula, table).fit(disp=0).llf for formula in (f"{plain} + {pair.term}", plain))
    assert pair.logl_gain == pytest.approx(with_term - without, rel=0.01)


@pytest.mark.parametrize(("share", "expected"), [(0.95, []), (1.05, ["a:b"])])
def test_a_pair_is_blamed_by_chance_in_2_percent_of_tables(without_noise, share, expected):
    risks = expit(0.2 * A * B)
    gain = risks @ np.log(2 * risks) + (1 - risks) @ np.log(2 - 2 * risks)
    observations = without_noise({"a": A, "b": B}, 0.2 * A * B, share * chi2.isf(0.02, 1) / 2 / gain)
    assert [finding.column for finding in find_faults(observations, has_maximum=True)] == expected


def test_a_product_that_the_formula_has_is_not_blamed():
    assert faults(simulate(TRUTHS["a:b"], formula="a * b")) == []


@hurried()
def test_the_report_takes_a_clear_product():
    result = plr.report(simulate(TRUTHS["a:ward"], rows=1500, formula="a + ward"), progress=False)
    assert result.to_frame().query("chosen")["model"].item() == "mended, interactions"
    assert "The effect of a beside another" in result.to_html()


@pytest.fixture(scope="module")
def summary():
    return plr.fit(plr.mend(simulate(TRUTHS["ward:flag"]), interactions=True)).summary()


def test_the_summary_says_for_whom_the_odds_ratios_hold(summary):
    assert summary.facts["Typical case"] == "ward = u, flag = 0"


def test_and_which_columns_act_together(summary):
    assert "ward:flag" in summary.tables["Mending; every term is also shrunk"]["column"].tolist()
