import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.record import Snapshot

FIVE = np.zeros(5)
GAPPY = np.array([0, 0, np.nan, 0, 0])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"objectives": ("logl",), "maximize": (True,)}, "objectives are not valid"),
        ({"objectives": ("logl", "logl")}, "objectives are not valid"),
        ({"maximize": (True, True, True)}, "objectives are not valid"),
        ({"objectives": ("logl", "brier")}, "has no scores"),
        ({"mle_scores": {"logl": -10.0}}, "MLE lacks its scores"),
        ({"coef": np.zeros((0, 2))}, "do not fit the terms"),
        ({"coef": np.zeros((5, 3))}, "do not fit the terms"),
        ({"coef": np.zeros((4, 2))}, "do not fit the models"),
        ({"history": (Snapshot(1, 1.0, np.zeros((2, 3))),)}, "history is uneven"),
        ({"coef": np.column_stack([FIVE, GAPPY])}, "not a finite number"),
        ({"scores": {"logl": FIVE, "auc": GAPPY}}, "not a finite number"),
        ({"history": (Snapshot(1, 1.0, np.array([[0, np.inf]])),)}, "not a finite number"),
    ],
)
def test_inconsistent_content_is_refused(five_models, fields, message):
    with pytest.raises(plr.InputError, match=message):
        dataclasses.replace(five_models, **fields)


def test_an_mle_without_its_solution_is_refused(five_models):
    with pytest.raises(plr.InputError, match="MLE lacks"):
        dataclasses.replace(five_models, mle=dataclasses.replace(five_models.mle, solution=None))


def test_values_are_the_objectives_scores_in_their_order(record_of):
    record = record_of({"logl": [-11], "auc": [0.7], "brier": [0.2]}, ["brier", "logl"])
    assert record.values.tolist() == [[0.2, -11]]


def test_the_sign_of_a_minimised_objective_is_negative(record_of):
    assert record_of({"brier": [0.2], "auc": [0.7], "logl": [-11]}).signs.tolist() == [-1, 1]


def test_taking_rows_keeps_scores_with_their_coefficients(five_models):
    taken = five_models.taking(np.array([4, 1]))
    assert (taken.scores["logl"].tolist(), taken.coef[:, 0].tolist()) == ([-20, -11], [4, 1])


def test_the_row_with_the_mles_coefficients_is_the_mle(five_models):
    assert five_models.model(0) is five_models.mle


def test_a_rows_model_has_that_rows_coefficients_and_scores(five_models):
    model = five_models.model(2)
    assert (model.coef.tolist(), model.training.logl, model.training.auc) == ([2, 2], -12, 0.75)


def test_a_rows_model_says_where_it_came_from(five_models):
    assert five_models.model(2).provenance.method == "row 2 of a by hand front"


def test_a_model_that_lost_much_of_the_mles_gain_is_cautioned(five_models):
    assert "lost 50% of the MLE's gain" in five_models.model(4).caution
