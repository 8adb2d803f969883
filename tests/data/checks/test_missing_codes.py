import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.checks.missing_codes import code_concerns, plain_codes, sure_codes
from paretolr.data.dataset import observations_of
from tests.helpers import ROOT, clinic

AGES = np.arange(18.0, 81)
SCALE = np.tile([1.0, 2, 3, 4, 5], 10)


def observations_with(values, *extra, **options):
    x = np.concatenate([values, *extra])
    return observations_of(plr.Dataset.from_frame(pd.DataFrame({"x": x, "y": np.arange(len(x)) % 2}), "y", **options))


@pytest.mark.parametrize(
    ("values", "extra", "expected"),
    [
        pytest.param(AGES, [999] * 3, [999], id="999"),
        pytest.param(AGES, [999] * 60, [999], id="999 in half the rows"),
        pytest.param(AGES, [997, 998, 999], [997, 998, 999], id="several"),
        pytest.param(AGES, [-9] * 3 + [999] * 3, [-9, 999], id="both ends"),
        pytest.param(AGES, [999], [999], id="a lone 999"),
        pytest.param(AGES * 8, [999], [], id="a lone 999 within a width"),
        pytest.param(AGES / 10, [99, 99], [], id="two 99s"),
        pytest.param(AGES, [99] * 3, [99], id="three 99s"),
        pytest.param(AGES + 9, [99] * 3, [99], id="a gap of 16%"),
        pytest.param(AGES + 10, [99] * 3, [], id="a gap of 15%"),
        pytest.param(AGES, [99] * 21, [99], id="a quarter of the rows"),
        pytest.param(AGES, [99] * 22, [], id="more than a quarter"),
        pytest.param(AGES, [99] * 30 + [999] * 30, [99, 999], id="a quarter of all the rows, other codes too"),
        pytest.param(AGES / 10, [99] * 30 + [-999] * 30, [-999, 99], id="the same from the other end"),
        pytest.param(AGES + 200, [99] * 3, [], id="99 below the others"),
        pytest.param(AGES + 2000, [777], [], id="a long code below the others"),
        pytest.param(AGES, [777], [777], id="a lone 777"),
        pytest.param(AGES, [999] * 2, [999], id="two 999s"),
        pytest.param(AGES, [999] * 200, [999], id="999 in most rows"),
        pytest.param(AGES, [777] * 200, [777], id="777 in most rows"),
        pytest.param(np.arange(0.0, 500) + 0.5, [999], [999], id="a lone 999 at just over a width"),
        pytest.param(np.arange(-1.0, 500), [999], [999], id="a lone 999 at a width"),
        pytest.param(np.arange(-2.0, 500), [999], [], id="a lone 999 at just under a width"),
        pytest.param(SCALE - 3, [-9] * 3, [], id="-9 below a scale of either sign"),
        pytest.param(AGES - 18, [-9] * 60, [-9], id="an impossible value in half the rows"),
        pytest.param(AGES - 50, [-999, 999], [-999, 999], id="a lone code at either end"),
        pytest.param(np.tile([0.0, 1], 20), [9] * 3, [9], id="9 beside yes and no"),
        pytest.param(AGES, [98, 99] * 11, [], id="more than a quarter between them"),
        pytest.param(AGES, [98, 99] * 2, [98, 99], id="repeated between them"),
        pytest.param(AGES / 10, [99, 999], [999], id="a lone 99 beside a lone 999"),
        pytest.param(np.append(np.tile(AGES, 3), 90), [99] * 3, [], id="near one far value"),
        pytest.param(AGES + 1000, [999] * 3 + [-9] * 3, [-9], id="999 just below the others"),
        pytest.param(np.arange(0, 100, 0.5), [-3] * 3, [-3], id="impossible beside zeros"),
        pytest.param(AGES, [500] * 3, [], id="no code by its look"),
        pytest.param(AGES + 200, [9] * 3, [], id="small and positive"),
        pytest.param(AGES - 18, [-3] * 3, [-3], id="three steps below zero"),
        pytest.param(AGES - 18, [-2] * 3, [], id="two steps below zero"),
        pytest.param(AGES - 50, [-99] * 3, [-99], id="far below values of either sign"),
        pytest.param(SCALE, [9] * 3, [9], id="9 on a scale to 5"),
        pytest.param(np.append(SCALE, 6), [9] * 3, [], id="9 on a scale to 6"),
        pytest.param(np.tile([0.0, 33, 66], 10), [99] * 3, [], id="the next step"),
        pytest.param(np.zeros(50), [99] * 3, [], id="one of two values"),
    ],
)
def test_a_code_is_plain_if_it_looks_like_one_and_stands_apart(values, extra, expected):
    assert plain_codes(observations_with(values, extra)).get("x", []) == expected


def test_a_ceiling_is_no_code():
    assert plain_codes(observations_of(plr.Dataset.read(ROOT / "tests/cases/ceiling.csv", "died"))) == {}


def test_a_code_is_found_in_a_column_that_a_formula_transforms():
    assert plain_codes(observations_with(AGES, [999] * 3, formula="log(x)")) == {"x": [999]}


def test_the_concern_counts_the_rows_and_gives_the_option():
    observations = observations_with(AGES.astype(np.float32), np.float32([999.9] * 4))
    (concern,) = code_concerns(observations, plain_codes(observations))
    assert ("holds 999.9 in 4 rows" in concern.message, "missing={'x': [999.9]}" in concern.message) == (True, True)


@pytest.mark.parametrize(
    ("values", "code", "expected"),
    [(AGES[:19], 99, []), (AGES[:20], 99, [99]), (SCALE, 777, [777]), (SCALE, 99.9, []), (SCALE, -9, [-9])],
)
def test_in_a_directed_column_a_code_must_be_no_possible_dose(values, code, expected):
    assert sure_codes(np.append(np.tile(values, 3), [code] * 3), is_directed=True) == expected


@pytest.mark.parametrize(
    ("options", "is_mended", "n_notes"), [({}, False, 1), ({"missing": [999]}, False, 0), ({}, True, 0)]
)
def test_a_datasets_account_names_a_code_that_it_reads_as_a_number(options, is_mended, n_notes):
    data = plr.Dataset.from_frame(clinic(0), "y", impute=True, **options)
    notes = (plr.mend(data) if is_mended else data).summary().notes
    assert sum(note.endswith("declare it with missing={'age': [999]}.") for note in notes) == n_notes
