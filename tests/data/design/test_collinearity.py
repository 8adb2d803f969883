import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretolr.data.design.collinearity import redundant_terms

COLLINEAR = "collinear with earlier terms"
ONES = np.ones(4)
A = np.array([1.0, 1, -1, -1])  # A, B and ONES are orthogonal, and of one length
B = np.array([1.0, -1, 1, -1])


def redundant(*columns, intercept=True, n_cases=100):
    return redundant_terms(np.column_stack(columns), intercept, n_cases)


def test_independent_columns_and_the_intercept_stay():
    assert redundant(ONES, A, B) == {}


@pytest.mark.parametrize("value", [0, 0.1, -7e20])
def test_a_constant_is_redundant_beside_an_intercept(value):
    assert redundant(ONES, value * ONES, A) == {1: "constant"}


def test_without_an_intercept_only_zeros_are_constant():
    assert redundant(0 * ONES, 5 * ONES, A, 2 * ONES, intercept=False) == {0: "constant", 3: COLLINEAR}


@pytest.mark.parametrize("column", [[0, 0, 0, 1.0], [0, 0, 0, -1.0]])
def test_without_an_intercept_one_value_that_is_not_zero_is_enough(column):
    assert redundant(column, intercept=False) == {}


@pytest.mark.parametrize(("ulps", "expected"), [(4, {1: "constant"}), (5, {})])
@pytest.mark.parametrize("size", [1.0, -1024.0])
def test_a_column_that_varies_only_by_rounding_is_constant(size, ulps, expected):
    assert redundant(ONES, size + (A > 0) * ulps * np.spacing(size)) == expected


def test_the_later_of_collinear_columns_goes():
    assert redundant(ONES, A + B, A, B) == {3: COLLINEAR}


@pytest.mark.parametrize(
    ("columns", "intercept", "expected"), [((ONES, A, A + 5), True, {2: COLLINEAR}), ((A, A + 5), False, {})]
)
def test_a_shifted_column_is_collinear_only_beside_an_intercept(columns, intercept, expected):
    assert redundant(*columns, intercept=intercept) == expected


@pytest.mark.parametrize(("unexplained", "expected"), [(0.7e-12, {2: COLLINEAR}), (1.4e-12, {})])
@pytest.mark.parametrize("n_copies", [1, 25])
def test_a_column_stays_if_a_trillionth_of_its_variance_is_its_own(n_copies, unexplained, expected):
    X = np.column_stack([ONES, A, A + np.sqrt(unexplained) * B])
    assert redundant_terms(np.tile(X, (n_copies, 1)), True, 100) == expected


@pytest.mark.parametrize("scale", [1e-140, 1e200])
@pytest.mark.parametrize("intercept", [True, False])
def test_units_are_immaterial(scale, intercept):
    assert redundant(ONES, scale * A, scale * B, A - B, intercept=intercept) == {3: COLLINEAR}


def test_a_far_origin_is_immaterial():
    assert redundant(ONES, 1e9 + A, 1e9 + B) == {}


@pytest.mark.parametrize(("n_cases", "expected"), [(3, {1: "constant", 3: COLLINEAR}), (2.9, {1: "constant"})])
@pytest.mark.parametrize("intercept", [True, False])
def test_with_more_terms_than_cases_only_constants_go(intercept, n_cases, expected):
    assert redundant(ONES, 0 * ONES, A, 2 * A, intercept=intercept, n_cases=n_cases) == expected


@pytest.mark.parametrize("row", [0, 8191, 8192, 19_999])
def test_one_row_anywhere_in_a_long_table_tells_two_columns_apart(row):
    column = np.arange(20_000) % 2.0
    other = column.copy()
    other[row] += 1
    assert redundant(np.ones(20_000), column, other) == {}


@given(st.integers(0, 10**6), st.booleans())
def test_a_column_goes_exactly_when_it_does_not_raise_the_rank(seed, intercept):
    X = np.random.default_rng(seed).integers(-1, 2, (5, 8)).astype(float)
    X[:, 3] = X[:, 1] - 2 * X[:, 2]
    if intercept:
        X[:, 0] = 1
    ranks = [0] + [np.linalg.matrix_rank(X[:, : j + 1]) for j in range(8)]
    assert sorted(redundant_terms(X, intercept, 100)) == np.flatnonzero(np.diff(ranks) == 0).tolist()
