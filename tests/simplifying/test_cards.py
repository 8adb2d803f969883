import itertools
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import ascend
from paretolr.objectives.regression import unpenalized
from paretolr.simplifying import cards as cards_module
from paretolr.simplifying.card_search import CardSearch
from paretolr.simplifying.conditions import Conditions
from paretolr.simplifying.rounding import fitted_points, roundings
from tests.helpers import clinic, simulated


def holds(wording, table):
    """Reads a condition as a person would."""
    name = next(name for name in table if wording.startswith(f"{name} "))
    said, _, excepted = wording.removeprefix(f"{name} ").partition(", but not ")
    values = table[name]
    if said == "is missing":
        return values.isna()
    if cut := re.fullmatch(r"(\S+) or over", said):
        found = values >= float(cut[1])
    elif cut := re.fullmatch(r"(under|above) (\S+)", said):
        found = values < float(cut[2]) if cut[1] == "under" else values > float(cut[2])
    else:
        negation, named = re.fullmatch(r"is (not |neither |none of )?(.*)", said).groups()
        levels = re.split(", | or | nor ", named)
        found = values.isin(levels if name == "ward" else list(map(float, levels))) != bool(negation)
    return found & values.notna() & (values != float(excepted or "nan"))


def every_card(cards):
    return [cards.front.select(row) for row in range(len(cards.front))]


def cards_of(data, **options):
    return plr.simplify(data, points=True, folds=None, **options)


def test_a_reader_gets_the_models_risk_from_every_printed_card(cards):
    table = clinic(1, 300)
    for model in every_card(cards):
        totals = sum(points * holds(wording, table) for wording, points in model.card().to_numpy())
        by_hand = model.risk_by_total().set_index("total")["risk"][totals]
        np.testing.assert_allclose(by_hand, model.predict_proba(table), rtol=1e-12)


def test_points_are_whole_and_from_1_to_5_either_way(cards):
    assert {abs(points) for model in every_card(cards) for points in model.card()["points"]} == {1, 2, 3, 4, 5}


def test_size_counts_conditions(cards):
    assert [len(model.card()) for model in every_card(cards)] == cards.front.values[:, 0].tolist()


def test_by_default_a_card_has_up_to_ten(cards):
    assert cards.to_frame()["size"].tolist() == list(range(1, 11))


def test_equal_totals_have_equal_risks_to_the_last_bit(cards, clinic_table):
    model = cards.select(10)
    assert len(set(model.predict_proba(clinic_table))) <= len(model.risk_by_total())


def test_no_condition_repeats_the_others(cards, clinic_table):
    for model in every_card(cards):
        X = np.column_stack([holds(wording, clinic_table) for wording in model.card()["condition"]])
        assert np.linalg.matrix_rank(sm.add_constant(X.astype(float))) == X.shape[1] + 1


def test_no_two_conditions_name_one_level():
    rng = np.random.default_rng(0)
    places = rng.choice(5, 4000, p=[0.4, 0.15, 0.15, 0.15, 0.15])
    table = pd.DataFrame({"ward": np.array(list("ABCDE"))[places], "y": rng.random(4000) < expit(places - 2)})
    for model in every_card(cards_of(plr.Dataset.from_frame(table, "y"))):
        assert sum(holds(wording, table).astype(int) for wording in model.card()["condition"]).max() == 1


@pytest.fixture(scope="module")
def hump():
    """The risk rises above the typical value, and then falls again."""
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 3000)
    return plr.Dataset.from_arrays(x[:, None], rng.random(3000) < expit(3 * ((x > 60) & (x < 80)) - 3 * (x < 20) - 1))


def test_conditions_on_one_side_of_a_column_never_pull_against_each_other(hump):
    for model in every_card(cards_of(hump)):
        card = model.card()
        assert np.sign(card["points"][card["condition"].str.endswith("over")]).nunique() <= 1


def test_a_direction_holds_for_the_points(clinic_table):
    mended = plr.mend(plr.Dataset.from_frame(clinic_table, "y", impute=True), rising="pulse rate")
    card = cards_of(mended).select(10).card()
    assert (card["points"][card["condition"].str.startswith("pulse rate under")] < 0).all()


def test_a_true_card_is_found():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(1, 6, size=(6000, 4)), columns=list("abcd"))
    total = 3 * (table["a"] >= 4) - 2 * (table["b"] < 3) + (table["c"] >= 5)
    data = plr.Dataset.from_frame(table.assign(y=rng.random(6000) < expit(0.9 * total - 1)), "y")
    card = cards_of(data, max_size=3).select(3).card()
    shares = card.set_index("condition")["points"] / card["points"].max()
    assert shares.to_dict() == pytest.approx({"a 4 or over": 1, "b under 3": -2 / 3, "c 5 or over": 1 / 3}, abs=0.15)


def test_every_card_has_a_condition_on_each_kept_column(clinic_table):
    found = cards_of(plr.Dataset.from_frame(clinic_table, "y"), keep=["idle", "dose"], max_size=4)
    assert all({"idle", "dose"} <= {*model.columns} for model in every_card(found))


def test_weights_count_as_repeated_rows(clinic_table):
    table = clinic_table[:400].assign(w=np.resize([1, 3], 400))
    repeated = table.loc[table.index.repeat(table["w"])].drop(columns="w")
    weighted = cards_of(plr.Dataset.from_frame(table, "y", weights="w"), max_size=4).select(4)
    plain = cards_of(plr.Dataset.from_frame(repeated, "y"), max_size=4).select(4)
    assert weighted.coef.to_dict() == pytest.approx(plain.coef.to_dict(), abs=1e-5)


