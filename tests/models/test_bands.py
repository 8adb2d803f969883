"""A card's bands, read as a person would read them."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from tests.helpers import ROOT, clinic


def fits(band, table, column):
    values = table[column]
    said, _, excepted = band.partition(", but not ")
    if said == "known":
        return values.notna()
    if where := re.fullmatch(r"missing, where (\S+) is (.*)", said):
        return values.isna() & (table[where[1]] == where[2])
    if said.startswith("missing"):
        return values.isna()
    if not pd.api.types.is_numeric_dtype(values):
        return values.isin(re.split(", | or ", said))
    forms = {
        r"any value": lambda: values.notna(),
        r"under (\S+)": lambda high: values < high,
        r"(\S+) or over": lambda low: values >= low,
        r"(\S+) to under (\S+)": lambda low, high: (low <= values) & (values < high),
        r"above 0": lambda: values > 0,
        r"above 0 and under (\S+)": lambda high: (values > 0) & (values < high),
        r"(?:exactly )?(\S+)": lambda value: values == value,
    }
    for form, test in forms.items():
        if found := re.fullmatch(form, said):
            return test(*map(float, found.groups())) & ~values.isin(
                [float(x) for x in re.findall(r"[-\d.]+", excepted)]
            )
    return values.isin(map(float, re.split(", | or ", said)))


def totals_by_hand(card, table):
    """It fails unless each value fits one band, and each gap at most one."""
    totals = 0
    for column, bands in card.bands().groupby("column"):
        hits = pd.DataFrame({band: fits(band, table, column) for band in bands["band"]})
        for last in {"any other", "missing otherwise"} & set(hits):
            is_open = table[column].isna() == (last == "missing otherwise")
            hits[last] = is_open & ~hits.drop(columns=last).any(axis=1)
        n_hits = hits.sum(axis=1)
        assert ((n_hits == 1) | (table[column].isna() & (n_hits == 0))).all()
        totals += hits.to_numpy() @ bands["points"].to_numpy()
    return totals


def assert_bands_give_risks(card, table):
    by_hand = card.risk_by_total().set_index("total")["risk"][totals_by_hand(card, table)]
    np.testing.assert_allclose(by_hand, card.predict_proba(table), rtol=1e-12)


def card_of(table, size, formula=None, **options):
    data = plr.Dataset.from_frame(table, "y", impute=True, formula=formula)
    return plr.simplify(data, points=True, max_size=size, folds=None, **options).select(size)


def with_outcome(log_odds, **columns):
    return pd.DataFrame(columns).assign(y=np.random.default_rng(1).random(len(log_odds)) < expit(log_odds))


def test_every_cards_bands_give_its_risks(cards):
    for row in range(len(cards.front)):
        assert_bands_give_risks(cards.front.select(row), clinic(1, 300))


@settings(max_examples=5)
@given(st.integers(0, 1000), st.sampled_from([1, -1, 1e-3]))
def test_they_do_so_at_any_scale_and_sign(seed, factor):
    table = clinic(seed, 400)
    table[["age", "dose"]] *= factor
    assert_bands_give_risks(card_of(table, 7), table)


def test_they_do_so_where_a_gap_means_none():
    rng = np.random.default_rng(0)
    smoker = rng.choice(["no", "yes"], 1500)
    packs = np.where(smoker == "yes", rng.integers(1, 40, 1500), np.nan)
    table = with_outcome(np.nan_to_num(packs) / 10 - 1, smoker=smoker, packs=packs)
    table.loc[table.index[smoker == "yes"][:15], "packs"] = np.nan
    card = card_of(table, 4, keep="packs")
    assert "missing, where smoker is no" in set(card.bands()["band"])
    assert_bands_give_risks(card, table)


def test_they_do_so_for_numbers_that_are_levels():
    stage = np.resize([1, 2, 3, 4, 1], 1000)
    table = with_outcome(2.0 * np.isin(stage, [2, 4]) - 1, stage=stage)
    assert card_of(table, 1, "C(stage)").bands()[["band", "points"]].to_numpy().tolist() == [
        ["1 or 3", -1],
        ["2 or 4", 0],
    ]


@pytest.mark.parametrize(("n_levels", "last"), [(6, "a"), (7, "any other")])
def test_more_than_five_levels_are_any_other(n_levels, last):
    site = np.resize([*"abcdefg"[:n_levels], "b"], 1600)
    assert card_of(with_outcome(3.0 * (site == "a") - 2, site=site), 1).bands()["band"].iloc[-1] == last


@pytest.mark.parametrize("share", [0.3, 0.7])
def test_a_yes_or_no_column_has_the_bands_0_and_1(share):
    male = (np.arange(600) < 600 * share) * 1
    assert card_of(with_outcome(2.0 * male - 1, male=male), 1).bands()["band"].tolist() == ["0", "1"]


def test_a_column_that_only_counts_when_missing_says_so():
    crp = np.where(np.arange(600) % 3, np.random.default_rng(0).normal(size=600), np.nan)
    assert card_of(with_outcome(3.0 * np.isnan(crp) - 1, crp=crp), 1).bands()["band"].tolist() == ["known", "missing"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/formats/*/card.json")), ids=lambda path: path.parent.name)
def test_an_older_releases_card_has_bands_with_its_highest_total(path):
    card = plr.Model.load(path)
    assert card.bands().groupby("column")["points"].max().sum() == card.risk_by_total()["total"].max()


class TestPrinted:
    def test_each_column_is_named_once(self, cards):
        card = cards.select(10)
        shown, _ = card.summary().tables.values()
        assert [name for name in shown["column"] if name] == card.columns

    def test_each_band_stands_beside_its_points(self, cards):
        card = cards.select(10)
        text = " ".join(str(card).split())
        assert all(f" {band} {points:+}".removesuffix("+0") in text for _, band, points in card.bands().to_numpy())

    def test_the_totals_are_those_that_bands_add_up_to(self, cards):
        card = cards.select(10)
        choices = [set(points) for _, points in card.bands().groupby("column")["points"]]
        risks = card.risk_by_total().set_index("total")["risk"]
        expected = {(str(total), f"{risks[total]:.1%}") for total in map(sum, itertools.product(*choices))}
        _, shown = card.summary().tables.values()
        assert set(map(tuple, shown.to_numpy().reshape(-1, 2))) - {("", "")} == expected


def test_a_count_that_is_cut_at_1_is_no_flag():
    visits = np.arange(800) % 4
    card = card_of(with_outcome(2.0 * (visits >= 1) - 1, visits=visits), 1, cuts={"visits": [1]})
    assert card.bands()["band"].tolist() == ["under 1", "1 or over"]


def test_none_against_some_is_read_at_0():
    dose = np.maximum(np.random.default_rng(0).normal(size=800), 0)
    table = with_outcome(3.0 * (dose > 0) - 1.5, dose=dose)
    assert_bands_give_risks(card_of(table, 1), table)
