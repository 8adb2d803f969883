"""Small tables on which a mended model once said what no clinician would believe. The truths are the simulations'."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from tests.helpers import ROOT


def case(name, **options):
    return plr.Dataset.read(ROOT / "tests" / "cases" / f"{name}.csv", "died", **options)


@pytest.fixture(params=[True, False], ids=["curves", "no curves"])
def mended(request):
    return lambda data: plr.fit(plr.mend(data, curves=request.param))


def risks(model, **columns):
    return model.predict_proba(pd.DataFrame({"age": 60, "z": 0, "sbp": 130, "crp": 7, "sex": "f"} | columns))


def test_risk_is_continuous_in_a_measurement(mended):
    assert np.abs(np.diff(risks(mended(case("glucose")), x=np.arange(50, 500, 0.1)))).max() < 0.005


def test_and_near_its_truth(mended):
    assert risks(mended(case("glucose")), x=[155])[0] == pytest.approx(0.45, abs=0.15)


def test_a_heap_on_a_round_number_has_its_neighbours_risk(mended):
    rng = np.random.default_rng(0)
    amount = np.where(rng.random(3000) < 0.15, 1000, rng.integers(200, 2500, 3000))
    died = rng.random(3000) < expit(amount / 1000 - 2 - (amount == 1000))
    below, at, above = risks(mended(plr.Dataset.from_arrays(amount[:, None], died)), x1=[999, 1000, 1001])
    assert at == pytest.approx((below + above) / 2, abs=0.005)


def test_the_two_tails_are_apart(mended):
    assert risks(mended(case("heavy_tails")), x=[50, 261]) == pytest.approx([0.01, 0.98], abs=0.03)


def test_between_whole_numbers_the_risk_lies_between_theirs():
    rng = np.random.default_rng(0)
    calls = rng.poisson(1.6, 4000)
    model = plr.fit(plr.mend(plr.Dataset.from_arrays(calls[:, None], rng.random(4000) < np.where(calls > 3, 0.5, 0.1))))
    whole = np.arange(9)
    grid = np.linspace(0, 8, 81)
    np.testing.assert_allclose(model.linear_predictor(grid), np.interp(grid, whole, model.linear_predictor(whole)))


@pytest.mark.parametrize("codes", [[997, 998, 999], [-7, -8, -9]])
def test_each_code_has_its_own_effect(codes):
    table = case("three_codes").to_frame().replace([997, 998, 999], codes)
    model = plr.fit(plr.mend(plr.Dataset.from_frame(table, "died")))
    assert risks(model, months=codes) == pytest.approx([0.05, 0.95, 0.5], abs=0.06)


def test_without_curves_each_code_is_read_as_a_value_of_its_own():
    low, high, middle = risks(plr.fit(plr.mend(case("three_codes"), curves=False)), months=[997, 998, 999])
    assert low + 0.25 < middle < high - 0.25


def test_one_patient_sets_no_effect_of_a_site(mended):
    assert risks(mended(case("lone_site")), site=["D"])[0] == pytest.approx(0.18, abs=0.05)


def test_a_few_rows_set_no_effect_of_a_code(mended):
    """Four random rows hold it, in each of these tables."""
    table = case("few_codes").to_frame().query("sbp < 999").reset_index(drop=True)
    errors = []
    for seed in range(15):
        coded = table.assign(sbp=table["sbp"].mask(table.index.isin(table.sample(4, random_state=seed).index), 999))
        errors.append(np.ptp(risks(mended(plr.Dataset.from_frame(coded, "died", impute=True)), sbp=[999, np.nan])))
    assert max(errors) < 0.3 and np.mean(errors) < 0.05


def test_a_ceiling_is_no_missing_code():
    assert "missing code" not in str(plr.explain(case("ceiling"), draws=19))


def test_an_interaction_is_no_columns_fault():
    assert plr.explain(case("product"), draws=19).to_frame()["column"].tolist() == ["a:b"]


ZEROS = pd.read_csv(ROOT / "tests/cases/zeros.csv")
BLANK_AND_ZERO = pd.DataFrame({"age": 60, "insulin": [np.nan, 0]})


def zeros_with_blanks(n_blanks):
    table = ZEROS.assign(insulin=ZEROS["insulin"].mask(ZEROS.index < n_blanks))
    return plr.Dataset.from_frame(table, "y", impute=True)


def test_a_blank_has_the_risk_of_the_missing_code(mended):
    blank, zero = mended(zeros_with_blanks(3)).predict_proba(BLANK_AND_ZERO)
    assert blank == zero == pytest.approx(0.35, abs=0.04)


def test_and_the_account_says_so():
    assert "a gap is read as 0" in " ".join(str(plr.mend(zeros_with_blanks(3))).split())


def test_of_two_codes_it_takes_the_commoner():
    insulin = ZEROS["insulin"].replace(0, 999).mask(ZEROS.index < 30, 998).mask(ZEROS.index == 99)
    mended = plr.mend(plr.Dataset.from_frame(ZEROS.assign(insulin=insulin), "y", impute=True))
    assert "a gap is read as 999" in " ".join(str(mended).split())


def test_blanks_that_earn_an_effect_of_their_own_are_not_read_as_the_code():
    assert "a gap is read as" not in " ".join(str(plr.mend(zeros_with_blanks(80))).split())
