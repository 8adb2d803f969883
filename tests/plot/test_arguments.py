import pytest

import paretolr as plr
from paretolr.plot.arguments import labelled_fronts, row_of, shared_objectives

POINTS = [(-10, 0.7), (-11, 0.8), (-13, 0.9)]


def test_a_front_is_labelled_by_its_method(small_front):
    assert labelled_fronts(small_front) == {"trace": small_front}


def test_a_mapping_keeps_its_own_labels(small_front, mended_front):
    assert labelled_fronts({1: small_front, "b": mended_front}) == {"1": small_front, "b": mended_front}


def test_equal_labels_are_numbered(small_front):
    assert list(labelled_fronts([small_front, small_front])) == ["trace [0]", "trace [1]"]


def test_a_mended_front_and_a_plain_one_are_labelled_so(small_front, mended_front):
    assert labelled_fronts((mended_front, small_front)) == {"mended": mended_front, "plain": small_front}


@pytest.mark.parametrize("fronts", [[], {}, "front", [1]])
def test_what_holds_no_front_is_refused(fronts):
    with pytest.raises(plr.InputError, match="Expected a Front"):
        labelled_fronts(fronts)


def test_fronts_of_different_objectives_are_refused(front_of):
    with pytest.raises(plr.InputError, match="same objectives"):
        labelled_fronts([front_of(POINTS), front_of([(0.2, 0.7)], ("brier", "auc"))])


def test_fronts_that_are_all_penalised_share_the_penalised_logl(front_of):
    penalised = front_of(POINTS, ("penalized_logl", "auc"))
    assert shared_objectives([penalised, penalised]) == ("penalized_logl", "auc")


def test_a_penalised_front_and_another_share_only_the_plain_logl(front_of):
    assert shared_objectives([front_of(POINTS, ("penalized_logl", "auc")), front_of(POINTS)]) == ("logl", "auc")


def test_a_mended_front_does_not_share_the_penalty_of_an_unmended_one(front_of, mended_front):
    assert shared_objectives([front_of(POINTS, ("penalized_logl", "auc")), mended_front]) == ("logl", "auc")


def test_a_model_is_found_by_its_coefficients(front_of):
    front = front_of(POINTS)
    assert row_of(front.select(1), front) == 1


def test_a_negative_row_counts_from_the_end(front_of):
    assert row_of(-1, front_of(POINTS)) == 2


def test_an_mle_that_is_off_the_front_has_no_row(front_of):
    front = front_of(POINTS)
    assert row_of(front.mle, front) is None


@pytest.mark.parametrize("options", [{"drop": "c"}, {"weights": [2, 1] * 150}], ids=["other terms", "other values"])
def test_a_foreign_model_is_refused(small, small_front, options):
    foreign = plr.fit(plr.Dataset.from_frame(small.to_frame(), "y", **options))
    with pytest.raises(plr.InputError, match="not one of this front's"):
        row_of(foreign, small_front)


@pytest.mark.parametrize(
    ("plot", "source"),
    [
        ("attainment", "compare"),
        ("calibration", "evaluate"),
        ("coefficients", "explore"),
        ("convergence", "compare"),
        ("effects", "fit"),
        ("evolution", "fit"),
        ("faults", "explain"),
        ("hypervolume", "compare"),
        ("validation", "validate"),
    ],
)
def test_the_wrong_kind_of_result_is_answered_with_where_to_get_the_right_one(plot, source):
    with pytest.raises(plr.InputError, match=f"that plr.{source} gives; got str"):
        getattr(plr.plot, plot)("a result")
