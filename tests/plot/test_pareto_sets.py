import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.front import front_record


def test_each_model_stands_at_its_two_coefficients(draw, lines, small_front):
    drawn = lines(draw(plr.plot.pareto_set, small_front, terms=["c", "Intercept"]))
    np.testing.assert_array_equal(drawn["trace"], small_front.coef[["c", "Intercept"]])


def test_the_mle_is_starred(draw, lines, small_front):
    drawn = lines(draw(plr.plot.pareto_set, small_front, terms=["a", "b"]))
    assert drawn["MLE"].tolist() == [small_front.mle.coef[["a", "b"]].tolist()]


def test_by_default_it_shows_the_slopes_that_move_most_for_a_standard_deviation(draw, front_of):
    ax = draw(plr.plot.pareto_set, front_of([(-10, 0.7)], moves=np.array([[9, 0.2, 0.1, 1]])))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Coefficient of b", "Coefficient of a")


def test_a_diverging_term_is_passed_over(draw):
    front = plr.explore(plr.load("icu"), max_evals=500)
    ax = draw(plr.plot.pareto_set, front)
    assert not any(term in ax.get_xlabel() + ax.get_ylabel() for term in front_record(front).mle.solution.diverging)


def test_with_one_slope_the_intercept_is_the_other_axis(draw):
    front = plr.explore(plr.load("framingham"))
    assert draw(plr.plot.pareto_set, front).get_ylabel() == "Coefficient of Intercept"


def test_rmmedas_pieces_are_segments(draw, small):
    front = plr.explore(small, "rm-meda:20", max_evals=100)
    _, *pieces, _ = draw(plr.plot.pareto_set, front, terms=["a", "c"]).lines
    np.testing.assert_array_equal([line.get_xydata() for line in pieces], front_record(front).pieces[..., [1, 3]])


def test_with_three_objectives_they_are_closed_parallelograms(draw, small):
    front = plr.explore(small, "rm-meda:20", max_evals=100, objectives=["logl", "auc", "brier"])
    sides = np.diff(draw(plr.plot.pareto_set, front).lines[1].get_xydata(), axis=0)
    np.testing.assert_allclose(sides[:2], -sides[2:], atol=1e-12)


@pytest.mark.parametrize(
    ("terms", "message"), [("a", "two different"), (["a", "a"], "two different"), (["a", "z"], "Unknown term 'z'")]
)
def test_bad_terms_are_refused(draw, small_front, terms, message):
    with pytest.raises(plr.InputError, match=message):
        draw(plr.plot.pareto_set, small_front, terms=terms)


def test_fronts_of_different_terms_are_refused(draw, small_front, front):
    with pytest.raises(plr.InputError, match="different terms"):
        draw(plr.plot.pareto_set, [small_front, front])