def test_of_many_columns_the_true_ones_are_mended_and_used():
    X, y = simulated(0, 200, [0] * 297 + [2, -2, 2])
    assert cards_of(plr.Dataset.from_arrays(X, y), max_size=3).select(3).columns == ["x298", "x299", "x300"]


@pytest.mark.parametrize(("columns", "mended"), [(60, 60), (61, 30)])
def test_of_more_than_60_columns_only_30_are_mended(columns, mended):
    observations = observations_of(plr.Dataset.from_arrays(*simulated(0, 200, [0.2] * columns)))
    screened = cards_module._screened(observations, cards_module.Request(True, (), 10), lambda: None)
    assert len(screened.terms) == 1 + mended


@pytest.mark.parametrize("seed", range(3))
def test_the_search_comes_close_to_the_best_pair_of_conditions(seed):
    X, y = simulated(seed, 300, [1, -1, 0.5])
    data = plr.Dataset.from_arrays(np.clip(np.rint(X + X[:, :1]), -2, 2), y)
    observations = observations_of(data)
    conditions = Conditions(observations, plr.fit(data).coef.to_numpy(), {})
    *_, pairs = CardSearch(conditions, data.terms[1:], observations.counts, (), {}, lambda: None).by_size(2)
    indicators = [conditions.holds(place) * 1.0 for place in range(len(conditions.all))]
    fits = [
        sm.Logit(y, sm.add_constant(np.transpose(two))).fit(disp=0) for two in itertools.combinations(indicators, 2)
    ]
    assert pairs[0].end.value == pytest.approx(max(fit.llf for fit in fits), abs=0.5)


def fit_of(slopes):
    """Of three conditions whose cells are equally large, and whose risks are exactly logistic."""
    X = sm.add_constant(np.array(list(itertools.product([0.0, 1.0], repeat=3))))
    risks = expit(X @ [-0.5, *slopes])
    return ascend(unpenalized(X, 100 * np.array([1 - risks, risks]))).end


def logl_with(end, points):
    return Point(end.regression, fitted_points(end.regression, np.array(points))).logl


@settings(max_examples=10)
@given(st.lists(st.floats(0.2, 1.5), min_size=3, max_size=3))
def test_rounding_keeps_all_but_a_little_of_the_best_whole_points_logl(slopes):
    end = fit_of(slopes)
    best = max(logl_with(end, points) for points in itertools.product(range(1, 6), repeat=3))
    assert logl_with(end, roundings(end, 1)[0]) > best - 0.02


def test_the_worth_of_a_point_and_the_intercept_are_fitted():
    cells = fit_of([0.4, -0.8, 1.2]).regression
    coef = fitted_points(cells, np.array([1, -2, 3]))
    np.testing.assert_allclose(coef, [-0.5, 0.4, -0.8, 1.2], atol=1e-7)


class TestOneConditionForLoglAndAnotherForAuc:
    """A rare sign is all but certain, and a common one is a hint."""

    def cards(self):
        rng = np.random.default_rng(0)
        table = pd.DataFrame({"rare": rng.random(6000) < 0.03, "common": rng.random(6000) < 0.45}).astype(int)
        table["y"] = rng.random(6000) < expit(5 * table["rare"] + 0.9 * table["common"] - 1.2)
        return cards_of(plr.Dataset.from_frame(table, "y"), max_size=1)

    def test_both_are_on_the_front(self):
        assert [model.columns for model in every_card(self.cards())] == [["common"], ["rare"]]

    def test_a_large_lead_in_auc_outweighs_a_small_one_in_logl(self):
        assert self.cards().select(1).columns == ["common"]


def test_the_search_for_auc_aims_at_ranks_among_equally_large_classes():
    counts = np.array([[3.0, 3, 0, 0], [0, 0, 1, 1]])
    target = cards_module._ranks_as_counts(np.array([-5, 0, 0, 9]), counts)
    np.testing.assert_allclose(target, 2 * np.array([[11, 8, 8, 5], [5, 8, 8, 11]]) / 16)


def test_a_condition_whose_rows_are_all_but_certain_divides_nothing_by_zero():
    X, y = simulated(0, 60)
    data = plr.Dataset.from_arrays(np.column_stack([X, np.arange(60) % 3]), y, np.full(60, 100_000 / 60))
    assert len(plr.simplify(plr.mend(data), points=True, folds=None).to_frame()) == 10


@pytest.mark.parametrize("step", [plr.mend, lambda data: data], ids=["mended", "unmended"])
def test_a_blank_gets_the_points_of_the_missing_code(step):
    rng = np.random.default_rng(0)
    insulin = np.where(rng.random(600) < 0.4, 0, rng.integers(60, 300, 600))
    table = pd.DataFrame({"insulin": insulin, "y": rng.random(600) < np.where(insulin, insulin / 1000, 0.7)})
    table.loc[0, "insulin"] = np.nan
    data = step(plr.Dataset.from_frame(table, "y", impute=True))
    card = plr.simplify(data, points=True, max_size=1, folds=2, progress=False).select()
    assert card.card()["condition"].tolist() == ["insulin is 0 or missing"]
    assert card.predict_proba(pd.DataFrame({"insulin": [np.nan, 0]})) == pytest.approx([0.7, 0.7], abs=0.05)
