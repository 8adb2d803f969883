import numpy as np
import pytest
from numpy.testing import assert_allclose

import paretolr as plr
from paretolr.studies.explaining.explanation import diagnosis_of
from tests.helpers import plain_scores, simulated

POINTS = [(-10, 0.7), (-11, 0.8), (-13, 0.9)]
THREE = ("logl", "auc", "sensitivity:0.9")


@pytest.fixture(scope="module")
def ax(draw, front_of):
    return draw(plr.plot.front, front_of(POINTS))


def test_a_front_is_drawn_through_its_models(ax, lines):
    assert_allclose(lines(ax)["trace"], POINTS)


def test_a_front_is_a_staircase(ax):
    assert ax.lines[0].get_drawstyle() == "steps-post"


def test_the_mle_is_marked(ax, lines):
    assert_allclose(lines(ax)["MLE"], [(-9, 0.6)])


def test_the_axes_name_the_objectives(ax):
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Log-likelihood", "AUC")


def test_a_front_says_that_it_is_of_the_training_rows(ax):
    assert ax.texts[0].get_text() == "Training rows"


def test_a_real_front_is_drawn_at_the_scores_of_its_coefficients(draw, lines, small, small_front):
    scores = np.column_stack(plain_scores(small.X, small.y, small_front.coef.to_numpy()))
    assert_allclose(lines(draw(plr.plot.front, small_front))["trace"], scores)


def test_a_chosen_row_is_ringed(draw, lines, front_of):
    assert_allclose(lines(draw(plr.plot.front, front_of(POINTS), chosen=1))["Chosen model"], [(-11, 0.8)])


def test_a_chosen_model_is_ringed(draw, lines, front_of):
    front = front_of(POINTS)
    assert_allclose(lines(draw(plr.plot.front, front, chosen=front.select(2)))["Chosen model"], [(-13, 0.9)])


def test_a_chosen_mle_is_ringed_even_off_the_front(draw, lines, front_of):
    front = front_of(POINTS)
    assert_allclose(lines(draw(plr.plot.front, front, chosen=front.mle))["Chosen model"], [(-9, 0.6)])


def test_a_penalised_fit_is_not_called_the_mle(draw, lines, small):
    assert list(lines(draw(plr.plot.front, plr.explore(small, l2=2, max_evals=50)))) == ["trace", "Penalised MLE"]


def test_a_front_of_reshaped_columns_has_a_star_of_its_own(draw, lines, coded_table):
    data = plr.Dataset.from_frame(coded_table, "y")
    plain, mended = plr.explore(data, max_evals=50), plr.explore(plr.mend(data), max_evals=50)
    assert_allclose(lines(draw(plr.plot.front, [plain, mended]))["Mended fit"], [(mended.mle.logl, mended.mle.auc)])


def test_so_has_one_that_mending_only_shrank(draw, lines):
    data = plr.load("uis", formula="site + race")
    fronts = [plr.explore(own, max_evals=50) for own in (data, plr.mend(data))]
    assert "Mended fit" in lines(draw(plr.plot.front, fronts))


def test_a_front_that_is_drawn_without_its_penalty_is_no_staircase(draw, front_of):
    ax = draw(plr.plot.front, {"a": front_of(POINTS), "b": front_of(POINTS, ("penalized_logl", "auc"))})
    assert [line.get_drawstyle() for line in ax.lines[:2]] == ["steps-post", "default"]


@pytest.fixture(scope="module")
def shaded(draw, front_of):
    return draw(plr.plot.front, front_of([(-10, 0.7, 0.3), (-11, 0.8, 0.2)], THREE))


def test_of_three_objectives_the_first_two_place_the_dots(shaded):
    assert shaded.collections[0].get_offsets().tolist() == [[-10, 0.7], [-11, 0.8]]


def test_the_third_objective_colours_the_dots(shaded):
    assert shaded.collections[0].get_array().tolist() == [0.3, 0.2]


def test_several_fronts_of_three_objectives_are_told_apart_by_colour(draw, front_of):
    ax = draw(plr.plot.front, {"a": front_of([(-10, 0.7, 0.3)], THREE), "b": front_of([(-12, 0.6, 0.5)], THREE)})
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


