"""R's names for our terms. Those in the first tests come from R itself."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import grouped, needs

FORMULAS = {
    "`a b`*sex + site + old": "`a b`*sex + site + old",
    "log(x) + I(x**2) + I(x / (1 + x)) + I(c > 0)": "log(x) + I(x^2) + I(x/(1 + x)) + I(c > 0)",
    "C(stage) + b + site + site:b + I(sex == 'm')": "factor(stage) + b*site + I(sex == 'm')",
}


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    table = grouped(0).rename(columns={"a": "a b"}).replace({"west": "west end"})
    return table.assign(x=np.exp(rng.normal(size=600)), stage=rng.integers(1, 4, 600), old=rng.random(600) < 0.3)


@needs("Rscript")
@pytest.mark.parametrize(("ours", "theirs"), FORMULAS.items())
@pytest.mark.parametrize("as_table", ["", "data.frame"])
def test_a_fit_that_r_wrote_is_our_mle(table, tmp_path, ours, theirs, as_table):
    table.assign(old=table["old"].map({True: "TRUE", False: "FALSE"})).to_csv(tmp_path / "table.csv", index=False)
    fit = f"glm(y ~ {theirs}, binomial, read.csv('table.csv', check.names = FALSE))"
    subprocess.run(["Rscript", "-e", f"write.csv({as_table}(t(coef({fit}))), 'coef.csv')"], cwd=tmp_path, check=True)
    front = plr.Front.from_coefficients(plr.Dataset.from_frame(table, "y", formula=ours), tmp_path / "coef.csv")
    np.testing.assert_allclose(front.coef.iloc[0], front.mle.coef, atol=1e-5)


def coef_of(table, formula, names):
    data = plr.Dataset.from_frame(table, "y", formula=formula)
    return plr.Front.from_coefficients(data, {name: k for k, name in enumerate(names)}).coef.iloc[0].to_dict()


def test_a_flag_may_be_a_factor(table):
    assert coef_of(table, "old", ["factor(old)1", "const"]) == {"Intercept": 1, "old": 0}


def test_a_number_is_not_taken_for_a_factor(table):
    with pytest.raises(plr.InputError, match="no term, and objectives= no name, for 'stage1'"):
        coef_of(table, "stage", ["const", "stage1"])


def test_a_learned_transform_is_not_taken_for_that_of_r(table):
    with pytest.raises(plr.InputError, match="no column for 'scale"):
        coef_of(table, "scale(x)", ["const", "scale.x."])


@pytest.mark.parametrize("other", ["sexm", "se"])
def test_a_name_of_two_terms_is_refused(table, other):
    table = table.assign(sexm=table["b"], se=np.where(table["old"], "xm", "a"))
    with pytest.raises(plr.InputError, match=r"'sexm' could be any of .*'sex\[T.m\]'"):
        coef_of(table, f"sex + {other}", ["const", "sexm"])


def test_our_own_names_settle_that(table):
    assert coef_of(table.assign(sexm=table["b"]), "sex + sexm", ["const", "sexm", "sex[T.m]"])["sexm"] == 1


def test_another_reference_level_is_named_with_its_remedy(table):
    with pytest.raises(plr.InputError, match=r"(?s)no column for 'sex\[T.m\]'.*for 'sexf'.*another level"):
        coef_of(table, "sex", ["const", "sexf"])


def test_that_remedy_works(table):
    assert list(coef_of(table, "C(sex, levels=['m', 'f'])", ["const", "sexf"]).values()) == [0, 1]


def test_a_term_that_r_left_out_is_passed_over(table):
    data = plr.Dataset.from_frame(table, "y", formula="b")
    assert len(plr.Front.from_coefficients(data, {"const": 0, "b": 1, "twice_b": np.nan})) == 1


def test_each_class_takes_them(womenlf):
    ours = plr.fit(womenlf).coef
    theirs = ours.rename({"Intercept": "(Intercept)", "children[T.present]": "childrenpresent"}, level="term")
    pd.testing.assert_series_equal(plr.Front.from_coefficients(womenlf, [theirs]).coef.iloc[0], ours, check_names=False)


def test_a_model_takes_them(table):
    data = plr.Dataset.from_frame(table, "y", formula="sex")
    assert plr.Model.from_coefficients({"sexm": 2, "(Intercept)": 1}, data=data).coef.tolist() == [1, 2]
