import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.genmod.families import Binomial

import paretolr as plr
from tests.helpers import raw_table, simulated

X, Y = simulated(0, 60)
ROWS = np.arange(60)
FRAME = pd.DataFrame({"x": X[:, 0], "g": list("qpr") * 20, "h": list("uv") * 30, "stage": ROWS % 12, "y": Y})


def dataset(formula, frame=FRAME, **options):
    return plr.Dataset.from_frame(frame, "y", formula=formula, **options)


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("g", ["Intercept", "g[T.q]", "g[T.r]"]),
        ("0 + h + g", ["h[u]", "h[v]", "g[T.q]", "g[T.r]"]),
        ("0 + x + h", ["x", "h[u]", "h[v]"]),
        ("x:h", ["Intercept", "x:h[u]", "x:h[v]"]),
        ("x * h", ["Intercept", "x", "h[T.v]", "x:h[T.v]"]),
        ("h + h:g", ["Intercept", "h[T.v]", "h[u]:g[T.q]", "h[u]:g[T.r]", "h[v]:g[T.q]", "h[v]:g[T.r]"]),
        ("poly(x, 2)", ["Intercept", "poly(x, 2)[1]", "poly(x, 2)[2]"]),
        ("I(h)", ["Intercept", "I(h)[T.v]"]),
    ],
)
def test_a_category_loses_its_first_level_where_r_drops_it(formula, terms):
    assert dataset(formula).terms == terms


@pytest.mark.parametrize(
    ("term", "columns"),
    [("C(g, Treatment('q'))", "pr"), ("C(g, levels=['r', 'q', 'p'])", "qp"), ("C(g, 'p', ['r', 'q', 'p'])", "rq")],
)
def test_the_reference_and_the_order_of_levels_can_be_given(term, columns):
    np.testing.assert_equal(dataset(term).X[:, 1:], np.transpose([FRAME["g"] == level for level in columns]))


def test_levels_compare_with_numbers():
    terms = dataset("I(stage >= 9) + I(2 != stage)", categorical="stage").X[:, 1:]
    np.testing.assert_equal(terms, np.c_[FRAME["stage"] >= 9, FRAME["stage"] != 2])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("C(g, Treatment('z'))", "no level 'z'; it has 'p', 'q', 'r'"),
        ("C(g, levels=['p', 'q'])", "holds 'r', which the model has not seen"),
        ("I(1)", "one value for each row"),
        ("I([1, 2])", "one value for each row"),
        ("C(1)", "one value for each row"),
    ],
)
def test_a_term_that_does_not_fit_the_table_is_named(formula, message):
    with pytest.raises(plr.InputError, match=message):
        dataset(formula)


def test_too_many_products_of_levels_are_refused_before_they_are_formed():
    frame = FRAME.assign(t=ROWS, u=ROWS, v=ROWS)
    with pytest.raises(plr.InputError, match="216,001 terms; the limit is 5,000"):
        dataset("t:u:v", frame, categorical=list("tuv"))


@pytest.fixture(
    scope="module",
    params=[
        "capsule ~ age * psa + I(age**2) + np.log(psa)",
        "capsule ~ dpros * dcaps + race:volume",
        "capsule ~ 0 + dpros + race + age",
        "capsule ~ 0 + age + psa",
        "capsule ~ C(dpros, Treatment('none')) + I(psa > 10) + center(age)",
        "capsule ~ bs(psa, df=4) + cr(age, df=3)",
        "capsule ~ dpros:race + I(dcaps == 'yes')",
    ],
)
def ours_and_theirs(request):
    table = raw_table("prostate").dropna()
    ours = plr.fit(plr.Dataset.from_frame(table, formula=request.param))
    return ours, smf.glm(request.param, table, family=Binomial()).fit()


def test_a_formula_reaches_the_likelihood_that_statsmodels_does(ours_and_theirs):
    ours, theirs = ours_and_theirs
    assert ours.logl == pytest.approx(theirs.llf, abs=1e-6)


def test_a_formula_predicts_for_a_few_rows_as_statsmodels_does(ours_and_theirs):
    ours, theirs = ours_and_theirs
    rows = raw_table("prostate").dropna()[:5]
    np.testing.assert_allclose(ours.predict_proba(rows), theirs.predict(rows), atol=1e-6)


def test_a_category_that_cannot_be_computed_is_refused_with_its_row():
    frame = FRAME.assign(x=[1, -1, 2] * 20)
    with pytest.raises(plr.InputError, match=r"'C\(log\(x\)\)' is nan in row 2"):
        dataset("C(log(x))", frame)
