import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import R


@pytest.mark.parametrize("intercept", ["Intercept", "(Intercept)", "const"])
@pytest.mark.parametrize("container", [dict, pd.Series])
def test_named_coefficients_may_come_in_any_order_and_any_spelling_of_the_intercept(container, intercept):
    model = plr.Model.from_coefficients(container({"age": 0.029, intercept: -3.911, "high": 0.652}))
    assert model.predict_proba({"high": 1, "age": 40}).round(3) == 0.109


def test_unnamed_coefficients_have_the_intercept_first():
    assert plr.Model.from_coefficients([1, 2, 3]).coef.to_dict() == {"Intercept": 1, "x1": 2, "x2": 3}


def test_names_without_an_intercept_give_a_model_without_one():
    assert plr.Model.from_coefficients({"age": 2}).coef.to_dict() == {"age": 2}


def test_the_classes_are_0_and_1_unless_given():
    assert plr.Model.from_coefficients([1, 2]).classes == (0, 1)


def test_with_data_the_model_is_scored_on_it(diabetes):
    model, expected = plr.Model.from_coefficients(R["diabetes"]["coef"], diabetes), R["diabetes"]
    assert (model.logl, model.auc) == pytest.approx((expected["logl"], expected["auc"]))


def test_multinomial_coefficients_round_trip_with_data(womenlf):
    fitted = plr.fit(womenlf)
    assert plr.Model.from_coefficients(fitted.coef, womenlf).logl == pytest.approx(fitted.logl)


@pytest.mark.parametrize(
    ("coef", "message"),
    [
        ({"Intercept": 1, "sex[T.M]": 2}, "Pass it as data="),
        (["a", "b"], "must be numbers"),
        ([1, float("nan")], "not a finite number"),
        ([[1, 2], [3, 4]], "needs 2 coefficients, not 4"),
    ],
)
def test_unusable_coefficients_are_refused(coef, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Model.from_coefficients(coef)


def test_names_must_be_those_of_the_data(diabetes):
    with pytest.raises(plr.InputError, match="must be named 'Intercept', "):
        plr.Model.from_coefficients({"Intercept": 1, "weight": 2}, diabetes)
