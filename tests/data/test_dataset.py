import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from tests.helpers import scores_of_fit, simulated, warnings_of

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)
SMALL = pd.DataFrame({"x": [1, 2, 3, 5, 8, np.nan], "k": [1, 1, 2, 2, 1, 2], "y": [0, 1, 1, 0, 1, 0]})


def summary(frame, **options):
    return " ".join(str(plr.Dataset.from_frame(frame, "y", **options)).split())


@pytest.mark.parametrize(
    ("frame", "options", "fact"),
    [
        (SMALL, {}, "5 used, 1 dropped"),
        (SMALL, {}, "y = 1 (3 of 5), against 0"),
        (SMALL, {"weights": [2] * 6}, "y = 1 (6 of 10)"),
        (SMALL.assign(y=SMALL["y"].map({0: "control", 1: "case"})), {}, "y = case (3 of 5), against control"),
        (SMALL.assign(n=3), {"trials": "n"}, "5 used, 1 dropped Event y out of n (3 of 15) Numbers"),
        (SMALL.assign(y=list("abcabc")), {"impute": True, "reference": "b"}, "y: a (2), b (2), c (2) Reference b"),
        (SMALL, {"categorical": "k"}, "Numbers x Categories k"),
        (SMALL, {"impute": True}, "Imputed x: 3 for 1 case"),
        (SMALL, {"weights": "k"}, "Weights k"),
    ],
)
def test_the_summary_states_what_was_read(frame, options, fact):
    assert fact in summary(frame, **options)


@pytest.mark.parametrize(("n_columns", "ending"), [(60, "x59"), (62, "x59 and 2 more")])
def test_the_summary_lists_at_most_sixty_columns(n_columns, ending):
    frame = pd.DataFrame(np.random.default_rng(0).random((4, n_columns))).add_prefix("x").assign(y=[0, 1, 0, 1])
    assert summary(frame).endswith(ending)


def test_case_and_padding_do_not_split_a_class():
    labels = [(("no", " NO"), ("Yes ", "yes"))[k][row % 2] for row, k in enumerate(Y)]
    np.testing.assert_equal(plr.Dataset.from_frame(FRAME.assign(y=labels), "y").y, Y)


def from_file(frame, **options):
    return plr.Dataset.read(io.StringIO(frame.to_csv(index=False)), "y", **options)


def from_frame(frame, **options):
    return plr.Dataset.from_frame(frame, "y", **options)


def from_arrays(frame, **options):
    return plr.Dataset.from_arrays(frame.drop(columns="y"), frame["y"], **options)


@pytest.mark.parametrize("make", [from_file, from_frame, from_arrays])
@pytest.mark.parametrize(
    ("options", "attribute", "expected"),
    [
        ({"positive": "0"}, "event", 0),
        ({"reference": 1}, "event", 0),
        ({"formula": "k"}, "terms", ["Intercept", "k"]),
        ({"weights": "k"}, "weights", [1, 1, 2, 2, 1]),
        ({"trials": "k"}, "y", [0, 1, 0, 1, 0, 1]),
        ({"drop": "k"}, "terms", ["Intercept", "x"]),
        ({"categorical": "k"}, "terms", ["Intercept", "x", "k[T.2]"]),
        ({"intercept": False}, "terms", ["x", "k"]),
        ({"impute": True}, "y", [0, 1, 1, 0, 1, 0]),
        ({"missing": 8}, "y", [0, 1, 1, 0]),
    ],
)
def test_every_constructor_heeds_every_option_of_the_model(make, options, attribute, expected):
    np.testing.assert_equal(getattr(make(SMALL, **options), attribute), expected)


@pytest.mark.parametrize(
    ("X", "y", "options", "names"),
    [
        (X[:, 0], Y, {}, ["x1", "y"]),
        (FRAME["a"], FRAME["y"].rename("died"), {}, ["x1", "died"]),
        (X[:, :2], Y, {"names": ["y", "z"]}, ["y", "z", "`y`"]),
    ],
)
def test_arrays_get_distinct_names(X, y, options, names):
    assert list(plr.Dataset.from_arrays(X, y, **options).to_frame()) == names


def test_weights_are_matched_to_the_outcomes_index_when_x_has_none():
    y, weights = pd.Series([0, 1, 1], list("abc")), pd.Series([3, 2, 1], list("cba"))
    assert plr.Dataset.from_arrays([1, 2, 4], y, weights).weights.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plr.Dataset.from_frame(X, "y"), "from_frame needs a pandas, polars or Arrow table"),
        (lambda: plr.Dataset.from_arrays(X[:, :, None], Y), "must have rows and columns"),
        (lambda: plr.Dataset.from_arrays(X, Y, names=["a"]), "names has 1 entries, but X has 3"),
        (lambda: plr.fit(FRAME), "Expected a Dataset"),
    ],
)
def test_the_wrong_kind_of_input_is_named(call, message):
    with pytest.raises(plr.InputError, match=message):
        call()