def test_the_colour_bar_names_the_third_objective(shaded):
    assert shaded.figure.axes[1].get_ylabel() == "Sensitivity at specificity 0.9"


def test_the_front_of_an_explanation_starts_at_the_mle(draw, lines, small, small_explanation):
    mle = plain_scores(small.X, small.y, plr.fit(small).coef.to_numpy())
    assert_allclose(lines(draw(plr.plot.front, small_explanation))["Observed front"][0], np.ravel(mle))


def test_the_band_of_19_draws_rises_to_the_best_gain_that_any_makes_within_its_width(draw, small, small_explanation):
    logl, auc = draw(plr.plot.front, small_explanation).collections[0].get_paths()[0].vertices.T
    changes = np.concatenate([chance.changes for chance in diagnosis_of(small_explanation).draws])
    best_gain = changes[changes[:, 0] >= logl.min() - logl.max(), 1].max()
    mle = plr.fit(small)
    assert (logl.max(), auc.min(), auc.max()) == pytest.approx((mle.logl, mle.auc, mle.auc + best_gain))


def test_the_band_reaches_past_the_front_that_is_drawn_over_it(draw, small, front_of, small_explanation):
    wide = front_of([(-10, 0.7), (-60, 0.8)])
    logl, _ = draw(plr.plot.front, wide, chance=small_explanation).collections[0].get_paths()[0].vertices.T
    assert 50 < np.ptp(logl) < 55


def test_the_band_is_refused_behind_a_front_of_other_data(draw, small_front, explanation):
    with pytest.raises(plr.InputError, match="band of chance belongs"):
        draw(plr.plot.front, small_front, chance=explanation)


def test_the_band_is_refused_behind_a_front_of_other_objectives(draw, front_of, small_explanation):
    with pytest.raises(plr.InputError, match="band of chance belongs"):
        draw(plr.plot.front, front_of([(-10, 0.2)], ("logl", "brier")), chance=small_explanation)


@pytest.fixture(scope="module")
def moving(front_of):
    """For one standard deviation, a moves by about 0.2, b by −0.5 and c by 0.1. The intercept moves most."""
    return front_of([(-10, 0.7), (-11, 0.8)], moves=np.array([[0, 0, 0, 0], [9, 0.2, -0.05, 1]]))


def test_a_coefficients_move_is_for_one_standard_deviation_of_its_term(draw, lines, small, moving):
    expected = [(0.7, 0), (0.8, -0.05 * small.X[:, 2].std())]
    assert_allclose(lines(draw(plr.plot.coefficients, moving))["b"], expected, atol=1e-12)


def test_slopes_are_named_in_order_of_their_largest_move(draw, lines, moving):
    assert list(lines(draw(plr.plot.coefficients, moving))) == ["b", "a", "c"]


def test_the_terms_that_were_not_asked_for_are_counted(draw, lines, moving):
    assert list(lines(draw(plr.plot.coefficients, moving, terms="c"))) == ["c", "2 more"]


def test_an_unknown_term_is_refused(draw, moving):
    with pytest.raises(plr.InputError, match="Unknown term 'd'"):
        draw(plr.plot.coefficients, moving, terms=["d"])


def test_only_eight_terms_are_named(draw, lines):
    wide = plr.explore(plr.Dataset.from_arrays(*simulated(0, 100, np.full(10, 0.2))), max_evals=50)
    assert list(lines(draw(plr.plot.coefficients, wide)))[8:] == ["2 more"]


def test_a_term_that_diverges_is_left_out(draw, lines):
    X, y = simulated(0, 100)
    X[:, 2] = y * (np.arange(100) < 20)  # it is 1 only for some events
    separated = plr.explore(plr.Dataset.from_arrays(X, y, names=["a", "b", "c"]), max_evals=50)
    assert set(lines(draw(plr.plot.coefficients, separated))) == {"a", "b"}


def test_with_three_classes_each_has_its_slopes_drawn(draw, lines, womenlf):
    assert len(lines(draw(plr.plot.coefficients, plr.explore(womenlf, max_evals=100)))) == 2 * 2
