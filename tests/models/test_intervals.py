"""The intervals of ridged and mended models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit

import paretolr as plr
from tests.helpers import ROOT, simulated

X, Y = simulated(0)
DATA = plr.Dataset.from_arrays(X, Y)


def test_a_ridges_interval_is_from_the_information_plus_the_penalty():
    model = plr.fit(DATA, l2=30)
    design = sm.add_constant(X)
    covariance = np.linalg.inv(-sm.Logit(Y, design).hessian(model.coef) + np.diag([0, *30 * X.var(axis=0)]))
    errors = np.sqrt(((design @ covariance) * design).sum(axis=1))
    np.testing.assert_allclose(model.predict_interval(X)["upper"], expit(design @ model.coef + 1.959964 * errors))


def test_three_classes_have_them_under_a_ridge_too(womenlf):
    assert plr.fit(womenlf, l2="tuned").predict_interval(womenlf).notna().all(axis=None)


TRUTHS = {"straight": lambda X: X[:, 0], "curved": lambda X: 0.3 * X[:, 0] ** 2 + 0.4 * np.abs(X[:, 2]) - 1}


@pytest.mark.parametrize("truth", TRUTHS)
def test_a_mended_models_intervals_cover_the_true_risks(truth):
    covered = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(900, 4))
        risks = expit(TRUTHS[truth](X) - X[:, 1] / 2)
        model = plr.fit(plr.mend(plr.Dataset.from_arrays(X[:600], rng.random(600) < risks[:600])))
        _, lower, upper = model.predict_interval(X[600:]).to_numpy().T
        covered.append((lower < risks[600:]) & (risks[600:] < upper))
    assert 0.9 < np.mean(covered) < 0.99


@pytest.fixture(scope="module")
def mended():
    return plr.fit(plr.mend(DATA))


def test_a_straight_columns_interval_allows_for_a_bend_that_was_missed(mended):
    """Far out, where a bend would matter most, it is wider than that of the same terms in a formula."""
    far = X[[X[:, 0].argmax()]]
    widths = [np.ptp(logit(model.predict_interval(far).to_numpy())) for model in (mended, plr.fit(DATA))]
    assert 1.05 < widths[0] / widths[1] < 2


def test_they_are_the_same_after_loading(mended, tmp_path):
    assert plr.Model.load(mended.save(tmp_path / "model.json")).predict_interval(X).equals(mended.predict_interval(X))


def test_a_row_with_a_gap_has_none_and_moves_no_other(mended):
    rows = X[:3].copy()
    rows[1, 0] = np.nan
    np.testing.assert_allclose(mended.predict_interval(rows).dropna(), mended.predict_interval(X[[0, 2]]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: plr.fit(DATA, l2=1).recalibrate(DATA),
        lambda: plr.fit(DATA, "umda-auc", tol=1e-2),
        lambda: plr.fit(DATA, l2=1, max_iter=1),
        lambda: plr.explore(DATA, effort=0.05).select("auc"),
    ],
)
def test_a_model_that_is_no_maximum_has_none(make):
    with pytest.raises(plr.InputError, match="only at a maximum"):
        make().predict_interval(X)


class TestFilledInValues:
    table = pd.read_csv(ROOT / "tests/cases/patients.csv")
    blank = pd.DataFrame({"age": [np.nan], "sbp": np.nan, "crp": np.nan, "sex": "f"})

    @pytest.mark.parametrize("step", [lambda data: data, plr.mend], ids=["plain", "mended"])
    def test_the_interval_spans_the_risks_that_the_unknown_values_could_give(self, step):
        model = plr.fit(step(plr.Dataset.from_frame(self.table, "y", impute=True)))
        bounds = model.predict_interval(self.blank).loc[0, ["lower", "upper"]]
        assert bounds.tolist() == pytest.approx(np.quantile(model.predict_proba(self.table), [0.025, 0.975]), rel=0.2)

    def test_many_gaps_in_training_do_not_narrow_it(self):
        table = self.table.assign(age=self.table["age"].where(self.table.index % 4 == 0))
        model = plr.fit(plr.Dataset.from_frame(table, "y", formula="age", impute=True))
        width = np.diff(logit(model.predict_interval(self.blank).loc[0, ["lower", "upper"]])).item()
        assert width == pytest.approx(2 * 1.96 * model.coef["age"] * table["age"].std(), rel=0.1)

    def test_a_gap_that_is_not_applicable_is_known(self):
        table = self.table.assign(crp=self.table["crp"].where(self.table["sex"] == "m"))
        model = plr.fit(plr.Dataset.from_frame(table, "y", formula="sex + crp", impute=True))
        intervals = model.predict_interval(pd.DataFrame({"sex": "f", "crp": [np.nan, 0]}))
        assert intervals.iloc[0].tolist() == pytest.approx(intervals.iloc[1].tolist())

    def test_with_three_classes_such_a_row_has_no_interval(self):
        model = plr.fit(plr.load("womenlf", impute=True))
        rows = plr.load("womenlf").to_frame().head(2).assign(hincome=[np.nan, 10])
        assert model.predict_interval(rows).isna().sum(axis=1).tolist() == [6, 0]
