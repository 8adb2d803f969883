import formulaic
import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.design.transforms import learn_state, transformed
from tests.helpers import simulated

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)


def dataset(formula, frame=FRAME, **options):
    return plr.Dataset.from_frame(frame, "y", formula=formula, **options)


@pytest.fixture(
    scope="module",
    params=["cr(a, df=4, constraints='center')", "scale(a, 100, 15)", "bs(a, knots=[-0.5, 0.5], degree=2)",
            "bs(a, df=5, lower_bound=-100, upper_bound=100)", "poly(a, degree=3)", "standardize(a, ddof=1)",
            "scale(a, center=False)", "poly(a, 2, raw=True)", "I(center(a) * center(b))"],
)  # fmt: skip
def term_and_data(request):
    return request.param, dataset(request.param)


def test_a_transform_gives_what_formulaic_does(term_and_data):
    term, data = term_and_data
    np.testing.assert_allclose(data.X, formulaic.model_matrix(term, FRAME), atol=1e-12)


def test_a_saved_model_transforms_a_few_rows_as_training_did(term_and_data, tmp_path):
    _, data = term_and_data
    model = plr.Model.load(plr.fit(data).save(tmp_path / "model.json"))
    np.testing.assert_allclose(model.linear_predictor(FRAME[:3]), data.X[:3] @ model.coef)


@pytest.mark.parametrize(
    "term", ["bs(a, df=6)", "cr(a, df=4, constraints='center')", "poly(a, 3)", "scale(a)", "curve(a)"]
)
@pytest.mark.parametrize("option", ["weights", "trials"])
def test_transforms_learn_from_counts_as_from_repeated_rows(term, option):
    repeats = np.where(X[:, 0] > 0, 5, 1)
    frame = FRAME.assign(y=Y * repeats) if option == "trials" else FRAME
    counted = dataset(term, frame, **{option: repeats})
    repeated = dataset(term, FRAME.loc[FRAME.index.repeat(repeats)])
    np.testing.assert_allclose(counted.X.repeat(repeats, axis=0), repeated.X, atol=1e-10)


def applied(name, values, weights, *args, **options):
    values = np.array(values, float)
    state = learn_state(name, values, list(args), options, np.array(weights, float))
    return transformed(name, values, list(args), options, state)


@pytest.mark.parametrize("weights", [[0.3, 1.1], [1, 1.5], [3e12, 11e12]])
def test_fractional_or_vast_weights_keep_their_proportions(weights):
    mean = np.average([0, 1], weights=weights)
    np.testing.assert_allclose(applied("center", [0, 1], weights), [-mean, 1 - mean], atol=1e-5)


def test_a_row_of_tiny_weight_is_still_within_a_splines_range():
    basis = applied("bs", [0, 1, 4], [1, 1, 1e-9], df=1, degree=1)
    np.testing.assert_allclose(basis[:, 0], [0, 0.25, 1])


def test_a_curve_is_by_default_four_cosines_over_the_mid_ranks():
    expected = np.cos(np.pi * np.outer([1 / 8, 4 / 8, 7 / 8], [1, 2, 3, 4]))
    np.testing.assert_allclose(applied("curve", [1, 2, 100], [1, 2, 1]), expected, atol=1e-14)


@pytest.mark.parametrize(("name", "df"), [("curve", 1), ("curve", 50), ("bs", 50)])
def test_up_to_fifty_columns_can_be_asked_for(name, df):
    assert applied(name, range(100), np.ones(100), df).shape == (100, df)


@pytest.mark.parametrize("term", ["curve(a, 0)", "curve(a, 51)", "bs(a, 51)", "cr(a, df=51)", "poly(a, 10**9)"])
def test_other_sizes_are_refused(term):
    with pytest.raises(plr.InputError, match=r"above 50|from 1 to 50"):
        dataset(term)