def test_size_is_refused_before_allocation():
    with pytest.raises(plr.InputError, match="the limit is"):
        plr.Dataset.from_arrays(np.broadcast_to(1.0, (10**7, 1000)), np.broadcast_to(1, 10**7))


@pytest.fixture(scope="module", params=[None, "y ~ ."])
def formula(request):
    return request.param


@pytest.fixture(
    scope="module", params=["a b", 'it\'s "q"', "x`y", "f(x)[0]", "__import__('os')", "logl", "auc", "Intercept", "~"]
)
def oddly_named(request, formula):
    frame = FRAME.rename(columns={"a": request.param})
    return frame, plr.explore(plr.Dataset.from_frame(frame, "y", formula=formula), effort=0.02)


def test_any_name_keeps_a_column_of_its_own_in_a_fronts_table(oddly_named):
    _, front = oddly_named
    assert front.to_frame().columns.is_unique


def test_any_name_gives_the_same_fit(oddly_named):
    _, front = oddly_named
    mle = front.to_frame().iloc[0]
    assert (mle["logl"], mle["auc"]) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, Y)))


def test_any_name_is_found_again_in_prediction(oddly_named):
    frame, front = oddly_named
    np.testing.assert_allclose(front.mle.linear_predictor(frame), np.c_[np.ones(300), X] @ front.to_frame().iloc[0, 2:])


SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.booleans())
def test_order_of_rows_and_columns_is_immaterial(seed, discrete):
    X, y = simulated(seed, 120)
    if discrete:
        X = X.round()
    rng = np.random.default_rng(seed)
    rows = rng.permutation(len(y))
    shuffled = plr.Dataset.from_arrays(X[rows][:, rng.permutation(3)], y[rows])
    assert scores_of_fit(shuffled) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, y)), abs=1e-9)


@given(SEEDS, st.sampled_from([1e-9, -3.0, 1e9]), st.sampled_from([0, 1e9, -1e9]))
def test_units_are_immaterial(seed, scale, shift):
    X, y = simulated(seed, 120)
    X = np.round(X * 256) / 256  # so that the shift itself loses nothing
    moved = plr.Dataset.from_arrays(X * [scale, 1, 1] + [0, shift, 0], y)
    assert scores_of_fit(moved) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, y)), abs=1e-8)


@given(SEEDS)
def test_weights_and_trials_are_repeated_rows(seed):
    def results(data):
        model = plr.fit(data)
        return model.logl, model.auc, model.bic, model.se.to_dict()

    X, y = simulated(seed, 80)
    w = np.random.default_rng(seed).integers(0, 6, 80)
    weighted = plr.Dataset.from_arrays(X, y, w)
    grouped = plr.Dataset.from_arrays(X, y * w, trials=w)
    repeated = plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w))
    assert results(weighted) == results(grouped) == results(repeated)


@pytest.fixture(scope="module")
def fractional():
    return plr.Dataset.from_arrays(X, Y, np.linspace(0.5, 1.5, 300))


def test_fractional_weights_need_no_warning_to_fit_and_predict(fractional):
    assert warnings_of(lambda: plr.fit(fractional).predict_proba(X))[1] == []


@pytest.mark.parametrize(
    "ask",
    [lambda m: m.se, lambda m: m.summary(), lambda m: m.predict_interval(X), lambda m: m.lr_test],
    ids=["se", "summary", "predict_interval", "lr_test"],
)
def test_inference_from_fractional_weights_warns(fractional, ask):
    with pytest.warns(plr.ParetoWarning, match="survey"):
        ask(plr.fit(fractional))


def test_inference_from_whole_weights_does_not_warn():
    assert warnings_of(plr.fit(plr.Dataset.from_arrays(X, Y, np.full(300, 2.0))).summary)[1] == []


def test_the_callers_data_are_not_changed():
    def inputs():
        return FRAME.rename(columns={"a": " a "}).copy(), X.copy(), np.ones(300)

    frame, array, weights = inputs()
    for data in (plr.Dataset.from_frame(frame, "y", weights=weights), plr.Dataset.from_arrays(array, Y, weights)):
        plr.explore(data, effort=0.02).mle.predict_proba(array)
        plr.validate(data, folds=2, repeats=1, effort=0.01)
    plr.evaluate(plr.fit(plr.Dataset.from_frame(frame, "y")), frame).to_frame()
    plr.ParetoLogisticRegression(effort=0.02).fit(array, Y, weights)
    for used, fresh in zip((frame, array, weights), inputs(), strict=True):
        pd.testing.assert_frame_equal(pd.DataFrame(used), pd.DataFrame(fresh), check_exact=True)


def test_the_callers_data_are_not_shared():
    array, weights = X.copy(), np.ones(300)
    data = plr.Dataset.from_arrays(array, Y, weights)
    array[:], weights[:] = 0, 0
    np.testing.assert_equal((data.to_frame()["x1"].to_numpy(), data.weights), (X[:, 0], np.ones(300)))


@pytest.mark.parametrize("name", ["X", "y", "weights"])
def test_a_datasets_arrays_cannot_be_changed(name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(plr.Dataset.from_arrays(X, Y), name)[0] = 0
